use super::*;
use crate::voice::Model;

/// A low and a high sine, with these amplitudes.
fn pair(low: f64, high: f64, t: f64) -> f64 {
    low * (TAU * 50.0 * t).sin() + high * (TAU * 9000.0 * t).sin()
}

/// Plays `own` for a second, imitating `model` until it gives out.
fn imitation(own: impl Fn(f64) -> f64, model: impl Fn(f64) -> Option<f64>, reach: f32, levelling: f32) -> Vec<f32> {
    let mut voices = Voices::new(RATE);
    voices.start(whole(&recording(RATE as u32, 1.1, own)));
    let tick = |start: usize| {
        if model(start as f64 / RATE).is_some() {
            let sound = [std::array::from_fn(|i| model((start + i) as f64 / RATE).unwrap_or(0.0) as f32); 2];
            voices.imitate(Model { sound, cut: reach, boost: reach, levelling });
        }
        listen(&mut voices, start..start + TICK)
    };
    (0..RATE as usize).step_by(TICK).flat_map(tick).collect()
}

/// How many dB the low and the high sine are above an amplitude of 0.1.
fn balance(sound: &[f32]) -> [f64; 2] {
    [50.0, 9000.0].map(|hertz| 20.0 * (partial(sound, hertz / RATE).0 / 0.1).log10())
}

fn assert_near(found: [f64; 2], wanted: [f64; 2]) {
    assert!((0..2).all(|i| (found[i] - wanted[i]).abs() < 1.0), "{found:?} for {wanted:?}");
}

#[test]
fn the_voices_take_the_models_balance_as_far_as_they_may() {
    let heard = |reach, levelling| {
        balance(&imitation(|t| pair(0.1, 0.1, t), |t| Some(pair(0.2, 0.025, t)), reach, levelling)[24_000..])
    };
    assert_near(heard(24.0, 1.0), [6.0, -12.0]);
    assert_near(heard(3.0, 1.0), [3.0, -3.0]);
    // The model is 3 dB louder in all, which is now left out.
    assert_near(heard(24.0, 0.0), [3.0, -15.0]);
}

#[test]
fn without_a_model_they_return_to_their_own_sound_with_no_click() {
    let own = |t| pair(0.1, 0.0, t);
    let (sound, plain) =
        (imitation(own, |t| (t < 0.3).then(|| pair(0.4, 0.0, t)), 24.0, 1.0), imitation(own, |_| None, 0.0, 0.0));
    assert!((level(&sound[4800..14_400]) - level(&plain[4800..14_400]) - 12.0).abs() < 1.0);
    assert!(roughness(&sound[4800..]) < 10.0 * roughness(&plain[4800..]), "{}", roughness(&sound[4800..]));
    assert_eq!(sound[40_000..], plain[40_000..]);
}

#[test]
fn a_boost_for_a_tail_does_not_lift_the_next_attack() {
    let swell = |t: f64| ((t - 0.5) / 0.0015).clamp(0.0, 1.0);
    let sound =
        imitation(|t| pair(0.0, 0.002 + 0.3 * swell(t), t), |t| Some(pair(0.0, 0.02 + 0.28 * swell(t), t)), 24.0, 1.0);
    let peak = |sound: &[f32]| sound.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    assert!(peak(&sound[12_000..23_000]) > 0.015 && peak(&sound) < 2.0 * 0.3, "{}", peak(&sound));
}
