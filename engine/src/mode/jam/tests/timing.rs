//! Recorded beats fitted to the song.

use super::*;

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
    let mut rig = on_recordings("jam_vary = false", &[loop_samples(1.0)]);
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
