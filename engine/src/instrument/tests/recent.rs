//! What the instrument keeps of its output and its sidechain, and previews.

use super::*;
use crate::decode::{Audio, Sample};

#[test]
fn the_last_half_minute_is_kept_with_its_rhythm_through_a_long_silence_and_an_activation() {
    let folder = sines(&[60.0]);
    let mut rig = Rig::at_rate(patch("", Some((folder.path(), Default::default()))), 8000.0);
    assert_eq!(rig.run(0.5).handle.recent_output(), None);
    (0..27).for_each(|beat| _ = rig.note(1.0 + 1.5 * f64::from(beat), 0.2, 50 + beat, 0.8));
    rig.run(100.0);
    rig.instrument = rig.handle.activate(8000.0, &Default::default()).unwrap();
    let kept = rig.handle.recent_output().unwrap();
    assert!((28.5..=30.0).contains(&kept.seconds()));
    let end = rig.output[0].iter().rposition(|&sample| sample != 0.0).unwrap().next_multiple_of(256);
    // Both ends are faded.
    let middle = 50..kept.frames() - 50;
    let lag = (0..512).find(|lag| {
        rig.output[0][end + lag - 256 - kept.frames()..][middle.clone()] == kept.channels[0][middle.clone()]
    });
    assert!(lag.is_some());
}

#[test]
fn the_sound_on_the_sidechain_finds_its_like_in_spite_of_noise_and_of_what_came_before() {
    // That of the factory's notes. Its drums come out slower, as an imitation might.
    let mut rig = Rig::at_rate(patch("", None), 32_000.0);
    let (corpus, mut chance) = (rig.scene().corpus().clone(), crate::chance::Chance::new(1));
    assert_eq!(rig.handle.most_like_input(&corpus), None);
    let example =
        |kind| corpus.ids().find(|&unit| corpus.kind(unit) == kind && corpus.sample_of(unit).seconds() < 2.0).unwrap();
    let mut input = Vec::new();
    for kind in [crate::analysis::Kind::Kick, crate::analysis::Kind::Voice, crate::analysis::Kind::ClosedHat] {
        let Sample { mut channels, .. } = corpus.sample_of(example(kind));
        let sound = [vec![0.0; 20_000], channels.remove(0), vec![0.0; 10_000]].concat();
        input.extend(sound.iter().map(|sample| sample + 1e-4 * chance.bipolar()));
        rig.sidechain = Some(input.clone());
        let nearest = rig.run(sound.len() as f64 / 32_000.0).handle.most_like_input(&corpus).unwrap();
        let instrument = |unit| corpus.name_of(unit).split(' ').next().map(str::to_owned);
        assert_eq!(instrument(nearest[0]), instrument(example(kind)));
    }
    input.extend((0..300_000).map(|_| 1e-4 * chance.bipolar()));
    rig.sidechain = Some(input);
    assert_eq!(rig.run(6.0).handle.most_like_input(&corpus), None, "noise alone is no sound");
}

#[test]
fn a_preview_plays_until_it_is_ended_and_is_freed_elsewhere() {
    let folder = sines(&[60.0]);
    let mut rig = Rig::new(patch("", Some((folder.path(), Default::default()))));
    let tone = |step: f32| Audio::mono(48_000, (0..48_000).map(|n| 0.2 * (step * n as f32).sin()).collect());
    rig.run(0.5);
    for audio in [Some(tone(0.02)), Some(tone(0.04)), None] {
        rig.handle.preview(audio);
        rig.run(0.25);
    }
    assert!(
        (sine_pitch(rig.left(0.8, 1.0), 48_000.0) - sine_pitch(rig.left(0.55, 0.75), 48_000.0) - 12.0).abs() < 0.05
    );
    assert!(level_db(rig.left(1.15, 1.25)) < -70.0 && rig.handle.shared.state().previews.is_empty());
}
