//! The input is a recording that is in the corpus.

use std::path::Path;

use super::*;
use crate::corpus::UnitId;
use crate::decode::read_audio;

/// Six slurred notes with a wandering vibrato, no two takes of which are the same.
fn tune(seed: u64) -> Vec<f32> {
    let (mut chance, mut phase, mut wander) = (Chance::new(seed), 0.0f32, 0.0);
    sound(3.0, |time| {
        wander += 0.002 * chance.bipolar() - 0.0002 * wander;
        let pitch = [60.0, 62.0, 60.0, 64.0, 62.0, 60.0][(2.0 * time) as usize % 6] + wander;
        phase = (phase + pitch_to_hertz(pitch) / RATE).fract();
        let partial = |k: f32| (0.15 + 0.05 * (time * k * 3.0).sin()) / k * (TAU * k * phase).sin();
        (20.0 * time).min(1.0) * (partial(1.0) + partial(2.0) + partial(3.0) + 0.004 * chance.bipolar())
    })
}

/// The share of the input's moments above the gate in which the output has its very waveform.
fn share_rebuilt(rig: &mut Rig, input: &[f32]) -> f32 {
    let output = &rig.output[0][rig.instrument.latency() as usize..];
    let moments = input.chunks_exact(960).zip(output.chunks_exact(960)).filter(|(input, _)| level_db(input) > -55.0);
    let errors = moments.map(|(input, output)| {
        let error: Vec<f32> = input.iter().zip(output).map(|(a, b)| a - b).collect();
        level_db(&error) - level_db(input)
    });
    let errors: Vec<f32> = errors.collect();
    errors.iter().filter(|&&error| error < -10.0).count() as f32 / errors.len() as f32
}

/// The share of this file's units that were started on time.
fn share_in_place(rig: &mut Rig, file: usize) -> f32 {
    let (scene, latency) = (rig.scene(), u64::from(rig.instrument.latency()));
    let own: Vec<UnitId> = scene.corpus().ids().filter(|&id| scene.corpus().unit(id).file == file).collect();
    let in_place = own.iter().filter(|&&id| {
        let frames = &scene.corpus().unit(id).frames;
        let during = (frames.start as u64).saturating_sub(1500) + latency..frames.end as u64 + latency;
        rig.picks.iter().any(|sounded| sounded.pick.unit == id && during.contains(&sounded.pick.time))
    });
    in_place.count() as f32 / own.len() as f32
}

#[test]
fn drums_are_rebuilt_from_their_own_units_in_order() {
    let take: Vec<f32> = (0..12).flat_map(|i| hit([0.05, 0.5, 0.2, 0.5][i % 4], i as u64 + 30)).collect();
    for response in ["full", "percussive"] {
        let corpus = folder(&[take.clone(), hit(0.03, 1), hit(0.2, 2), hit(0.8, 3)]);
        let units = rig(&corpus, &format!("response = '{response}'"), take.clone()).run(3.0).units();
        // The first hit must be answered before it can be recognised.
        assert!(units.len() <= 13 && units.ends_with(&(0..12).collect::<Vec<_>>()), "{response}: {units:?}");
    }
}

#[test]
fn a_legato_line_is_told_from_another_take_of_it() {
    let (corpus, input) = (folder(&[tune(1), tune(2), tune(3)]), tune(2));
    let mut rig = rig(&corpus, "", input.clone());
    assert!(share_rebuilt(rig.run(3.1), &input) > 0.9);
    assert_eq!(share_in_place(&mut rig, 1), 1.0);
}

#[test]
fn it_is_found_from_the_middle_of_a_note_at_any_level_and_left_when_the_input_leaves_it() {
    let own: Vec<f32> = tune(1)[58_000..110_000].iter().map(|sample| 0.3 * sample).collect();
    let mut rig = rig(&folder(&[tune(1)]), "", [own.clone(), tone(1.0, |_| (67.0, 0.05))].concat());
    assert!(share_rebuilt(rig.run(2.0), &own) > 0.8);
    assert!((median_pitch(rig.left(1.25, 1.5), rig.rate).unwrap() - 67.0).abs() < 0.2);
}

#[test]
fn a_hard_rule_still_keeps_its_units_out() {
    let rule = "[[rules]]\ndescriptor = 'file'\ntarget = 0\nmap = { shape = 'at-most', width = 0.5 }\nhard = true";
    let mut rig = rig(&folder(&[tune(1), tune(2)]), rule, tune(2));
    assert_eq!(share_in_place(rig.run(1.5), 1), 0.0);
    assert!(level_db(rig.left(0.5, 1.5)) > -25.0);
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn real_recordings_are_rebuilt_from_their_own_units_in_order() {
    let data = Path::new(&std::env::var("BOWERBIRD_DATA").unwrap()).to_owned();
    let names = [
        "melodies/02-clarinet",
        "melodies/03-violin",
        "melodies/voice",
        "not-drums/sms-piano",
        "not-drums/sms-speech-male",
        "not-drums/Rock-mix",
        "drums/Britpop",
    ];
    // Played faster or slower, as if they had been recorded at the rig's rate.
    let takes = names.map(|name| {
        let audio = read_audio(&data.join(format!("{name}.flac"))).unwrap().audio;
        let mut samples = vec![0.0; audio.frames().min(10 * RATE as usize)];
        audio.read(0, 0, &mut samples);
        samples
    });
    let corpus = folder(&takes);
    for (file, (name, take)) in names.iter().zip(&takes).enumerate() {
        let mut rig = rig(&corpus, "", take.clone());
        let shares = [share_rebuilt(rig.run(10.1), take), share_in_place(&mut rig, file)];
        println!("{name}: {shares:.2?}");
        assert!(shares.iter().all(|&share| share > 0.85), "{name}: {shares:?}");
    }
}
