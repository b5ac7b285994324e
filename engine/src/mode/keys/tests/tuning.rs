//! Every key has its pitch, whatever the corpus; and an old project plays as it did.

use super::*;
use crate::instrument::Patch;
use crate::mode::KeysView;

#[test]
fn noise_is_tuned_by_the_knob_and_keeps_its_colour() {
    let heard = |pole: f32, tune: f32, key: u8| {
        let folder = folder_of([("rain", noise(2.0, pole, 1))]);
        on_folder(&folder, "").set(keys::TUNE, tune).note(0.0, 0.6, key, 0.8).run(0.6).left(0.2, 0.6).to_vec()
    };
    for key in [43, 60, 76] {
        let [raw, half, full] = [0.0, 0.4, 1.0].map(|tune| pitchedness(&heard(0.9, tune, key), key.into()));
        assert!(raw < 0.15 && raw + 0.1 < half && half < full && full > 0.7, "{key}: {raw} {half} {full}");
    }
    let [dull, bright] = [0.99, 0.5].map(|pole| heard(pole, 1.0, 55));
    assert!(brightness(&bright) > 2.5 * brightness(&dull));
    assert!((level_db(&bright) - level_db(&dull)).abs() < 4.0 && level_db(&dull) > -30.0);
}

#[test]
fn a_knock_rings_at_the_key_and_dies_away() {
    let folder = folder_of([("door", decaying(noise(0.15, 0.95, 2), 3.0, 300.0))]);
    let mut rig = on_folder(&folder, "");
    rig.note(0.0, 4.0, 57, 1.0).run(4.0);
    assert!(pitchedness(rig.left(0.1, 0.5), 57.0) > 0.8 && level_db(rig.left(0.1, 0.5)) > -36.0);
    assert_eq!(rig.handle.status().voices, 0);
}

#[test]
fn pitched_material_plays_first_and_the_target_still_reaches_the_rest() {
    let folder = folder_of([("hiss", noise(1.0, 0.0, 3)), ("hum", tone(50.0, 1.0, 0.5))]);
    let mut rig = on_folder(&folder, "");
    rig.note(0.0, 0.1, 48, 0.8).note(0.2, 0.1, 72, 0.8).run(0.4);
    let scene = rig.scene();
    let [x, y] = scene.axes.map(|axis| scene.corpus().column(axis).values[0]);
    rig.set(params::TARGET_X, x).set(params::TARGET_Y, y).note(0.6, 0.4, 60, 0.8).run(0.6);
    assert_eq!(names(&rig)[..3], ["hum", "hum", "hiss"]);
    assert!(pitchedness(rig.left(0.75, 1.0), 60.0) > 0.55);
}

#[test]
fn a_syllable_plays_from_its_vowel_with_its_glide_taken_out() {
    let mut phase = 0.0;
    let vowel = (0..14_400).map(|n| {
        phase += TAU * pitch_to_hertz(57.0 - 3.0 * n as f32 / 14_400.0) / RATE;
        0.3 * phase.sin()
    });
    let folder = folder_of([("saa", decaying(noise(0.3, -0.5, 4), 0.4, 0.0).into_iter().chain(vowel).collect())]);
    let mut rig = Rig::new(patch("", Some((folder.path(), Segment::Whole))));
    rig.note(0.0, 1.0, 60, 0.8).run(1.0);
    for window in rig.left(0.02, 1.0).chunks_exact(2400) {
        assert!((sine_pitch(window, rig.rate) - 60.0).abs() < 0.3, "{}", sine_pitch(window, rig.rate));
    }
}

#[test]
fn a_project_of_version_1_keeps_its_layout_and_the_sounds_on_its_keys() {
    let mut rig = Rig::new(patch("version = 1", None));
    for (n, key) in (0..).zip([36, 48, 55, 60, 60, 67, 76, 90]) {
        rig.note(0.25 * f64::from(n), 0.2, key, [1.0, 64.0 / 127.0][[0, 1, 0, 1, 0, 1, 0, 1][n as usize]]);
    }
    // As that release played them.
    let played = ["brass 38", "brass 46", "brass 54", "brass 58", "brass 62", "brass 66", "brass 74", "flute 90"];
    assert_eq!(names(rig.run(2.0)), played);

    let folder = folder_of([("rain", noise(2.0, 0.9, 1))]);
    let old = patch("version = 1", Some((folder.path(), Segment::Auto)));
    let mut saved_again = Patch::from_toml(&old.to_toml().unwrap()).unwrap();
    let play = |patch: &Patch| {
        let mut rig = Rig::new(patch.clone());
        rig.event(0.0, control(0, 1, 127)).note(0.0, 0.5, 60, 0.8).run(0.5);
        (rig.scene().view::<KeysView>().unwrap().is_spread, pitchedness(rig.left(0.2, 0.5), 60.0) > 0.15)
    };
    assert_eq!([play(&old), play(&saved_again)], [(true, false); 2]);
    saved_again.modernise();
    assert_eq!(saved_again, patch("", Some((folder.path(), Segment::Auto))));
    assert_eq!(play(&saved_again), (false, true));
}
