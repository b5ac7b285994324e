//! The one pitch of a unit, by a vote among its frames.

use std::ops::Range;

use super::{Descriptor, Frames};
use crate::level::pitch_to_hertz;

/// Votes are counted in quarter tones.
const BINS: usize = 256;
/// Frames within this many semitones of each other agree. It takes in a singer's vibrato.
const AGREEMENT: f32 = 1.0;
/// A unit has a pitch if this share of it agrees on one.
const QUORUM: f32 = 0.25;
/// The lower reading wins if this share of the note's frames has it. The note before, still ringing, has fewer.
const LOW_QUORUM: f32 = 0.6;

pub(super) struct UnitPitch {
    pub pitch: f32,
    /// What the frames' own pitch must be moved by to be in the note's octave.
    shift: f32,
}

/// The middle of the largest cluster of weighted pitches, and that cluster's weight.
fn cluster(votes: impl Iterator<Item = (f32, f32)> + Clone) -> Option<(f32, f32)> {
    let mut counts = [0.0; BINS];
    votes.clone().for_each(|(pitch, weight)| counts[((2.0 * pitch + 0.5) as usize).min(BINS - 1)] += weight);
    let heights = counts.array_windows().map(|&[below, here, above]| below + 1.5 * here + above);
    let (bin, _) = (1..).zip(heights).filter(|&(_, height)| height > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))?;
    let mut found = (0.5 * bin as f32, 0.0);
    for _ in 0..2 {
        let near = votes.clone().filter(|(pitch, _)| (pitch - found.0).abs() <= AGREEMENT);
        let (sum, total) = near.fold((0.0, 0.0), |(sum, total), (p, w)| (sum + w * (p - found.0), total + w));
        found = (found.0 + sum / f32::max(total, f32::MIN_POSITIVE), total);
    }
    Some(found)
}

/// A drum's skin rings at a pitch too, but it is struck and dies away, and either sags or is over in a few cycles.
pub(super) fn is_drum(frames: &Frames, inner: Range<usize>, pitch: f32, loudest: f32) -> bool {
    const STRIKE: usize = 8;
    const DYING: usize = 30;
    const SAGGING: usize = 16;
    const FEWEST_CYCLES: f32 = 16.0;
    let within = |range: f32| inner.clone().filter(move |&frame| frames.loudness(frame) > loudest - range);
    let (Some(start), Some(peak)) = (within(20.0).next(), within(1.5).next()) else { return false };
    let ringing = within(15.0).count();
    if peak > start + STRIKE || frames.loudness((peak + DYING).min(inner.end - 1)) > loudest - 6.0 {
        return false;
    }
    let opening = (start..inner.end.min(start + SAGGING)).filter_map(|frame| frames.pitch(frame));
    let near = opening.filter(|own| (pitch - 1.5..pitch + 11.0).contains(own));
    let moves = near.clone().zip(near.clone().skip(1)).map(|(from, to)| to - from);
    let sags = moves.clone().filter(|step| (-4.0..-0.05).contains(step)).count() >= 4
        && moves.sum::<f32>() < -0.8
        && near.filter(|&own| own > pitch + 0.4).count() >= 7;
    let overtones = |frame: usize| frames.value(frame, Descriptor::MID_ENERGY) > 0.05;
    let dull = 2 * within(15.0).filter(|&frame| overtones(frame)).count() < ringing;
    sags || dull && (ringing as f32) * pitch_to_hertz(pitch) < FEWEST_CYCLES * Frames::RATE
}

impl UnitPitch {
    /// None for drums, noise and anything else that holds no pitch.
    pub fn of(frames: &Frames, inner: Range<usize>, loudest: f32) -> Option<Self> {
        // Loudness as heard doubles every 10 dB.
        let weight = |frame: usize| (0.1 * (frames.loudness(frame) - loudest)).exp2();
        let voiced = inner.clone().filter_map(|frame| Some((frame, frames.pitch(frame)?)));
        let trust = |frame: usize| weight(frame) * frames.value(frame, Descriptor::PERIODICITY).powi(4);
        let (pitch, support) = cluster(voiced.clone().map(|(frame, pitch)| (pitch, trust(frame))))?;
        if support < QUORUM * inner.clone().map(weight).sum::<f32>() || is_drum(frames, inner, pitch, loudest) {
            return None;
        }
        let agreeing = voiced.filter(|(_, own)| (own - pitch).abs() <= AGREEMENT);
        let (low, low_support) = cluster(agreeing.map(|(frame, _)| (frames.low_pitch(frame), trust(frame))))?;
        let shift = if low < pitch - 6.0 && low_support > LOW_QUORUM * support { low - pitch } else { 0.0 };
        Some(Self { pitch: pitch + shift, shift })
    }

    /// The note's pitch in this frame, unless the frame hears something else.
    pub fn contour(&self, frames: &Frames, frame: usize) -> Option<f32> {
        const WIDEST_GLIDE: f32 = 6.0;
        frames.pitch(frame).map(|pitch| pitch + self.shift).filter(|pitch| (pitch - self.pitch).abs() < WIDEST_GLIDE)
    }
}
