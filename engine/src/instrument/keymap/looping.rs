//! Gives a sound that does not die away a loop with no click.

use std::ops::Range;

use crate::decode::Sample;
use crate::level::ease;

/// In seconds: the crossfade, and how far the loop's start may move to line the two waveforms up.
const CROSSFADE: f32 = 0.25;
const REACH: f32 = 0.03;
const COMPARED: f32 = 0.05;

/// Makes the sample's end lead back to about `start`, and gives the frames of that loop.
pub(super) fn make_loop(sample: &mut Sample, start: f32) -> Range<usize> {
    let [start, fade, reach, compared] = [start, CROSSFADE, REACH, COMPARED].map(|seconds| sample.frame_at(seconds));
    let (end, left) = (sample.frames(), &sample.channels[0]);
    let likeness = |start: usize, length: usize| {
        let [a, b] = [start, end].map(|until| &left[until - (fade + length) / 2..][..length]);
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        dot(a, b) / (dot(a, a) * dot(b, b)).sqrt().max(f32::MIN_POSITIVE)
    };
    let tried = (start..start + reach).map(|start| (likeness(start, compared), start));
    let start = tried.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(start, |best| best.1);
    let alike = likeness(start, fade).max(0.0);
    for channel in &mut sample.channels {
        for step in 0..fade {
            let rise = ease((step + 1) as f32 / fade as f32);
            // Unlike sounds add in power, so their mix would dip.
            let power = 1.0 - 2.0 * rise * (1.0 - rise) * (1.0 - alike);
            let (from, to) = (channel[end - fade + step], channel[start - fade + step]);
            channel[end - fade + step] = (from + rise * (to - from)) / power.sqrt();
        }
    }
    start..end
}
