//! Notices when the input is a recording of the corpus itself, which no unit can rebuild better.
//!
//! Descriptors cannot tell a drummer's hits apart, so the likeliest units are compared with the input by waveform.

use super::ear::Ear;
use super::source::resample;
use crate::analysis::frame::{Glimpser, RATE};
use crate::corpus::{Corpus, UnitId};
use crate::mode::Stage;
use crate::select::Query;

/// How many of the units that best fit the query are compared.
const CANDIDATES: usize = 8;
/// A second search of a larger corpus would take too long, so there only the unit that is expected is compared.
const LARGEST_CORPUS: usize = 20_000;
/// From this correlation up the two are the same sound.
const SAME: f32 = 0.985;
/// The expected unit wins against a copy of itself.
const ADVANTAGE: f32 = 0.002;

/// A unit that the input is playing, and the frame of its file that goes with the sample [`Ear::until`].
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub unit: UnitId,
    pub frame: f64,
    /// How many dB louder the input is.
    pub louder: f32,
}

/// The input's present sound should be heard from sample `began` on.
pub(super) fn recognise(
    stage: &mut Stage,
    ear: &mut Ear,
    query: &Query,
    began: u64,
    expected: Option<UnitId>,
) -> Option<Found> {
    let cheapest = (stage.corpus().units().len() <= LARGEST_CORPUS).then(|| stage.picker.cheapest(query));
    let corpus = stage.corpus();
    let expected = expected.filter(|unit| corpus.units().get(unit.index()).is_some_and(|unit| !unit.muted));
    let others = cheapest.iter().flatten().copied().take(CANDIDATES).filter(|&unit| Some(unit) != expected);
    let age = (ear.until() as f64 - began as f64) / stage.clock.rate;
    let mut best = (SAME, None);
    for unit in expected.into_iter().chain(others) {
        let (found, correlation) = compare(corpus, ear, unit, age);
        let is_inside = corpus.unit(unit).frames.contains(&(found.frame as usize));
        if correlation > best.0 && is_inside && stage.picker.admits(unit, query) {
            best = (correlation + ADVANTAGE, Some(found));
        }
    }
    best.1
}

/// The input's best fit at about `age` seconds into the unit. Its buffers must be off the stack during any search.
#[inline(never)]
fn compare(corpus: &Corpus, ear: &mut Ear, unit: UnitId, age: f64) -> (Found, f32) {
    let audio = &corpus.file_of(unit).audio;
    let step = f64::from(audio.rate()) / f64::from(RATE);
    // The search runs back from here, so it starts half its reach late.
    let end = corpus.unit(unit).frames.start as f64 + step * (age * f64::from(RATE) + (Glimpser::WINDOW / 2) as f64);
    let mut recording = [0.0; Glimpser::SPAN];
    resample(audio, end, step, &mut recording);
    let (lag, correlation) = ear.find_in(&recording);
    let matched = &recording[Glimpser::SPAN - Glimpser::WINDOW - lag as usize..][..Glimpser::WINDOW];
    (Found { unit, frame: end - step * f64::from(lag), louder: ear.louder_than(matched) }, correlation)
}
