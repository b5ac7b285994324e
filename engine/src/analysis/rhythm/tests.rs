use std::f32::consts::TAU;
use std::path::{Path, PathBuf};

use super::*;
use crate::chance::Chance;
use crate::decode::read_audio;

const RATE: u32 = 32_000;
/// Eighth notes: kick, snare or hat.
const ROCK: &str = "khshkksh";

/// A pattern of eighth notes, repeated for `seconds` after `lead` seconds of silence.
fn drummer(pattern: &str, tempo: f64, lead: f64, seconds: f64) -> Vec<f32> {
    let (mut samples, mut chance) = (vec![0.0; ((lead + seconds) * f64::from(RATE)) as usize], Chance::new(1));
    for (step, piece) in pattern.chars().cycle().take((seconds * tempo / 30.0).round() as usize).enumerate() {
        let (start, mut last) = (((lead + step as f64 * 30.0 / tempo) * f64::from(RATE)) as usize, 0.0);
        for (i, out) in samples.iter_mut().skip(start).take(12_000).enumerate() {
            let (time, noise) = (i as f32 / RATE as f32, chance.bipolar());
            *out += match piece {
                'k' => 0.6 * (TAU * 60.0 * time).sin() * (-time / 0.05).exp() + 0.1 * noise * (-time / 0.01).exp(),
                's' => 0.25 * (noise + last) * (-time / 0.05).exp(),
                'h' => 0.05 * (noise - last) * (-time / 0.03).exp(),
                _ => 0.0,
            };
            last = noise;
        }
    }
    samples
}

/// The same drummer under changing chords.
fn band(tempo: f64, seconds: f64) -> Vec<f32> {
    let mut samples = drummer(ROCK, tempo, 0.0, seconds);
    for (i, out) in samples.iter_mut().enumerate() {
        let time = i as f32 / RATE as f32;
        let root = [110.0, 147.0, 131.0, 165.0][(1.3 * time) as usize % 4];
        *out += [1.0, 2.0, 3.0, 5.0, 6.0].iter().map(|n| 0.05 * (TAU * root * n * time).sin()).sum::<f32>();
    }
    samples
}

fn rhythm_of(audio: &Audio, info: &Info) -> Rhythm {
    Rhythm::of(audio, &Frames::of(audio), info, &Cutting::default(), Edition::Second)
}

fn rhythm(samples: Vec<f32>) -> Rhythm {
    rhythm_of(&Audio::mono(RATE, samples), &Info::default())
}

#[test]
fn beats_and_bars_are_found_to_two_milliseconds_at_any_tempo() {
    for tempo in [84.0, 110.0, 147.0] {
        let found = rhythm(drummer(ROCK, tempo, 0.37, 22.3 * 60.0 / tempo));
        assert_eq!(found.beats.len(), 23, "at {tempo}");
        for (index, beat) in found.beats.iter().enumerate() {
            assert!((beat.time - 0.37 - index as f64 * 60.0 / tempo).abs() < 0.002, "{beat:?} at {tempo}");
            assert_eq!((usize::from(beat.place), beat.metre, beat.is_drums), (index % 4, 4, true));
        }
        assert!(found.beats.array_windows().all(|[a, b]| a.frames.end == b.frames.start));
    }
}

#[test]
fn a_take_that_opens_on_the_backbeat_is_counted_from_its_kick() {
    let found = rhythm(drummer("shkhshkk", 110.0, 0.2, 12.0));
    assert_eq!(found.beats[0].place % 2, 1);
}

#[test]
fn a_waltz_has_three_beats_to_the_bar() {
    let found = rhythm(drummer("k.s.s.", 120.0, 0.2, 12.2));
    assert!(
        found.beats.iter().enumerate().all(|(index, beat)| (usize::from(beat.place), beat.metre) == (index % 3, 3))
    );
}

#[test]
fn a_loop_is_divided_by_its_length_or_by_the_tempo_it_states() {
    let audio = Audio::mono(RATE, drummer("khhshksh", 96.0, 0.0, 2.5));
    let times = |info: Info| rhythm_of(&audio, &info).beats.iter().map(|beat| beat.time).collect::<Vec<_>>();
    assert_eq!(times(Info::default()), [0.0, 0.625, 1.25, 1.875]);
    assert_eq!(times(Info { tempo: Some(192.0), ..Info::default() }).len(), 8);
    assert_eq!(times(Info { beats: Some(8), ..Info::default() }).len(), 8);
    assert_eq!(times(Info { tempo: Some(f64::NAN), beats: Some(u32::MAX), ..Info::default() }).len(), 4);
}

#[test]
fn a_break_between_two_songs_is_found_with_its_own_tempo() {
    let found = rhythm([band(90.0, 6.3), drummer(ROCK, 125.0, 0.0, 7.7), band(100.0, 6.0)].concat());
    let [section] = &found.drum_sections[..] else { panic!("{:?}", found.drum_sections) };
    assert!((section.start - 6.3).abs() < 1.5 && (section.end - 14.0).abs() < 1.5, "{section:?}");
    let inside = || found.beats.iter().filter(|beat| beat.is_drums && (6.5..13.4).contains(&beat.time));
    assert!(inside().count() >= 10 && inside().all(|beat| (beat.length - 0.48).abs() < 0.01));
}

#[test]
fn a_moment_of_drums_in_a_song_is_no_section() {
    assert_eq!(rhythm([band(120.0, 5.0), drummer(ROCK, 120.0, 0.0, 2.0), band(120.0, 5.0)].concat()).drum_sections, []);
}

#[test]
fn descriptors_follow_the_playing_and_not_the_recording_level() {
    let bar = |pattern: &str, gain: f32| {
        rhythm(drummer(pattern, 120.0, 0.0, 4.0).iter().map(|sample| gain * sample).collect()).beats[4].bar
    };
    let (loud, quiet, sparse, hats) = (bar(ROCK, 1.0), bar(ROCK, 0.05), bar("k.s.k.s.", 1.0), bar("khhhhhhh", 1.0));
    assert!((loud.intensity / quiet.intensity - 1.0).abs() < 0.03 && loud.intensity > 1.2 * sparse.intensity);
    assert_eq!([loud.density, quiet.density, sparse.density], [4.0, 4.0, 2.0]);
    assert!(hats.cymbals > loud.cymbals && bar("k.k.k.kk", 1.0).drums > loud.drums && loud.drums > hats.drums);
}

#[test]
fn silence_single_hits_and_scraps_have_no_beats() {
    let rattle = drummer("sshsh...........", 240.0, 0.0, 2.0);
    for samples in [vec![], vec![0.5; 3], vec![0.0; 200_000], drummer("s.......", 120.0, 0.0, 2.0), rattle] {
        assert_eq!(rhythm(samples).beats, []);
    }
}

fn recordings(folder: &str) -> Vec<(PathBuf, Rhythm, f64)> {
    let folder = Path::new(&std::env::var_os("BOWERBIRD_DATA").unwrap()).join(folder);
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let analyse = |path: PathBuf| {
        let recording = read_audio(&path).unwrap();
        (path, rhythm_of(&recording.audio, &recording.info), recording.audio.seconds())
    };
    paths.filter(|path| path.extension().is_some_and(|ending| ending == "flac")).map(analyse).collect()
}

fn labels(path: &Path, ending: &str) -> Vec<(f64, String)> {
    let label = |line: &str| {
        let mut words = line.split_whitespace();
        Some((words.next()?.parse().ok()?, words.next()?.to_owned()))
    };
    std::fs::read_to_string(path.with_extension(ending)).unwrap().lines().filter_map(label).collect()
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn real_drummers_beats_and_hit_classes_agree_with_their_labels() {
    let mut pairs: [Vec<(f32, f32)>; 3] = Default::default();
    for (path, rhythm, seconds) in recordings("drums") {
        assert_eq!(rhythm.drum_sections, [Range { start: 0.0, end: seconds }], "{path:?}");
        let (truth, hits) = (labels(&path, "beats"), labels(&path, "hits"));
        let is_found = |(time, _): &&(f64, String)| rhythm.beats.iter().any(|beat| (beat.time - time).abs() < 0.07);
        assert!(200 * truth.iter().filter(is_found).count() >= 97 * (truth.len() + rhythm.beats.len()), "{path:?}");
        let downbeats: Vec<&Beat> = rhythm.beats.iter().filter(|beat| beat.place == 0).collect();
        for [this, next] in downbeats.array_windows() {
            let bar: Vec<_> = hits.iter().filter(|hit| (this.time..next.time).contains(&(hit.0 + 0.04))).collect();
            let share = |classes: [&str; 2]| {
                bar.iter().filter(|hit| classes.contains(&&*hit.1)).count() as f32 / bar.len() as f32
            };
            let strokes = bar.chunk_by(|a, b| b.0 - a.0 < 0.03).count();
            pairs[0].push((this.bar.density, strokes as f32 / (next.time - this.time) as f32));
            pairs[1].push((this.bar.drums, share(["KD", "TT"])));
            pairs[2].push((this.bar.cymbals, share(["HH", "CY"])));
        }
    }
    let found = pairs.each_ref().map(|pairs| crate::statistics::correlation(pairs.iter().copied()));
    println!("correlation of density, drums and cymbals with the labelled hits: {found:.2?}");
    assert!(found[0] > 0.9 && found[1] > 0.7 && found[2] > 0.65, "{found:?}");
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn real_mixes_instruments_and_speech_are_not_drums() {
    for (path, rhythm, _) in recordings("not-drums") {
        assert_eq!(rhythm.drum_sections, [], "{path:?}");
    }
}
