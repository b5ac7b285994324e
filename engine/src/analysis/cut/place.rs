//! Places a cut to the millisecond, from the envelope of the signal's slope.

use crate::analysis::Frames;
use crate::analysis::frame::STEPS;

/// A cut falls this many milliseconds before its attack, which leaves room for a voice's fades.
pub(super) const LEAD: usize = 3;
/// An attack is looked for from this long before its frame's centre to this long after.
const SEARCH: [usize; 2] = [15, 22];
/// Its first milliseconds are compared with a whole cycle of a low note before them.
const RISE: usize = 3;
const PAST: usize = 16;
/// A rise of this many dB is an edge that can be heard as a click.
const SHARP: f32 = 6.0;
/// An attack has begun once it is within this many dB of its first peak, and clear of what came before.
const FOOT: f32 = 36.0;
const CLEAR: f32 = 3.0;

pub(super) fn at_frame(frame: usize) -> usize {
    frame * STEPS
}

/// The cut for an attack whose onset strength peaks in `frame`, near which the pitch may `step`.
pub(super) fn before_attack(frames: &Frames, frame: usize, step: Option<usize>) -> usize {
    // The strength of a soft onset peaks when the note is already well under way.
    let soft = |step| at_frame(step + frame).saturating_sub(STEPS) / 2;
    before_sharp_attack(frames, frame).unwrap_or(step.map_or(at_frame(frame).saturating_sub(15), soft))
}

/// The same, if the attack has an edge.
pub(in crate::analysis) fn before_sharp_attack(frames: &Frames, frame: usize) -> Option<usize> {
    const LENGTH: usize = PAST + SEARCH[0] + SEARCH[1] + RISE;
    let origin = at_frame(frame) as isize - (PAST + SEARCH[0]) as isize;
    let edge: [f32; LENGTH] = std::array::from_fn(|i| frames.edge((origin + i as isize) as usize));
    let peak = |span: &[f32]| span.iter().fold(f32::MIN, |peak, &level| if level > peak { level } else { peak });
    // What is far below the attack's peak is not yet the attack, however steeply it leaves silence.
    let floor = peak(&edge[PAST..]) - FOOT;
    let past = |at: usize| peak(&edge[at - PAST..at]).max(floor);
    let rises = (PAST..LENGTH - RISE).map(|at| (at, peak(&edge[at..at + RISE]) - past(at)));
    let (steepest, rise) = rises.fold((PAST, f32::MIN), |best, next| if next.1 > best.1 { next } else { best });
    if rise < SHARP {
        return None;
    }
    let early = steepest - RISE;
    let before = peak(&edge[early.saturating_sub(PAST)..early]).max(floor);
    let foot = (early..steepest + RISE).find(|&at| edge[at] > before + CLEAR).unwrap_or(steepest);
    Some((origin + foot as isize - LEAD as isize).max(0) as usize)
}
