use std::fmt::Write;

use super::*;
use crate::analysis::Descriptor;
use crate::chance::Chance;
use crate::instrument::tests::peak;

const SPOKEN: [&str; 8] = ["s", "a", "m", "i", "s", "i", "m", "a"];
const VOICE_HERTZ: f64 = 125.0;

/// A buzz through one formant for each phone, or a hiss, with Audacity labels beside it.
fn speaker(params: &str, phonemes: &str) -> (TempDir, Patch) {
    let (folder, mut chance) = (crate::scratch::folder(), Chance::new(5));
    let (mut sound, mut labels) = (Vec::new(), String::new());
    for (index, name) in SPOKEN.into_iter().enumerate() {
        writeln!(labels, "{}\t{}\t{name}", 0.2 * index as f64, 0.2 * (index + 1) as f64).unwrap();
        let formant =
            [("a", 900.0), ("i", 2200.0), ("m", 300.0)].iter().find(|phone| phone.0 == name).map(|phone| phone.1);
        sound.extend((0..4800).map(|i| (f64::from(i) / RATE) % VOICE_HERTZ.recip()).map(|t| match formant {
            Some(hertz) => (0.5 * (std::f64::consts::TAU * hertz * t).sin() * (-700.0 * t).exp()) as f32,
            None => 0.05 * chance.bipolar(),
        }));
    }
    write_wav(&folder.path().join("words.wav"), RATE as u32, sound);
    std::fs::write(folder.path().join("words.txt"), labels).unwrap();
    let toml =
        format!("[params]\nmode = 'score'\nscore_target = 'speech'\n{params}\n[modes.score]\nphonemes = '{phonemes}'");
    let patch = patch(&toml, Some((folder.path(), Segment::Auto)));
    (folder, patch)
}

#[test]
fn typed_phonemes_are_said_in_order_with_their_lengths_and_pauses() {
    let (_folder, patch) = speaker("", "s i m=0.1 _ a x m");
    let mut rig = Rig::at_rate(patch, RATE);
    assert_eq!(rig.run(1.4).units()[..3], [4, 5, 6]);
    let corpus = rig.scene().corpus().clone();
    let said =
        rig.picks.iter().map(|sounded| (corpus.unit(sounded.pick.unit).label.as_deref().unwrap(), sounded.pick.time));
    assert!(said.eq([("s", 0), ("i", 4800), ("m", 9600), ("a", 16_800), ("m", 26_400)]));
    assert!(rig.scene().notices[0].contains("`x`") && peak(rig.left(0.58, 0.7)) == 0.0);
}

#[test]
fn diphones_change_unit_in_the_middle_of_a_phone() {
    let (_folder, patch) = speaker("score_units = 'pairs'", "a m a");
    assert_eq!(Rig::at_rate(patch, RATE).run(0.7).units(), [1, 2, 6, 7]);
}

#[test]
fn a_drawn_curve_sets_the_pitch_and_periods_keep_the_formant() {
    for (units, formant_moves) in [("single", true), ("periods", false)] {
        let (_folder, mut patch) = speaker(&format!("score_units = '{units}'"), "a=1.0");
        patch.modes.score.curve = vec![[0.4, 44.0], [0.6, 54.0]];
        let mut rig = Rig::at_rate(patch, RATE);
        rig.run(1.0);
        assert_pitch(&rig, 0.05, 0.38, 44.0);
        assert_pitch(&rig, 0.65, 0.95, 54.0);
        let centroid = |from: f64| {
            let audio = crate::decode::Audio::mono(RATE as u32, rig.left(from, from + 0.25).to_vec());
            crate::analysis::Frames::of(&audio).value(12, Descriptor::CENTROID)
        };
        assert_eq!(centroid(0.7) > 1.25 * centroid(0.1), formant_moves, "{} from {}", centroid(0.7), centroid(0.1));
    }
}

#[test]
fn with_notes_each_syllable_is_sung_on_one() {
    let (_folder, mut patch) = speaker("", "s a m i");
    patch.modes.score.notes = notes(&[(50, 2.0), (45, 1.0), (52, 1.0)]);
    let mut rig = Rig::at_rate(patch, RATE);
    assert_eq!(rig.run(2.0).units().into_iter().map(|unit| SPOKEN[unit]).collect::<String>(), "samisa");
    assert_pitch(&rig, 0.3, 0.95, 50.0);
    assert_pitch(&rig, 1.25, 1.45, 45.0);
}
