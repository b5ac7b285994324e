//! What becomes of a note that is held.

use super::*;

/// Twelve short, breathy notes of one voice, from dark to bright.
fn breaths() -> TempDir {
    folder_of((0..12u8).map(|take| {
        let (pitch, slope) = (57.0 + f32::from(take * 5 % 7), 0.3 + 0.05 * f32::from(take));
        let breath = noise(0.4, 0.0, take.into());
        (format!("ah {take:02}"), tone(pitch, 0.4, slope).iter().zip(breath).map(|(a, b)| a + 0.001 * b).collect())
    }))
}

#[test]
fn it_goes_on_through_other_units_in_tune_and_at_one_level() {
    let folder = breaths();
    let mut rig = on_folder(&folder, "");
    rig.note(0.0, 5.0, 60, 0.8).run(5.0);
    let units = rig.units();
    assert!(units.len() > 12 && units.array_windows().all(|[a, b, c]| a != b && a != c), "{units:?}");
    let level = level_db(rig.left(0.1, 5.0));
    for window in rig.left(0.1, 5.0).chunks_exact(2400) {
        assert!(pitchedness(window, 60.0) > 0.9 && (level_db(window) - level).abs() < 2.0);
    }
}

#[test]
fn joins_between_units_do_not_click() {
    let (mut rig, _folder) = on_sines(&[48.0, 50.5, 53.0], "params.autonomy = 1", 48_000.0);
    rig.note(0.0, 3.0, 50, 1.0).run(3.0);
    assert!(rig.units().len() > 6 && worst_click(rig.left(0.01, 3.0)) < 1e-4, "{}", worst_click(rig.left(0.01, 3.0)));
}

#[test]
fn the_target_and_the_pressure_steer_it() {
    let folder = breaths();
    let mut rig = on_folder(&folder, "axes.x = 'centroid'");
    rig.set(params::TARGET_X, 0.0).note(0.0, 3.0, 60, 0.8).run(1.0).set(params::TARGET_X, 1.0).run(1.0);
    assert!(brightness(rig.left(1.15, 2.0)) > 1.5 * brightness(rig.left(0.0, 1.0)));
    let mut rig = on_folder(&folder, "");
    rig.note(0.0, 3.0, 60, 0.8).event(1.0, Event::Pressure { channel: 0, value: 1.0 }).run(2.0);
    assert!(brightness(rig.left(1.15, 2.0)) > 1.2 * brightness(rig.left(0.0, 1.0)));
}

#[test]
fn autonomy_is_how_far_it_strays() {
    let [near, far] = [0.0, 1.0].map(|autonomy| {
        let mut rig = Rig::new(patch("params.sustain = 'always'", None));
        let mut heard = names(rig.set(params::AUTONOMY, autonomy).note(0.0, 6.0, 60, 0.8).run(6.0));
        heard.sort();
        heard.dedup();
        heard.len()
    });
    assert!(far >= 2 * near, "{near} {far}");
}

#[test]
fn within_one_unit_it_settles_into_no_loop() {
    let folder = folder_of([("rain", noise(0.9, 0.0, 5))]);
    let mut rig = on_folder(&folder, "params.tune = 0");
    rig.note(0.0, 6.0, 60, 0.8).run(6.0);
    // Where one stretch of the recording comes round again.
    let (heard, mark) = (rig.left(0.0, 6.0), rig.left(0.55, 0.552));
    let returns: Vec<usize> = (0..heard.len() - 96).filter(|&at| correlation(mark, &heard[at..]) > 0.8).collect();
    let mut gaps: Vec<usize> = returns.array_windows().map(|[a, b]| (b - a) / 100).collect();
    gaps.sort();
    gaps.dedup();
    assert!(gaps.len() > 6 && gaps[0] > 120, "{gaps:?}");
}

#[test]
fn a_struck_note_dies_away_as_recorded_unless_it_is_told_to_stay() {
    let folder = folder_of([("piano_C5", decaying(tone(72.0, 4.0, 0.5), 1.0, 15.0))]);
    let fallen = |sustain: &str| {
        let mut rig = on_folder(&folder, &format!("params.sustain = '{sustain}'"));
        rig.note(0.0, 6.0, 72, 1.0).run(6.0);
        [2.0, 3.0, 5.0].map(|at| (level_db(rig.left(0.01, 0.06)) - level_db(rig.left(at + 0.01, at + 0.06))).round())
    };
    assert!(matches!(fallen("auto"), [30.0, 45.0, (70.0..)]), "{:?}", fallen("auto"));
    assert!(fallen("always").iter().all(|&db| db <= 7.0), "{:?}", fallen("always"));
}

#[test]
fn with_sustain_never_it_ends_with_its_recording() {
    let (mut rig, _folder) = on_sines(&[60.0], "params.sustain = 'never'", 48_000.0);
    rig.note(0.0, 1.0, 60, 1.0).run(1.0);
    assert!(level_db(rig.left(0.5, 0.58)) > -22.0 && level_db(rig.left(0.7, 1.0)) < -80.0);
}

#[test]
fn held_notes_with_everything_on_are_the_same_at_any_block_size() {
    let folder = breaths();
    (0..4).for_each(|take| write_wav(&folder.path().join(format!("rain {take}.wav")), 48_000, noise(1.0, 0.5, take)));
    let all_on = "axes.x = 'centroid'\nparams = { autonomy = 0.9, glide = 0.1, cutoff = 900, resonance = 0.5, filter_envelope = 2, space = 0.5 }";
    let render = |blocks: &[usize], offline: bool| {
        let mut rig = on_folder(&folder, all_on);
        (rig.blocks, rig.offline) = (blocks.to_vec(), offline);
        (0..8).for_each(|n| _ = rig.note(0.11 * f64::from(n), 1.0, 50 + 3 * n, 0.7));
        rig.event(0.5, control(0, 1, 90)).run(0.6).set(params::TARGET_X, 1.0).run(1.6);
        assert!(names(&rig).iter().any(|name| name.starts_with("rain")) && rig.picks.len() > 24);
        rig.output
    };
    let reference = render(&[64], true);
    assert!(render(&[1], true) == reference && render(&[7, 512, 0, 33, 4096], false) == reference);
}
