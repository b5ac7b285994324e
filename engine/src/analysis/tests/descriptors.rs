use super::*;
use crate::analysis::{Characteristic, Descriptor};

const PITCH: usize = Descriptor::PITCH.index();

#[test]
fn pitch_is_found_within_two_cents_across_the_piano() {
    for pitch in (0..=64).map(|step| 21.0 + 1.36 * step as f32) {
        assert_near(whole(&Audio::mono(RATE, voice(RATE, 0.4, |_| pitch)))[PITCH], pitch, 0.02);
    }
}

#[test]
fn vibrato_has_the_pitch_of_its_centre() {
    let sung = voice(RATE, 1.0, |time| 60.0 + 0.6 * (TAU * 6.0 * time).sin());
    assert_near(whole(&Audio::mono(RATE, sung.clone()))[PITCH], 60.0, 0.05);
    assert_eq!(units(sung, Segment::Note).len(), 1);
}

#[test]
fn a_noisy_attack_and_the_last_note_ringing_leave_the_pitch_alone() {
    let mut take = struck(voice(RATE, 0.6, |_| 64.0), 0.5);
    add(&mut take, 0, &struck(voice(RATE, 0.6, |_| 57.0), 0.08));
    add(&mut take, 0, &struck(noise(0.1, 0.8), 0.015));
    assert_near(whole(&Audio::mono(RATE, take))[PITCH], 64.0, 0.03);
}

#[test]
fn noise_and_drums_have_no_pitch() {
    let tom = struck(voice(RATE, 0.6, |time| 47.0 + 4.0 * (-time / 0.08).exp()), 0.15);
    let kick = struck((0..samples(0.4)).map(|i| (TAU * 55.0 * i as f32 / RATE as f32).sin()).collect(), 0.07);
    for sound in [noise(0.5, 0.3), struck(noise(0.3, 0.5), 0.04), tom, kick] {
        assert!(whole(&Audio::mono(RATE, sound))[PITCH].is_nan());
    }
}

#[test]
fn a_sine_has_the_values_of_its_formulas() {
    let sine = (0..samples(1.0)).map(|i| 0.5 * (TAU * 880.0 * i as f32 / RATE as f32).sin()).collect();
    let values = whole(&Audio::mono(RATE, sine));
    for (descriptor, expected, margin) in [
        (Descriptor::LOUDNESS, -9.03, 0.1),
        (Descriptor::LOUDNESS.with(Characteristic::Max), -9.03, 0.1),
        (Descriptor::ENERGY, 0.125, 0.003),
        (Descriptor::CENTROID, 880.0, 15.0),
        (Descriptor::PERIODICITY, 1.0, 0.03),
        (Descriptor::FLATNESS, 0.0, 0.02),
        (Descriptor::MID_ENERGY, 1.0, 0.01),
        (Descriptor::HIGH_ENERGY, 0.0, 0.01),
        (Descriptor::HFC, 10.0 * (0.125f32 * 0.88).log10(), 0.1),
        (Descriptor::AUTOCORRELATION, (TAU * 880.0 / 32_000.0).cos(), 0.001),
        (Descriptor::chroma(9), 1.0, 0.02),
        (Descriptor::DURATION, 1.0, 0.0),
    ] {
        assert_near(values[descriptor.index()], expected, margin);
    }
}

#[test]
fn characteristic_values_describe_a_glide() {
    let values = whole(&Audio::mono(RATE, voice(RATE, 2.0, |time| 60.0 + 0.5 * time)));
    let pitch = |characteristic| values[Descriptor::PITCH.with(characteristic).index()];
    assert_near(pitch(Characteristic::Slope), 0.5, 0.02);
    assert_near(pitch(Characteristic::Curve), 0.0, 0.02);
    assert_near(pitch(Characteristic::Deviation), 12f32.sqrt().recip(), 0.02);
    assert_near(pitch(Characteristic::Range), 1.0, 0.1);
    assert_near(pitch(Characteristic::Last), 61.0, 0.05);

    let arch = whole(&Audio::mono(RATE, voice(RATE, 2.0, |time| 60.0 - 0.8 * (time - 1.0).powi(2))));
    assert_near(arch[Descriptor::PITCH.with(Characteristic::Curve).index()], -0.8, 0.04);
}

#[test]
fn attack_time_follows_the_fade_in() {
    let faded = voice(RATE, 0.6, |_| 84.0).iter().zip(0..).map(|(s, i)| s * (i as f32 / 9600.0).min(1.0)).collect();
    assert_near(whole(&Audio::mono(RATE, faded))[Descriptor::ATTACK_TIME.index()], 0.12, 0.015);
}

#[test]
fn the_sample_rate_changes_no_descriptor() {
    let at = |rate| whole(&Audio::mono(rate, voice(rate, 0.5, |_| 72.0)));
    let reference = at(RATE);
    for values in [22_050, 44_100, 47_999, 96_000].map(at) {
        for (descriptor, margin) in [
            (Descriptor::PITCH, 0.01),
            (Descriptor::LOUDNESS, 0.1),
            (Descriptor::CENTROID, 25.0),
            (Descriptor::SHARPNESS, 0.05),
            (Descriptor::FLATNESS, 0.02),
            (Descriptor::mfcc(0), 1.0),
            (Descriptor::mfcc(3), 1.0),
        ] {
            assert_near(values[descriptor.index()], reference[descriptor.index()], margin);
        }
    }
}

#[test]
fn stereo_is_as_loud_as_its_channels_however_they_relate() {
    let left = voice(RATE, 0.5, |_| 60.0);
    let mono = whole(&Audio::mono(RATE, left.clone()))[Descriptor::LOUDNESS.index()];
    for (gain, expected) in [(1.0, mono), (-1.0, mono), (0.0, mono - 3.01)] {
        let values = whole(&Audio::stereo(RATE, left.clone(), left.iter().map(|s| gain * s).collect()));
        assert_near(values[Descriptor::LOUDNESS.index()], expected, 0.2);
        assert_near(values[PITCH], 60.0, 0.02);
    }
}

#[test]
fn frames_come_back_from_their_bytes_and_from_nothing_else() {
    let frames = Frames::of(&Audio::mono(RATE, noise(0.1, 0.2)));
    let mut bytes = frames.to_bytes();
    assert_eq!(Frames::from_bytes(&bytes), Some(frames));
    assert!((0..bytes.len()).all(|length| Frames::from_bytes(&bytes[..length]).is_none()));
    bytes[0] ^= 1;
    assert_eq!(Frames::from_bytes(&bytes), None);
}
