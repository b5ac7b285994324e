//! Notices when the input is a recording of the corpus itself, which no unit can rebuild better.
//!
//! Descriptors cannot tell a drummer's hits apart, so the likeliest units are compared with the input by waveform.

use super::ear::Ear;
use super::layer::Layer;
use super::source::resample;
use crate::analysis::frame::{Glimpser, RATE};
use crate::corpus::{Corpus, UnitId};
use crate::mode::Stage;
use crate::select::Query;

/// How many comparisons are made, with the units that best fit the query.
const MOST_TRIES: usize = 15;
/// Each covers 40 ms. A soft onset may have been placed further off than that, by about these many seconds.
const SHIFTS: [f64; 3] = [0.0, 0.038, -0.038];
/// A second search of a larger corpus would take too long, so there only the unit that is expected is compared.
const LARGEST_CORPUS: usize = 20_000;
/// From this correlation up the two are the same sound.
const SAME: f32 = 0.96;
/// The expected unit wins against a copy of itself.
const ADVANTAGE: f32 = 0.0002;

/// A unit that the input is playing, and the frame of its file that goes with the sample [`Ear::until`].
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub unit: UnitId,
    pub frame: f64,
    /// How many dB louder the input is.
    pub louder: f32,
}

/// The sample from which the input's present sound should be heard, and whether an attack tells that exactly.
#[derive(Clone, Copy)]
pub(super) struct Since {
    pub began: u64,
    pub is_sharp: bool,
}

/// Whether the layer's recording has the input's latest sound at this very place.
#[inline(never)]
pub(super) fn is_in_step(stage: &Stage, ear: &mut Ear, layer: &Layer) -> bool {
    const SLACK_SECONDS: f32 = 0.003;
    let mut recording = [0.0; Glimpser::SPAN];
    layer.listen(stage, ear.until() + stage.clock.samples(SLACK_SECONDS), &mut recording);
    let (lag, correlation) = ear.find_in(&recording);
    correlation > SAME && lag < 2.0 * SLACK_SECONDS * RATE as f32
}

pub(super) fn recognise(
    stage: &mut Stage,
    ear: &mut Ear,
    query: &Query,
    since: Since,
    expected: Option<UnitId>,
) -> Option<Found> {
    let cheapest = (stage.corpus().units().len() <= LARGEST_CORPUS).then(|| stage.picker.cheapest(query));
    let corpus = stage.corpus();
    let expected = expected.filter(|unit| corpus.units().get(unit.index()).is_some_and(|unit| !unit.muted));
    let others = cheapest.iter().flatten().copied().filter(|&unit| Some(unit) != expected);
    let age = (ear.until() as f64 - since.began as f64) / stage.clock.rate;
    let mut best = (SAME, None);
    let shifts = if since.is_sharp { &SHIFTS[..1] } else { &SHIFTS };
    let tries = expected.into_iter().chain(others).flat_map(|unit| shifts.iter().map(move |shift| (unit, age + shift)));
    for (unit, age) in tries.take(MOST_TRIES) {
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
