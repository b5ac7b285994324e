//! Finds attacks: peaks of the onset strength, each then placed to the millisecond in the envelope.

use crate::analysis::Frames;
use crate::analysis::frame::STEPS;

/// A cut falls this many milliseconds before its attack, which leaves room for a voice's fades.
pub(super) const LEAD: usize = 3;

pub(super) fn attacks(frames: &Frames, sensitivity: f32) -> Vec<usize> {
    let strength: Vec<f32> = (0..frames.len()).map(|frame| frames.onset_strength(frame)).collect();
    let around =
        |frame: usize, before, after| &strength[frame.saturating_sub(before)..frames.len().min(frame + after + 1)];
    let margin = 0.5 * (2.0 - 4.0 * sensitivity).exp2();
    let is_peak = |&frame: &usize| {
        let here = strength[frame];
        here > margin
            && around(frame, 3, 3).iter().all(|&other| other <= here)
            && here > margin + around(frame, 10, 7).iter().sum::<f32>() / 18.0
    };
    let mut cuts: Vec<usize> = (0..frames.len()).filter(is_peak).map(|frame| cut_before(frames, frame)).collect();
    cuts.sort_unstable();
    cuts
}

/// Where to cut for an attack near this frame: before the steepest rise over what came just before.
pub(super) fn cut_before(frames: &Frames, frame: usize) -> usize {
    let centre = frame * STEPS;
    let peak = |span: std::ops::Range<usize>| span.map(|at| frames.edge(at)).fold(-120.0, f32::max);
    let rise = |at: usize| peak(at..at + 3) - peak(at.saturating_sub(12)..at);
    let steepest = (centre.saturating_sub(15)..centre + 20).max_by(|&a, &b| rise(a).total_cmp(&rise(b)));
    steepest.unwrap_or(centre).saturating_sub(LEAD)
}
