//! Decibels and semitones as ratios, and the shape of a fade.

/// The loudness given to digital silence.
pub(crate) const SILENCE_DB: f32 = -120.0;

pub(crate) fn db_to_gain(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}

pub(crate) fn gain_to_db(gain: f32) -> f32 {
    (20.0 * gain.log10()).max(SILENCE_DB)
}

pub(crate) fn semitones_to_ratio(semitones: f32) -> f32 {
    (semitones / 12.0).exp2()
}

pub(crate) fn hertz_to_pitch(hertz: f32) -> f32 {
    69.0 + 12.0 * (hertz / 440.0).log2()
}

pub(crate) fn pitch_to_hertz(pitch: f32) -> f32 {
    440.0 * semitones_to_ratio(pitch - 69.0)
}

/// From 0 to 1 with no corner at either end.
#[inline]
pub(crate) fn ease(progress: f32) -> f32 {
    let x = progress.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
