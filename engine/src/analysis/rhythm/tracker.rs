//! Places the beats: on a loop's own grid, or else by dynamic programming (Ellis, Beat Tracking by Dynamic
//! Programming).

use std::ops::Range;

use super::tempo::{Salience, loop_beats};
use super::{ON_THE_BEAT, Recording};
use crate::analysis::Frames;
use crate::decode::Info;
use crate::statistics::mean_and_deviation;

/// Fewer attacks than this make no rhythm.
const FEWEST_ATTACKS: usize = 4;
/// The tempo is judged afresh about once in so many frames.
const PIECE: usize = 3000;
/// What each band's accent adds to a beat.
const BAND_WEIGHTS: [f32; 3] = [1.0, 1.0, 0.7];
/// The cost of a beat that is out of step, per squared logarithm of its length, in deviations of the accents.
const TIGHTNESS: f32 = 1500.0;
/// Drummers mostly begin on a beat. This much per beat, for so many beats, settles a tie with the off-beats.
const OPENING: f32 = 0.35;
const OPENING_BEATS: f32 = 64.0;
/// Beats go on until the sound has fallen this many dB.
const AUDIBLE_RANGE: f32 = 50.0;
/// The music has begun once it is within this many dB of its loudest.
const SOUNDING: f32 = 30.0;

/// The beats of a passage.
pub(super) struct Pulse {
    /// Seconds.
    pub times: Vec<f64>,
    /// The length of the last beat.
    pub period: f64,
    pub start: Start,
}

/// What is known of a passage's first beat.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    Downbeat,
    /// The music begins there.
    Opening,
    Midway,
}

/// One pulse for a loop. Otherwise one for each drum section and each passage between, as their tempos may differ.
pub(super) fn pulses(recording: &Recording, info: &Info, sections: &[Range<f64>]) -> Vec<Pulse> {
    let stated = info.tempo.filter(|tempo| (30.0..=400.0).contains(tempo)).map(|tempo| 60.0 / tempo);
    let is_rhythm = is_rhythm(recording);
    let found = || (is_rhythm && stated.is_none()).then(|| loop_beats(recording)).flatten();
    if let Some(beats) = stated_beats(recording, info, stated).or_else(found) {
        return vec![divide(recording, beats)];
    }
    let edges = sections.iter().flat_map(|section| [section.start, section.end]);
    let edges: Vec<f64> = [0.0].into_iter().chain(edges).chain([recording.seconds]).collect();
    let passages = edges.array_windows().map(|&[start, end]| recording.span(start..end));
    passages.filter(|span| is_rhythm && !span.is_empty()).filter_map(|span| track(recording, span, stated)).collect()
}

/// A loop made to a grid keeps that grid, and with it its early and late hits. One whose own bar lines stray was
/// played freely, so its beats are where its hits are.
fn divide(recording: &Recording, beats: usize) -> Pulse {
    const TIGHT: f64 = 0.008;
    let period = recording.seconds / beats as f64;
    let mut times: Vec<f64> = (0..beats).map(|beat| beat as f64 * period).collect();
    let bar_lines = times.iter().step_by(4);
    let strays = bar_lines.clone().filter(|&&time| (recording.snap(time) - time).abs() > TIGHT).count();
    if 3 * strays > bar_lines.len() {
        times.iter_mut().for_each(|time| *time = recording.snap(*time));
    }
    Pulse { times, period, start: Start::Downbeat }
}

/// A hit with a rattle or an echo has several attacks too, but they soon die away.
fn is_rhythm(recording: &Recording) -> bool {
    /// Seconds: the shortest loop, and the longest rattle.
    const SHORTEST: f64 = 0.8;
    const RATTLE: f64 = 3.0;
    /// By how many dB the second half of such a hit is softer than the first.
    const DYING: f32 = 18.0;
    let [first, .., last] = recording.attacks[..] else { return false };
    let middle = first.midpoint(recording.seconds);
    let [early, late] = [first..middle, middle..recording.seconds].map(|half| recording.loudest(recording.span(half)));
    recording.attacks.len() >= FEWEST_ATTACKS
        && recording.seconds >= SHORTEST
        && last - first > 0.5 * SHORTEST
        && (late > early - DYING || last - first > RATTLE)
}

/// How many beats a loop says it holds, itself or by a tempo that fits its length.
fn stated_beats(recording: &Recording, info: &Info, period: Option<f64>) -> Option<usize> {
    /// A whole song with a tempo in its tag need not start on a beat.
    const LONGEST_LOOP: f64 = 128.5;
    let by_tempo = period.map(|period| recording.seconds / period);
    let by_tempo = by_tempo.filter(|beats| (beats - beats.round()).abs() < 0.03 && *beats < LONGEST_LOOP);
    // A loop that was trimmed after it was tagged has the right tempo and the wrong count.
    let beats = if period.is_some() { by_tempo?.round() } else { f64::from(info.beats?) };
    (beats >= 2.0 && (0.15..=2.0).contains(&(recording.seconds / beats))).then_some(beats as usize)
}

fn track(recording: &Recording, span: Range<usize>, stated: Option<f64>) -> Option<Pulse> {
    let loudest = recording.loudest(span.clone());
    let is_within = |range: f32| move |frame: &usize| recording.frames.loudness(*frame) > loudest - range;
    let span = span.clone().find(is_within(AUDIBLE_RANGE))?..span.clone().rfind(is_within(AUDIBLE_RANGE))? + 1;
    let periods = periods(recording, span.clone(), stated);
    let period_at = |frame: usize| periods[frame * periods.len() / span.len()];

    let mut strength = strength(recording, span.clone());
    let opening = span.clone().position(|frame| is_within(SOUNDING)(&frame))?;
    let start = if recording.loudest(0..span.start) < loudest - SOUNDING { Start::Opening } else { Start::Midway };
    if start == Start::Opening {
        let beats = (span.len() as f32 * Frames::HOP as f32 / periods[0] as f32).min(OPENING_BEATS);
        strength.iter_mut().skip(opening).take(4).for_each(|strength| *strength += OPENING * beats);
    }
    let path = best_path(&strength, |frame| (period_at(frame) / Frames::HOP) as f32);

    let times = path.into_iter().map(|frame| recording.snap((span.start + frame) as f64 * Frames::HOP));
    let times: Vec<f64> = times.filter(|time| time + 2.0 * ON_THE_BEAT < recording.seconds).collect();
    (times.len() > 1).then(|| Pulse { times, period: period_at(span.len() - 1), start })
}

/// The length of a beat in each of several equal pieces of the passage.
fn periods(recording: &Recording, span: Range<usize>, stated: Option<f64>) -> Vec<f64> {
    if let Some(period) = stated {
        return vec![period];
    }
    let count = (span.len() / PIECE).max(1);
    let edge = |piece: usize| span.start + piece * span.len() / count;
    let pieces: Vec<Salience> = (0..count).map(|piece| Salience::of(recording, edge(piece)..edge(piece + 1))).collect();
    let whole = Salience::mean(&pieces);
    pieces.iter().map(|piece| piece.period(&whole)).collect()
}

/// How much each frame sounds like a beat, in deviations.
fn strength(recording: &Recording, span: Range<usize>) -> Vec<f32> {
    let bands = recording.accents.balanced(span.clone());
    let weighted =
        |frame: usize| bands.iter().zip(BAND_WEIGHTS).map(|(band, weight)| weight * band[frame]).sum::<f32>();
    let strength: Vec<f32> = (0..span.len()).map(weighted).collect();
    let (_, deviation) = mean_and_deviation(strength.iter().copied());
    strength.into_iter().map(|value| value / deviation.max(1e-6)).collect()
}

/// The frames that are strongest while each follows the last by about its period.
fn best_path(strength: &[f32], period_at: impl Fn(usize) -> f32) -> Vec<usize> {
    let mut scores: Vec<(f64, Option<usize>)> = Vec::with_capacity(strength.len());
    let (mut period, mut steps) = (0.0, Vec::new());
    for (frame, &strength) in strength.iter().enumerate() {
        if period != period_at(frame) {
            period = period_at(frame);
            let step = |length: usize| (length, f64::from(TIGHTNESS * (length as f32 / period).ln().powi(2)));
            steps = ((0.8 * period) as usize..=(1.25 * period) as usize).map(step).collect();
        }
        let from = |&(length, cost): &(usize, f64)| match frame.checked_sub(length) {
            Some(earlier) => (scores[earlier].0 - cost, Some(earlier)),
            None => (-cost, None),
        };
        let (score, earlier) = steps.iter().map(from).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, None));
        scores.push((score + f64::from(strength), earlier));
    }
    let ending = strength.len().saturating_sub(period as usize)..strength.len();
    let last = ending.max_by(|&a, &b| scores[a].0.total_cmp(&scores[b].0));
    let mut path: Vec<usize> = std::iter::successors(last, |&frame| scores[frame].1).collect();
    path.reverse();
    path
}
