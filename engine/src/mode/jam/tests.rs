use std::f32::consts::TAU;

use super::*;
use crate::analysis::Descriptor;
use crate::chance::Chance;
use crate::control::{Event, params};
use crate::instrument::tests::{Rig, level_db, patch, peak, write_wav};
use crate::statistics::correlation;

/// Low, to keep long renders quick.
const RATE: f64 = 16_000.0;

fn jam(params: &str) -> Rig {
    Rig::at_rate(patch(&format!("[params]\nmode = 'jam'\n{params}"), None), RATE)
}

/// A chord on every beat of each bar, at 120 BPM.
fn comp(rig: &mut Rig, velocities: &[f32]) {
    for (beat, &velocity) in velocities.iter().flat_map(|velocity| [velocity; 4]).enumerate() {
        rig.note(0.5 * beat as f64, 0.3, 60, velocity).note(0.5 * beat as f64, 0.3, 67, velocity);
    }
}

fn values(rig: &Rig, descriptor: Descriptor) -> Vec<f32> {
    let scene = rig.scene();
    rig.picks.iter().map(|sounded| scene.corpus().value(sounded.pick.unit, descriptor)).collect()
}

/// The drummer's energy in each bar.
fn energies(rig: &Rig) -> Vec<f32> {
    rig.scene()
        .view::<JamView>()
        .unwrap()
        .energies()
        .iter()
        .step_by(4)
        .map(|beat| beat.drummer.unwrap_or(-1.0))
        .collect()
}

/// Where the loop's hits are, in beats, and how loud. The backbeat is laid back and the last kick is early.
const HITS: [(f64, f32); 8] =
    [(0.0, 1.0), (0.5, 0.4), (1.02, 0.9), (1.6, 0.4), (2.0, 1.0), (2.5, 0.4), (2.975, 0.9), (3.5, 0.4)];

/// Two bars at 100 BPM of noise bursts that ring on, so that a hole would show.
fn loop_samples(gain: f32) -> Vec<f32> {
    let (mut samples, mut chance) = (vec![0.0; (4.8 * RATE) as usize], Chance::new(5));
    for (beat, level) in [0.0, 4.0].into_iter().flat_map(|bar| HITS.map(|(beat, level)| (bar + beat, level))) {
        for (i, out) in samples.iter_mut().skip((0.6 * beat * RATE) as usize).enumerate() {
            let time = i as f32 / RATE as f32;
            let thump = (TAU * 70.0 * time).sin() * (-time / 0.04).exp();
            *out += 0.4
                * gain
                * level
                * (chance.bipolar() * ((-time / 0.02).exp() + 0.06 * (-time / 0.3).exp()) + 0.5 * thump);
        }
    }
    samples
}

fn on_recordings(params: &str, recordings: &[Vec<f32>]) -> Rig {
    let folder = tempfile::tempdir().unwrap();
    for (index, samples) in recordings.iter().enumerate() {
        write_wav(&folder.path().join(format!("{index}.wav")), RATE as u32, samples.iter().copied());
    }
    Rig::at_rate(patch(&format!("[params]\nmode = 'jam'\n{params}"), Some((folder.path(), Segment::Auto))), RATE)
}

/// Seconds by which the attack nearest to `time` is late.
fn lateness(rig: &Rig, time: f64) -> f64 {
    let from = (time - 0.03).max(0.0);
    let around = rig.left(from, time + 0.03);
    let threshold = 0.35 * peak(around);
    from + around.iter().position(|sample| sample.abs() > threshold).unwrap() as f64 / RATE - time
}

/// The worst timing of the loop's on-beat hits over these beats, which `time` places.
fn worst_timing(rig: &Rig, beats: std::ops::Range<usize>, time: impl Fn(f64) -> f64) -> f64 {
    beats.map(|beat| lateness(rig, time((beat - beat % 4) as f64 + HITS[2 * (beat % 4)].0)).abs()).fold(0.0, f64::max)
}

fn keeps_time(seconds: f64) {
    for tempo in [80.0, 110.0, 150.0] {
        let mut rig = on_recordings("", &[loop_samples(1.0)]);
        rig.transport.tempo = Some(tempo);
        rig.run(seconds + 1.0);
        let worst = worst_timing(&rig, 0..(seconds * tempo / 60.0) as usize, |beats| beats * 60.0 / tempo);
        println!("{tempo} BPM: every on-beat hit within {:.2} ms", 1000.0 * worst);
        assert!(worst < 0.002, "{worst} s at {tempo}");
    }
}

#[test]
fn hits_stay_where_the_groove_puts_them_at_any_tempo() {
    keeps_time(12.0);
}

#[test]
#[ignore = "renders half an hour of sound"]
fn ten_minutes_bring_no_drift() {
    keeps_time(600.0);
}

#[test]
fn it_stays_locked_through_a_tempo_change_a_loop_and_a_start_in_mid_bar() {
    let mut rig = on_recordings("", &[loop_samples(1.0)]);
    rig.seek(5.25).run(2.5);
    rig.transport.tempo = Some(75.0);
    rig.run(4.6).seek(4.0).run(4.0);
    assert!(worst_timing(&rig, 6..11, |beats| (beats - 5.25) * 0.5) < 0.002);
    assert!(worst_timing(&rig, 11..16, |beats| 2.5 + (beats - 10.25) * 0.8) < 0.002);
    assert!(worst_timing(&rig, 4..8, |beats| 7.1 + (beats - 4.0) * 0.8) < 0.002);
    assert_eq!(values(&rig, Descriptor::BEAT)[..4], [1.0, 2.0, 3.0, 0.0]);
    assert_eq!(peak(rig.left(0.0, 0.16)), 0.0, "the hit already past is left out");
}

#[test]
fn a_slow_tempo_leaves_no_holes_and_adds_no_hits() {
    let mut rig = on_recordings("", &[loop_samples(1.0)]);
    rig.transport.tempo = Some(55.0);
    let levels: Vec<f32> = rig.run(9.0).left(0.0, 8.7).chunks(160).map(level_db).collect();
    let source: Vec<f32> = loop_samples(1.0).chunks(160).map(level_db).collect();
    let range = |levels: &[f32]| {
        levels.iter().fold(f32::MIN, |a, &b| a.max(b)) - levels.iter().fold(f32::MAX, |a, &b| a.min(b))
    };
    assert!(range(&levels) < range(&source) + 5.0, "{} dB against {}", range(&levels), range(&source));
    let rises = levels.array_windows().map(|[a, _, c]| c - a > 8.0).collect::<Vec<_>>();
    assert_eq!(rises.array_windows().filter(|[before, now]| !before && *now).count(), 15);
}

#[test]
fn at_its_own_tempo_a_loop_comes_out_as_it_went_in() {
    let mut rig = on_recordings("autonomy = 1\nreactivity = 0", &[loop_samples(1.0)]);
    rig.transport.tempo = Some(100.0);
    let first = rig.run(2.4).units()[0];
    let source = loop_samples(1.0);
    let pairs =
        rig.left(0.01, 1.7).iter().copied().zip(source[rig.samples(0.6 * first as f64 + 0.01)..].iter().copied());
    assert!(correlation(pairs) > 0.999);
}

#[test]
fn a_quiet_source_is_as_loud_as_a_loud_one() {
    let [loud, quiet] =
        [1.0, 0.04].map(|gain| level_db(on_recordings("", &[loop_samples(gain)]).run(4.0).left(0.0, 4.0)));
    assert!((loud - quiet).abs() < 0.5, "{loud} and {quiet}");
}

#[test]
fn beats_keep_their_place_in_any_metre_however_often_it_decides() {
    let metres: [(_, &[f32]); 4] = [
        ((4, 4), &[0., 1., 2., 3.]),
        ((3, 4), &[0., 1., 2.]),
        ((7, 8), &[0., 1., 2., 3.]),
        ((5, 4), &[0., 1., 2., 3., 2.]),
    ];
    for (decide, (metre, places)) in
        ["bar", "half", "beat"].into_iter().flat_map(|decide| metres.map(|metre| (decide, metre)))
    {
        let mut rig = jam(&format!("jam_decide = '{decide}'"));
        rig.transport.metre = Some(metre);
        comp(&mut rig, &[0.2, 0.9]);
        rig.run(5.2);
        assert_eq!(values(&rig, Descriptor::BEAT)[..2 * places.len()], places.repeat(2), "{decide} in {metre:?}");
        let bar = 2.0 * f64::from(metre.0) / f64::from(metre.1);
        assert_eq!(rig.picks[2 * places.len()].pick.time as usize, rig.samples(2.0 * bar));
    }
}

#[test]
fn deciding_more_often_answers_sooner() {
    for (decide, beat) in [("bar", 8), ("half", 6), ("beat", 5)] {
        let mut rig = jam(&format!("jam_decide = '{decide}'\nautonomy = 0"));
        comp(&mut rig, &[0.2, 0.9, 0.9]);
        let intensities = values(rig.run(5.0), Descriptor::INTENSITY);
        assert_eq!((5..).find(|&beat| intensities[beat] > 0.6), Some(beat), "{decide}");
    }
}

const WAVES: [f32; 16] = [0.3, 0.3, 0.8, 0.5, 0.9, 0.4, 0.2, 0.7, 0.9, 0.6, 0.3, 0.5, 0.8, 0.2, 0.6, 0.9];

#[test]
fn at_full_reactivity_the_energy_follows_within_a_bar() {
    let mut rig = jam("reactivity = 1\nautonomy = 0");
    comp(&mut rig, &WAVES);
    let energies = energies(rig.run(33.0));
    assert!(correlation(WAVES.into_iter().zip(energies[1..].iter().copied())) > 0.9, "{energies:?}");
    assert!(
        peak(&rig.output[0]) < 0.95 && (-30.0..-16.0).contains(&level_db(&rig.output[0])),
        "{} {}",
        peak(&rig.output[0]),
        level_db(&rig.output[0])
    );
}

#[test]
fn more_autonomy_settles_more_slowly() {
    let shortfalls = [(1.0, 0.0), (1.0, 0.5), (1.0, 1.0), (0.5, 1.0)].map(|(reactivity, autonomy)| {
        let mut rig = jam(&format!("reactivity = {reactivity}\nautonomy = {autonomy}"));
        comp(&mut rig, &[[0.2; 5], [0.9; 5]].concat());
        energies(rig.run(19.0))[6..].iter().map(|energy| 1.0 - energy).sum::<f32>()
    });
    assert!(shortfalls.is_sorted_by(|a, b| a < b), "{shortfalls:?}");
}

#[test]
fn with_no_reactivity_the_picks_ignore_the_midi_and_still_vary() {
    for decide in ["bar", "beat"] {
        let [alone, accompanied] = [&[][..], &WAVES].map(|velocities| {
            let mut rig = jam(&format!("reactivity = 0\nautonomy = 1\njam_decide = '{decide}'"));
            comp(&mut rig, velocities);
            rig.run(8.0).units()
        });
        assert_eq!(alone, accompanied);
        assert!(alone.iter().collect::<std::collections::HashSet<_>>().len() >= 12);
    }
}

#[test]
fn low_notes_call_for_cymbals_and_high_ones_for_drums() {
    let [low, high] = [36, 96].map(|key| {
        let text = "[params]\nmode = 'jam'\nautonomy = 0\n[[modes.jam.mappings]]\nfrom = 'pitch'\nto = 'cymbals'\ncurve = 'invert'";
        let mut rig = Rig::at_rate(patch(text, None), RATE);
        values(rig.note(0.5, 3.0, key, 0.5).run(3.0), Descriptor::CYMBALS)[4]
    });
    assert!(low > high + 0.15, "{low} and {high}");
}

#[test]
fn the_sidechain_can_be_the_player() {
    let player = |i: usize| {
        let time = i as f32 / RATE as f32;
        0.5 * WAVES[(time / 2.0) as usize].powi(3) * (TAU * 220.0 * time).sin() * (-(time % 0.5) / 0.15).exp()
    };
    let [heard, ignored] = ["auto", "midi"].map(|source| {
        let mut rig = jam(&format!("autonomy = 0\njam_player = '{source}'"));
        rig.sidechain = Some((0..rig.samples(20.0)).map(player).collect());
        energies(rig.run(19.0))
    });
    assert!(correlation(WAVES.into_iter().zip(heard[1..].iter().copied())) > 0.8, "{heard:?}");
    assert!(ignored.iter().all(|energy| (energy - 0.5).abs() < 0.15), "{ignored:?}");
}

#[test]
fn fills_come_at_phrase_ends_and_nowhere_else() {
    for (phrase, expected) in [(0, [false; 6]), (3, [false, false, true, false, false, true])] {
        let mut rig = jam(&format!("jam_fills = {phrase}"));
        comp(&mut rig, &WAVES);
        let scene = rig.run(11.0).scene();
        let is_fill = |&unit: &usize| {
            let unit = UnitId(unit as u32);
            let beats = &scene.corpus().file_of(unit).rhythm.beats;
            beats[beats.len() - 4].frames == scene.corpus().unit(unit).frames
        };
        assert_eq!(rig.units().iter().step_by(4).map(is_fill).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn when_the_player_stops_it_calms_holds_solos_or_stops() {
    let [calm, hold, solo, stop] = ["calm", "hold", "solo", "stop"].map(|rest| {
        let mut rig = jam(&format!("jam_rest = '{rest}'\nautonomy = 0"));
        comp(&mut rig, &[0.52, 0.52]);
        rig.note(10.2, 1.0, 60, 0.5).run(11.5);
        rig
    });
    let [calm, hold, solo] = [calm, hold, solo].map(|rig| energies(&rig)[4]);
    assert!(calm < 0.15 && (0.35..0.65).contains(&hold) && solo > 0.8, "{calm} {hold} {solo}");
    assert!(
        peak(stop.left(5.0, 5.9)) > 0.05 && peak(stop.left(6.0, 10.4)) == 0.0 && peak(stop.left(10.4, 11.0)) > 0.05
    );
}

#[test]
fn it_stops_with_the_transport_and_starts_with_the_first_note() {
    let mut rig = jam("");
    comp(&mut rig, &[0.5]);
    rig.run(1.9).transport.playing = false;
    rig.note(4.1, 0.1, 60, 0.5).run(6.0);
    assert!(peak(rig.left(2.1, 4.1)) == 0.0 && peak(rig.left(5.0, 6.0)) > 0.05 && peak(rig.left(6.4, 7.9)) == 0.0);
}

#[test]
fn a_loop_remembers_the_player_and_a_fresh_start_does_not() {
    let mut rig = jam("autonomy = 0");
    rig.note(0.2, 1.5, 60, 0.2).run(1.9).seek(0.0).run(0.3).transport.playing = false;
    rig.run(0.1).transport.playing = true;
    rig.seek(0.0).run(0.3);
    let intensities = values(&rig, Descriptor::INTENSITY);
    assert!(intensities[4] < 0.6 * intensities[0] && intensities[5] == intensities[0], "{intensities:?}");
}

#[test]
fn the_sound_is_the_same_at_any_block_size() {
    let [one, other] = [vec![64], vec![1, 1000, 37]].map(|blocks| {
        let mut rig = jam("jam_decide = 'beat'\njam_fills = 2");
        rig.blocks = blocks;
        comp(&mut rig, &WAVES);
        rig.sidechain = Some(loop_samples(1.0));
        rig.run(5.0).output.clone()
    });
    assert!(one == other);
}

#[test]
fn an_edit_while_it_plays_drops_no_beat() {
    let mut rig = jam("");
    let unedited = jam("").run(3.0).output.clone();
    rig.run(0.97).handle.edit(|patch| patch.modes.jam.mappings[2].curve = crate::control::Curve::default());
    assert!(rig.run(2.03).output == unedited);
    assert_eq!(rig.scene().view::<JamView>().unwrap().energies().len(), 7);
}

#[test]
fn a_corpus_with_no_drums_or_no_beats_plays_and_says_so() {
    let tone = |i: usize| 0.3 * (TAU * [220.0, 277.0, 330.0][i / 8000 % 3] * i as f32 / RATE as f32).sin();
    let notes = (0..64_000).map(|i| tone(i) * (-((i % 8000) as f32) / 9000.0).exp()).collect();
    for (recording, notice) in [(notes, "all of its beats"), (loop_samples(1.0)[..4000].to_vec(), "no beats")] {
        let mut rig = on_recordings("", &[recording]);
        assert!(rig.run(2.0).scene().notices.concat().contains(notice), "{:?}", rig.scene().notices);
        assert!(peak(rig.left(1.0, 2.0)) > 0.05);
    }
}

#[test]
fn wild_transports_and_settings_bring_nothing_but_sound() {
    let (mut rig, mut chance) = (jam("run = 'always'"), Chance::new(9));
    for step in 0..60 {
        rig.transport.tempo = Some([1.0, 47.0, 133.0, 999.0, 1e6][chance.below(5)]);
        rig.transport.metre = Some([(1, 64), (7, 8), (99, 1), (4, 4)][chance.below(4)]);
        rig.transport.playing = chance.below(5) > 0;
        if chance.below(3) == 0 {
            rig.seek(1000.0 * f64::from(chance.bipolar()));
        }
        for param in [jam::DECIDE, jam::FILLS, jam::REST, params::REACTIVITY, params::AUTONOMY] {
            rig.set(param, param.spec().value_at(chance.uniform()));
        }
        let (key, velocity) = (chance.below(128) as u8, chance.uniform());
        rig.event(0.1 * f64::from(step), Event::NoteOn { channel: 0, key, velocity, id: None }).run(0.1);
    }
    assert!(rig.output[0].iter().all(|sample| sample.abs() <= 1.0) && peak(&rig.output[0]) > 0.05);
}
