//! A constant offset steps up where a recording begins and down where it ends. Neither step is a sound.

use std::ops::Range;

use crate::analysis::Frames;
use crate::decode::Audio;
use crate::level::db_to_gain;

/// What varies by this many dB less than the recording's loudest frame is silence.
const SILENT_DB: f32 = 36.0;
/// The analysis has taken an offset out long before this.
const MAX_SECONDS: usize = 1;

/// Drops the first and the last unit if they hold nothing but an offset.
pub(super) fn drop_steps(audio: &Audio, frames: &Frames, units: &mut Vec<Range<usize>>) {
    let is_offset = |unit: &mut Range<usize>| {
        if unit.len() > MAX_SECONDS * audio.rate() as usize {
            return false;
        }
        let mut samples = vec![0.0; unit.len()];
        let mut moments = |channel| {
            audio.read(channel, unit.start as i64, &mut samples);
            crate::statistics::mean_and_deviation(samples.iter().copied())
        };
        let [(left, left_deviation), (right, right_deviation)] = [0, 1].map(&mut moments);
        let deviation = left_deviation.max(right_deviation);
        let loudest = || (0..frames.len()).map(|frame| frames.loudness(frame)).fold(f32::MIN, f32::max);
        2.0 * deviation < left.abs().max(right.abs()) && deviation < db_to_gain(loudest() - SILENT_DB)
    };
    units.pop_if(is_offset);
    if units.first_mut().is_some_and(is_offset) {
        units.remove(0);
    }
}
