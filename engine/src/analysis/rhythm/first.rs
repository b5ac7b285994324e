//! How the first edition placed beats, which older projects keep: it knew no names, pickups, tails or jumps in tempo.

use std::ops::Range;

use super::pulse::{Pulse, is_rhythm, passages, stated_beats, tagged_tempo};
use super::tempo::{LOOP_LENGTHS, SLOWEST, SURE_AFTER, Salience, loop_fit, preference};
use super::tracker::Passage;
use super::{Recording, Told, loops};

/// The tempo is judged afresh about once in so many frames.
const PIECE: usize = 3000;

pub(super) fn pulses(recording: &Recording, told: &Told, sections: &[Range<f64>]) -> Vec<Pulse> {
    let stated = tagged_tempo(told).map(|tempo| 60.0 / tempo);
    let is_rhythm = is_rhythm(recording);
    let found = || (is_rhythm && stated.is_none()).then(|| loop_beats(recording)).flatten();
    if let Some(beats) = stated_beats(recording, told, stated).or_else(found) {
        return vec![Pulse { is_loop: false, ..loops::divide(recording, beats) }];
    }
    let passages = passages(recording, sections).map(|seconds| recording.span(seconds));
    passages.filter(|span| is_rhythm && !span.is_empty()).filter_map(|span| track(recording, span, stated)).collect()
}

fn track(recording: &Recording, span: Range<usize>, stated: Option<f64>) -> Option<Pulse> {
    let passage = Passage::new(recording, span)?;
    let span = passage.span.clone();
    let periods = stated.map_or_else(|| periods(recording, span.clone()), |period| vec![period]);
    passage.pulse(span.clone(), |frame| periods[(frame - span.start) * periods.len() / span.len()])
}

/// The length of a beat in each of several equal pieces of the passage.
fn periods(recording: &Recording, span: Range<usize>) -> Vec<f64> {
    let count = (span.len() / PIECE).max(1);
    let edge = |piece: usize| span.start + piece * span.len() / count;
    let pieces: Vec<Salience> = (0..count).map(|piece| Salience::of(recording, edge(piece)..edge(piece + 1))).collect();
    let whole = Salience::mean(&pieces);
    pieces.iter().map(|piece| piece.period(&whole)).collect()
}

/// How many beats the recording holds if it is a loop: whole bars long, with its hits on their grid.
fn loop_beats(recording: &Recording) -> Option<usize> {
    /// Bars of three are rarer, and a tempo that is also heard in the accents is likelier.
    const IN_THREE: f32 = 0.8;
    const HEARD: f32 = 1.25;
    let tempo_of = |beats: usize| 60.0 * beats as f32 / recording.seconds as f32;
    let mut lengths = LOOP_LENGTHS.into_iter().filter(|&beats| (SLOWEST..200.0).contains(&tempo_of(beats))).peekable();
    lengths.peek()?;
    let salience = Salience::of(recording, 0..recording.frames.len());
    let heard = 60.0 / salience.period(&salience) as f32;
    let judge = |beats: usize| {
        let fit = loop_fit(recording, recording.seconds / beats as f64)?;
        let is_heard = (tempo_of(beats) / heard - 1.0).abs() < 0.02;
        let agreement = if is_heard { HEARD } else { 1.0 };
        let metre = if beats.is_power_of_two() { 1.0 } else { IN_THREE };
        (is_heard || recording.seconds < SURE_AFTER)
            .then(|| (beats, fit * agreement * metre * preference(tempo_of(beats))))
    };
    lengths.filter_map(judge).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(beats, _)| beats)
}
