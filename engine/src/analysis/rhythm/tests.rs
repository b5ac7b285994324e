use std::f32::consts::TAU;
use std::path::{Path, PathBuf};

use super::*;
use crate::chance::Chance;
use crate::decode::{Info, read_audio};

pub(crate) const RATE: u32 = 32_000;
/// Eighth notes: kick, snare or hat.
const ROCK: &str = "khshkksh";

/// A pattern of eighth notes, repeated for `seconds` after `lead` seconds of silence.
pub(crate) fn drummer(pattern: &str, tempo: f64, lead: f64, seconds: f64) -> Vec<f32> {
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
    let told = Told { timing: Timing::default(), info, name: NamedTempo::default() };
    Rhythm::of(audio, &Frames::of(audio), &told, &Cutting::default(), Edition::Second)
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

/// Its beats, and its tempo and first downbeat to the nearest BPM and hundredth of a second.
fn reading(found: &Rhythm) -> (usize, f64, f64) {
    let downbeat = found.beats.iter().find(|beat| beat.place == 0).map_or(f64::NAN, |beat| beat.time);
    (found.beats.len(), found.tempo().unwrap_or(0.0).round(), (100.0 * downbeat).round() / 100.0)
}

fn bars(pattern: &str, tempo: f64, count: usize) -> Vec<f32> {
    drummer(pattern, tempo, 0.0, (count * pattern.len()) as f64 * 30.0 / tempo)
}

/// In a room that rings for so many seconds: a sum of feedback combs.
fn with_tail(dry: &[f32], rate: u32, seconds: f64) -> Vec<f32> {
    let mut wet = [dry, &vec![0.0; (seconds * f64::from(rate)) as usize]].concat();
    for delay in [0.0137, 0.0171, 0.0233, 0.0297, 0.0371, 0.0411] {
        let (lag, feedback) = ((delay * f64::from(rate)) as usize, 0.001f64.powf(delay / seconds) as f32);
        let mut comb = vec![0.0; wet.len()];
        for index in lag..wet.len() {
            comb[index] = feedback * comb[index - lag] + dry.get(index - lag).unwrap_or(&0.0);
            wet[index] += 0.04 * comb[index];
        }
    }
    wet
}

#[test]
fn a_pickup_leaves_the_tempo_alone_and_comes_before_the_downbeat() {
    for tempo in [90.0, 100.0, 110.0, 120.0, 130.0] {
        for pickup in ["ss", "s"] {
            let found = reading(&rhythm([bars(pickup, tempo, 1), bars(ROCK, tempo, 2)].concat()));
            let downbeat = (3000.0 * pickup.len() as f64 / tempo).round() / 100.0;
            assert_eq!(found, (8 + pickup.len() / 2, tempo, downbeat), "{pickup} at {tempo}");
        }
    }
}

#[test]
fn a_ringing_tail_adds_no_beats() {
    for tempo in [85.0, 100.0, 120.0, 140.0] {
        for seconds in [0.3, 0.7, 1.1, 2.0] {
            let found = rhythm(with_tail(&bars(ROCK, tempo, 2), RATE, seconds));
            assert_eq!(reading(&found), (8, tempo, 0.0), "{seconds} s at {tempo}");
        }
    }
}

#[test]
fn slow_and_fast_grooves_are_neither_doubled_nor_halved() {
    let grooves = [("s.", 60.0, 32), (ROCK, 70.0, 1), (ROCK, 78.0, 2), (ROCK, 174.0, 4), (ROCK, 180.0, 16)];
    for (pattern, tempo, count) in grooves {
        let (beats, found, _) = reading(&rhythm(bars(pattern, tempo, count)));
        assert_eq!((beats, found), (count * pattern.len() / 2, tempo));
    }
}

#[test]
fn the_beats_follow_a_change_of_tempo() {
    for (first, second) in [(100.0, 130.0), (126.0, 96.0), (110.0, 120.0)] {
        let found = rhythm([bars(ROCK, first, 4), bars(ROCK, second, 4)].concat());
        assert_eq!(found.beats.len(), 32, "from {first} to {second}");
        for (index, beat) in found.beats.iter().enumerate() {
            let time = index.min(16) as f64 * 60.0 / first + index.saturating_sub(16) as f64 * 60.0 / second;
            assert!((beat.time - time).abs() < 0.005 && usize::from(beat.place) == index % 4, "{beat:?}");
        }
    }
}

#[test]
fn six_eight_has_dotted_beats() {
    let found = rhythm(bars("khhshh", 120.0, 4));
    assert_eq!(reading(&found), (8, 80.0, 0.0));
    assert!(found.beats.iter().all(|beat| beat.is_ternary));
}

fn told(samples: Vec<f32>, timing: Timing, named: Option<f64>, edition: Edition) -> (usize, f64, f64) {
    let (audio, info) = (Audio::mono(RATE, samples), Info::default());
    let told = Told { timing, info: &info, name: NamedTempo { stated: named, possible: Vec::new() } };
    reading(&Rhythm::of(&audio, &Frames::of(&audio), &told, &Cutting::default(), edition))
}

#[test]
fn a_name_settles_the_tempo_unless_the_hits_deny_it_or_the_project_is_older() {
    let named = |samples, tempo, edition| told(samples, Timing::default(), Some(tempo), edition);
    assert_eq!(named(bars("khhhshhh", 174.0, 2), 174.0, Edition::Second), (8, 174.0, 0.0));
    assert_eq!(named(bars("khhhshhh", 140.0, 2), 70.0, Edition::Second), (4, 70.0, 0.0));
    assert_eq!(named(bars(ROCK, 120.0, 2), 97.0, Edition::Second), (8, 120.0, 0.0));
    assert_eq!(named(bars("khhhshhh", 140.0, 2), 70.0, Edition::First), (8, 140.0, 0.0));
}

#[test]
fn corrections_hold_in_loops_and_takes_of_any_edition() {
    for (count, edition) in [(2, Edition::Second), (9, Edition::Second), (2, Edition::First)] {
        let corrected = |tempo, downbeat| told(bars(ROCK, 120.0, count), Timing::new(tempo, downbeat), None, edition);
        assert_eq!(corrected(Some(60.0), None).1, 60.0);
        assert_eq!(corrected(Some(240.0), None).1, 240.0);
        assert_eq!(corrected(None, Some(2.51)), (4 * count, 120.0, 0.5));
        assert_eq!(corrected(None, Some(0.75)), (4 * count, 120.0, 0.75));
    }
}

#[test]
fn no_correction_breaks_the_reading() {
    for samples in [vec![0.5; 3], drummer("s.......", 120.0, 0.0, 2.0), bars(ROCK, 120.0, 1), band(97.0, 12.0)] {
        for (tempo, downbeat) in [(30.0, 0.0), (30.0, 1.99), (400.0, 1e12), (133.0, 0.3), (f64::NAN, 11.99)] {
            let (beats, found, _) =
                told(samples.clone(), Timing::new(Some(tempo), Some(downbeat)), None, Edition::Second);
            assert!(beats == 0 || (25.0..500.0).contains(&found), "{found} from {tempo} and {downbeat}");
        }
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

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn real_breaks_keep_their_tempo_with_a_tail_or_a_pickup() {
    let (mut kept, mut all) = (0, 0);
    for (path, ..) in recordings("drums") {
        let (audio, beats) = (read_audio(&path).unwrap().audio, labels(&path, "beats"));
        let (rate, mut samples) = (audio.rate(), vec![0.0; audio.frames()]);
        audio.read(0, 0, &mut samples);
        let frame = |beat: usize| ((beats[beat].0 - 0.01) * f64::from(rate)) as usize;
        let bar_lines: Vec<usize> = (2..beats.len()).filter(|&beat| beats[beat].1 == "1").collect();
        for (first, last) in [(0, 1), (0, 2), (1, 3), (2, 4), (0, 4)].map(|(a, b)| (bar_lines[a], bar_lines[b])) {
            let [from, to] = [first, last].map(frame);
            let tempo = 60.0 * (last - first) as f64 * f64::from(rate) / (to - from) as f64;
            let tails = [0.4, 0.9, 1.7].map(|seconds| with_tail(&samples[from..to], rate, seconds));
            let pickups = [frame(first - 2), frame(first - 1), frame(first - 1).midpoint(from)];
            for samples in tails.into_iter().chain(pickups.map(|start| samples[start..to].to_vec())) {
                let found = rhythm_of(&Audio::mono(rate, samples), &Info::default()).tempo();
                kept += usize::from(found.is_some_and(|found| (found / tempo - 1.0).abs() < 0.04));
                all += 1;
            }
        }
    }
    println!("{kept} of {all} breaks keep their tempo");
    assert!(100 * kept >= 95 * all);
}
