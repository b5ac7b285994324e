//! Tells sound from silence.

use std::ops::Range;

use super::place::LEAD;
use crate::analysis::frame::STEPS;
use crate::analysis::{Descriptor, Frames};
use crate::statistics::nth_smallest;

/// Left to itself, the threshold lies this many dB below the recording's peak, as near as its noise demands.
const BELOW_PEAK: [f32; 2] = [54.0, 36.0];
const ABOVE_NOISE: f32 = 6.0;
/// Nothing quieter is sound, or dither would be.
const QUIETEST: f32 = -84.0;
/// A sound must rise this many dB above the threshold, so noise that hovers there makes no units.
const HYSTERESIS: f32 = 6.0;
/// Fewer quiet frames than this are part of the sound.
const SHORTEST_GAP: usize = 4;

/// The stretches of a recording that are not silent.
pub(super) struct Sounds {
    pub spans: Vec<Range<usize>>,
    threshold: f32,
}

impl Sounds {
    pub fn of(frames: &Frames, threshold: Option<f32>) -> Self {
        let (threshold, rise) = threshold.map_or_else(|| (own_threshold(frames), HYSTERESIS), |given| (given, 0.0));
        let mut sounds = Self { spans: Vec::new(), threshold };
        let mut loud = (0..frames.len()).filter(|&frame| frames.loudness(frame) > threshold).peekable();
        while let Some(first) = loud.next() {
            let (mut last, mut peak) = (first, frames.loudness(first));
            while let Some(frame) = loud.next_if(|&frame| frame <= last + SHORTEST_GAP) {
                (last, peak) = (frame, peak.max(frames.loudness(frame)));
            }
            if peak > threshold + rise {
                sounds.add(frames, first.saturating_sub(1) * STEPS..((last + 1) * STEPS).min(frames.milliseconds()));
            }
        }
        sounds
    }

    /// A frame hears a sound before it begins, so the start is found again in the envelope.
    fn add(&mut self, frames: &Frames, span: Range<usize>) {
        const OPENING: usize = 50;
        const FOOT: f32 = 40.0;
        let opening = span.start..span.end.min(span.start + OPENING);
        let peak = opening.clone().map(|at| frames.level(at)).fold(f32::MIN, f32::max);
        let foot = self.threshold.max(peak - FOOT);
        let start = opening.clone().find(|&at| frames.level(at) > foot).unwrap_or(span.start);
        self.spans.push(start.saturating_sub(LEAD)..span.end);
    }

    pub fn heard_in(&self, frames: &Frames, span: Range<usize>) -> bool {
        let next = self.spans.partition_point(|sound| sound.end <= span.start);
        self.spans.get(next).is_some_and(|sound| sound.start < span.end)
            && 10.0 * frames.power(span).log10() > self.threshold
    }
}

fn own_threshold(frames: &Frames) -> f32 {
    let mut levels: Vec<f32> = (0..frames.len()).map(|frame| frames.loudness(frame)).collect();
    let Some(peak) = levels.iter().copied().reduce(f32::max) else { return QUIETEST };
    let noise = nth_smallest(&mut levels, frames.len() / 50);
    (noise + ABOVE_NOISE).clamp(peak - BELOW_PEAK[0], peak - BELOW_PEAK[1]).max(QUIETEST)
}

/// Whether this is only the breath or room noise before an attack, which would make a key sound late.
pub(super) fn is_lead_in(frames: &Frames, span: Range<usize>) -> bool {
    const AHEAD: usize = 300;
    const BRIEF: usize = 120;
    let faint = if span.len() > BRIEF { 20.0 } else { 12.0 };
    let peak = |span: Range<usize>| span.map(|at| frames.level(at)).fold(f32::MIN, f32::max);
    let limit = peak(span.end..span.end + AHEAD) - faint;
    if span.clone().any(|at| frames.level(at) >= limit) {
        return false;
    }
    // A soft hit of its own decays, and a soft note has a pitch.
    let edge = |from: usize| (from..from + 20).map(|at| frames.edge(at)).fold(f32::MIN, f32::max);
    let decays = edge(span.start) > edge(span.end.saturating_sub(25)) + 12.0;
    let own = span.start / STEPS..span.end / STEPS;
    let pitched =
        2 * own.clone().filter(|&frame| frames.value(frame, Descriptor::PERIODICITY) > 0.9).count() > own.len();
    let apart = frames.level(span.end + 10).max(frames.level(span.end + 20)) < limit;
    !(pitched && span.len() > BRIEF || decays && (apart || span.len() > BRIEF))
}
