use super::*;
use crate::decode::read_audio;
use crate::voice::{Length, Tag};

fn held(audio: &Arc<Audio>, seconds: f64, samples: usize) -> Vec<f32> {
    let frames = (seconds * f64::from(audio.rate())) as usize;
    play([Grain { length: Length::Held, ..Grain::new(audio.clone(), 0..frames, 0) }], RATE, samples)
}

#[test]
fn at_most_ends_at_the_earlier_of_its_two_ends() {
    for (limit, end) in [(500, 500), (5000, 1000)] {
        let grain = Grain { length: Length::AtMost(limit), ..Grain::new(recording(48_000, 0.1, |_| 0.5), 0..1000, 0) };
        let sound = play([grain], RATE, 2000);
        assert_eq!((sound[end - 1], sound.iter().rposition(|&x| x != 0.0)), (0.5, Some(end + 95)));
    }
}

#[test]
fn a_held_note_stays_level_in_tune_and_smooth_however_short() {
    for (hertz, seconds) in [(41.2, 0.5), (110.0, 0.04), (440.0, 0.002), (331.0, 0.12), (2093.0, 0.025), (523.0, 1.0)] {
        for decay in [0.0, 5.0] {
            let audio = recording(44_100, 1.1, |t| tone(hertz, t) * (-decay * t).exp());
            let sound = held(&audio, seconds, 96_000);
            let (low, high) = level_range(&sound[52_000..], 4800);
            assert!(high - low < 0.5 && low > level(&sound[..4800]) - 20.0, "{hertz} Hz: {low} to {high} dB");
            assert!(cents_off(&sound[52_000..], hertz / RATE).abs() < 2.0, "{hertz} Hz");
            assert!(roughness(&sound[4800..]) < 1.2 * roughness(&sound[200..4800]), "{hertz} Hz");
        }
    }
}

#[test]
fn a_held_note_repeats_neither_its_attack_nor_its_release_nor_the_next_note() {
    let audio = recording(48_000, 1.0, |t| match t {
        ..0.05 => tone(220.0, t) + 0.5 * (TAU * 3000.0 * t).sin(),
        ..0.6 => tone(220.0, t),
        ..0.76 => tone(220.0, t) * (30.0 * (0.6 - t)).exp(),
        _ => 0.5 * (TAU * 3000.0 * t).sin(),
    });
    let sound = held(&audio, 0.8, 120_000);
    let (low, high) = level_range(&sound[4800..], 1920);
    assert!(high - low < 1.0, "{low} to {high} dB");
    assert!(sound[4800..].chunks_exact(960).all(|part| partial(part, 3000.0 / RATE).0 < 1e-3));
}

#[test]
fn held_noise_keeps_its_level_through_the_splices() {
    let (low, high) = level_range(&held(&noise(48_000, 0.3), 0.3, 96_000)[960..], 1920);
    assert!(high - low < 1.2, "{low} to {high} dB");
}

fn fitted(grain: Grain, samples: usize) -> Vec<f32> {
    play([Grain { length: Length::Fitted(samples as u64), ..grain }], RATE, samples + 480)
}

#[test]
fn stretching_keeps_pitch_and_level_and_never_reaches_the_next_note() {
    for (hertz, seconds) in [(55.0, 0.8), (233.0, 0.4), (233.0, 0.1), (1760.0, 0.3)] {
        let audio = recording(44_100, 1.0, |t| if t < seconds + 0.01 { tone(hertz, t) } else { 9.0 });
        let wanted = level(&play([whole(&audio)], RATE, 4800));
        for ratio in [0.3, 0.5, 0.8, 0.97, 1.03, 1.4, 2.0, 5.0] {
            let samples = (ratio * seconds * RATE) as usize;
            let sound = fitted(Grain::new(audio.clone(), 0..(seconds * 44_100.0) as usize, 0), samples);
            assert_eq!(sound.iter().rposition(|&x| x != 0.0), Some(samples + 95));
            let body = &sound[96..samples];
            let (low, high) = level_range(body, (4.0 * RATE / hertz) as usize);
            assert!(wanted - low < 0.5 && high - wanted < 0.5, "{hertz} Hz by {ratio}: {low} to {high} dB");
            if body.len() as f64 > 12.0 * RATE / hertz {
                assert!(cents_off(body, hertz / RATE).abs() < 1.0, "{hertz} Hz by {ratio}");
            }
        }
    }
}

#[test]
fn stretching_leaves_the_attack_alone_and_spreads_the_rest() {
    let audio = recording(48_000, 0.5, |t| tone(200.0, t) * (-8.0 * t).exp());
    let plain = play([whole(&audio)], RATE, 24_000);
    for samples in [12_000, 48_000] {
        let sound = fitted(whole(&audio), samples);
        assert_eq!(sound[..2400], plain[..2400]);
        let [made, source] = [(&sound, samples), (&plain, 24_000)].map(|(x, end)| level(&x[end - 1500..end - 500]));
        assert!((made - source).abs() < 2.0, "{made} against {source} dB");
    }
}

#[test]
fn taking_over_lines_up_the_waveform_and_meets_the_level() {
    let mut voices = Voices::new(RATE);
    voices.start(Grain { tag: Tag(1), ..whole(&recording(48_000, 1.0, |t| tone(220.0, t))) });
    let mut sound = listen(&mut voices, 0..4800);
    let other = recording(44_100, 1.0, |t| 0.5 * tone(196.0, t));
    let transpose = 12.0 * (220f32 / 196.0).log2();
    voices.take_over(Tag(1), 0.003, Grain { transpose, fade_in: 0.02, ..Grain::new(other, 9000..40_000, 4811) });
    sound.extend(listen(&mut voices, 4800..19_200));
    let levels: Vec<f64> = sound[960..].windows(873).step_by(218).map(level).collect();
    assert!(levels.windows(2).all(|pair| (-0.5..0.05).contains(&(pair[1] - pair[0]))), "{levels:?}");
    assert!((levels[0] - levels[levels.len() - 1] - 6.02).abs() < 0.1);
    assert_eq!(voices.sounding(), 1);
}

/// The first second of some of the recorded notes.
fn real_notes() -> impl Iterator<Item = (String, Grain)> {
    let folder = std::path::Path::new(&std::env::var("BOWERBIRD_DATA").unwrap()).join("notes");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().step_by(5).map(|path| {
        let audio = Arc::new(read_audio(&path).unwrap().audio);
        let frames = 0..audio.frames().min(audio.rate() as usize);
        (path.display().to_string(), Grain::new(audio, frames, 0))
    })
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn real_notes_sustain_with_no_gap_or_pumping() {
    let mut swings = Vec::new();
    for (name, grain) in real_notes() {
        let sound = play([Grain { length: Length::Held, ..grain }], RATE, 144_000);
        let (peak, (low, high)) = (level_range(&sound, 4800).1, level_range(&sound[48_000..], 4800));
        assert!(low > peak - 32.0 && high - low < 3.0, "{name}: {low} to {high} dB after {peak}");
        assert!(roughness(&sound[48_000..]) < 1.5 * roughness(&sound[..48_000]), "{name}");
        swings.push(high - low);
    }
    assert!(swings.iter().sum::<f64>() / (swings.len() as f64) < 0.6);
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn real_notes_stretch_within_five_cents_and_one_decibel() {
    for (name, grain) in real_notes() {
        let natural = grain.natural_length(RATE) as usize;
        // The attack and the end are not stretched, so they are left out of the comparison.
        let measure = |samples: usize| {
            let body = &fitted(grain.clone(), samples)[2880..samples - 2400];

            (100.0 * median_pitch(body, RATE).unwrap_or(0.0), level(body))
        };
        let source = measure(natural);
        // What is left of a sound that is nearly all attack has no level to speak of.
        let has_body = source.1 > level(&fitted(grain.clone(), natural)[..2880]) - 25.0;
        for made in [natural / 2, 2 * natural].map(measure) {
            assert!(
                (made.0 - source.0).abs() < 5.0 && (!has_body || (made.1 - source.1).abs() < 1.0),
                "{name}: {made:?} for {source:?}"
            );
        }
    }
}
