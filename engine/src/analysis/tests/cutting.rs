use proptest::prelude::*;

use super::*;
use crate::analysis::Descriptor;

const START: usize = Descriptor::START.index();
const END: usize = Descriptor::END.index();

/// Bursts over a hum, at samples that fall anywhere in a frame.
fn hits(gain: f32) -> (Vec<f32>, Vec<usize>) {
    let times: Vec<usize> = (0..8).map(|i| 4000 + i * 11_111).collect();
    let mut take = noise(2.0, 0.004);
    times.iter().for_each(|&at| add(&mut take, at, &struck(noise(0.4, 0.6), 0.05)));
    (take.iter().map(|sample| gain * sample).collect(), times)
}

#[test]
fn cuts_fall_three_to_five_milliseconds_before_each_attack_at_any_level() {
    for gain in [1.0, 0.02] {
        let (take, times) = hits(gain);
        let units = units(take, Segment::Onset);
        assert_eq!(units.len(), times.len());
        for (unit, at) in units.iter().zip(times) {
            assert_near(at as f32 / RATE as f32 - unit[START], 0.004, 0.00105);
        }
        assert!(units.array_windows().all(|[unit, next]| unit[END] == next[START]));
    }
}

#[test]
fn a_legato_line_splits_into_its_notes() {
    let line = [60.0, 61.0, 64.0, 62.0, 69.0, 57.0];
    let units = units(voice(RATE, 1.5, |time| line[(time * 4.0) as usize]), Segment::Note);
    assert_eq!(units.len(), line.len());
    for (i, (unit, pitch)) in units.iter().zip(line).enumerate() {
        assert_near(unit[START], i as f32 / 4.0, 0.025);
        assert_near(unit[Descriptor::PITCH.index()], pitch, 0.03);
    }
}

#[test]
fn a_repeated_note_is_two_notes() {
    let tongue = |i: usize| 1.0 - 0.9 * (-((i as f32 - samples(0.5) as f32) / samples(0.025) as f32).powi(2)).exp();
    let take = voice(RATE, 1.0, |_| 62.0).iter().enumerate().map(|(i, sample)| sample * tongue(i)).collect();
    let units = units(take, Segment::Note);
    assert_eq!(units.len(), 2);
    assert_near(units[1][START], 0.5, 0.03);
}

#[test]
fn silence_splits_sounds_and_belongs_to_none() {
    let mut take = vec![0.0; samples(2.0)];
    add(&mut take, samples(0.3), &noise(0.4, 0.3));
    add(&mut take, samples(1.2), &noise(0.2, 0.02));
    let found = units(take.clone(), Segment::Silence);
    assert_eq!(found.len(), 2);
    for (unit, (start, end)) in found.iter().zip([(0.3, 0.7), (1.2, 1.4)]) {
        assert_near(unit[START], start - 0.004, 0.0011);
        assert_near(unit[END], end + 0.02, 0.021);
    }
    assert_eq!(units_with(take, Segment::Silence, Cutting { silence: Some(-30.0), ..Cutting::default() }).len(), 1);
}

#[test]
fn silence_and_dither_make_no_units() {
    for segment in Segment::ALL {
        assert!(units(Vec::new(), segment).is_empty());
        assert!(units(vec![0.0; 9000], segment).is_empty());
        assert!(units(noise(0.2, 1.0 / 32768.0), segment).is_empty());
    }
}

#[test]
fn a_constant_offset_makes_no_units() {
    let mut take = vec![0.1; samples(0.85)];
    add(&mut take, samples(0.18), &struck(noise(0.4, 0.4), 0.1));
    let units = units(take, Segment::Auto);
    assert_eq!(units.len(), 1);
    assert_near(units[0][Descriptor::START.index()], 0.177, 0.003);
}

#[test]
fn grains_have_the_length_asked_for() {
    let units = units_with(noise(1.0, 0.3), Segment::Grain, Cutting { grain: 0.125, ..Cutting::default() });
    assert_eq!(units.iter().map(|unit| unit[Descriptor::DURATION.index()]).collect::<Vec<_>>(), [0.125; 8]);
}

#[test]
fn auto_keeps_a_one_shot_splits_a_loop_and_divides_a_texture() {
    let mut shot = vec![0.0; samples(1.0)];
    add(&mut shot, samples(0.25), &struck(noise(0.7, 0.5), 0.06));
    let shot = units(shot, Segment::Auto);
    assert_eq!(shot.len(), 1);
    assert_near(shot[0][START], 0.246, 0.0011);

    assert_eq!(units(hits(1.0).0, Segment::Auto).len(), 8);
    let texture = units(noise(13.0, 0.2), Segment::Auto);
    assert!(texture.len() >= 6 && texture.iter().all(|unit| unit[END] - unit[START] <= 4.0));
}

#[test]
fn sensitivity_decides_whether_a_faint_hit_is_cut() {
    let mut take = noise(1.0, 0.1);
    add(&mut take, samples(0.5), &struck(noise(0.2, 0.3), 0.03));
    let cuts_it = |sensitivity| {
        let units = units_with(take.clone(), Segment::Onset, Cutting { sensitivity, ..Cutting::default() });
        units.iter().any(|unit| (unit[START] - 0.5).abs() < 0.02)
    };
    assert_eq!([0.0, 0.5].map(cuts_it), [false, true]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_sound_and_settings_give_ordered_units_with_finite_descriptors(
        rate in prop::sample::select(vec![1000, 8000, 44_100, 384_000]),
        bursts in prop::collection::vec((1usize..1500, prop::sample::select(vec![0.0, 1e-30, 0.01, 1.0, 1e30])), 1..6),
        grain in prop::num::f32::ANY,
        sensitivity in prop::num::f32::ANY,
    ) {
        let take = bursts.iter().flat_map(|&(length, level)| noise(length as f32 / RATE as f32, level)).collect();
        let audio = Audio::mono(rate, take);
        let frames = Frames::of(&audio);
        for segment in Segment::ALL {
            let mut end = 0;
            for span in cut(&audio, &frames, segment, &Cutting { grain, silence: None, sensitivity }, Edition::Second) {
                prop_assert!(end <= span.start && span.start < span.end && span.end <= audio.frames());
                end = span.end;
                let values = describe(&audio, &frames, span);
                prop_assert!(values[Descriptor::PERIODICITY.index()..].iter().all(|value| value.is_finite()));
            }
        }
    }
}
