//! The tempo of a passage, from how its accents repeat, and of a loop, from its length.

use std::ops::Range;

use super::Recording;
use crate::analysis::Frames;
use crate::analysis::frame::{LANES, gather};

/// Beats per minute. Tempos are tried over two octaves from here.
const SLOWEST: f32 = 55.0;
const TEMPOS: usize = 1000;
/// Listeners tap near this tempo, give or take so many octaves.
const PREFERRED: f32 = 112.0;
const PREFERENCE_WIDTH: f32 = 0.8;
/// Lags in beats at which a groove repeats, and their weights. Whole bars tell a beat from a dotted eighth.
const LAGS: [(f32, f32); 7] = [(0.25, 0.3), (0.5, 0.5), (1.0, 0.7), (2.0, 1.0), (4.0, 1.0), (8.0, 1.0), (16.0, 0.7)];
/// Kick and snare say more about the beat than cymbals, which mostly subdivide it.
const BAND_WEIGHTS: [f32; 3] = [0.42, 0.42, 0.16];

fn tempo(index: usize) -> f32 {
    SLOWEST * (2.0 * index as f32 / TEMPOS as f32).exp2()
}

fn preference(tempo: f32) -> f32 {
    (-0.5 * ((tempo / PREFERRED).log2() / PREFERENCE_WIDTH).powi(2)).exp()
}

/// How well each tempo explains a passage.
pub(super) struct Salience(Vec<f32>);

impl Salience {
    pub fn of(recording: &Recording, span: Range<usize>) -> Self {
        let longest = (LAGS[LAGS.len() - 1].0 * 60.0 * Frames::RATE / SLOWEST) as usize + 2;
        let mut correlation = vec![0.0; longest];
        for (mut band, weight) in recording.accents.balanced(span).into_iter().zip(BAND_WEIGHTS) {
            let mean = band.iter().sum::<f32>() / band.len().max(1) as f32;
            band.iter_mut().for_each(|accent| *accent -= mean);
            let scale = weight / band.len().max(1) as f32;
            for (lag, sum) in correlation.iter_mut().enumerate().take(band.len()) {
                *sum += scale * dot(&band[lag..], &band[..band.len() - lag]);
            }
        }
        let at =
            |lag: f32| correlation[lag as usize] * (1.0 - lag.fract()) + correlation[lag as usize + 1] * lag.fract();
        let comb = |tempo: f32| {
            LAGS.iter().map(|(beats, weight)| weight * at(beats * 60.0 * Frames::RATE / tempo)).sum::<f32>()
        };
        Self((0..TEMPOS).map(tempo).map(|tempo| preference(tempo) * comb(tempo)).collect())
    }

    pub fn mean(all: &[Self]) -> Self {
        Self((0..TEMPOS).map(|index| all.iter().map(|one| one.0[index]).sum::<f32>() / all.len() as f32).collect())
    }

    /// Seconds from beat to beat, for a passage that leans on its surroundings where it is unclear.
    pub fn period(&self, surroundings: &Self) -> f64 {
        const LEANING: f32 = 0.7;
        let score = |&index: &usize| self.0[index] + LEANING * surroundings.0[index];
        let best = (0..TEMPOS).max_by(|a, b| score(a).total_cmp(&score(b))).filter(|best| score(best) > 0.0);
        60.0 / f64::from(best.map_or(PREFERRED, tempo))
    }
}

/// Of slices of any one length.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let whole = a.len() / LANES * LANES;
    let rest: f32 = a[whole..].iter().zip(&b[whole..]).map(|(a, b)| a * b).sum();
    gather(&a[..whole], &b[..whole], |a, b| a * b).iter().sum::<f32>() + rest
}

/// How many beats the recording holds if it is a loop: whole bars long, with its hits on their grid.
pub(super) fn loop_beats(recording: &Recording) -> Option<usize> {
    const LENGTHS: [usize; 10] = [2, 3, 4, 6, 8, 12, 16, 24, 32, 64];
    /// By chance, about a third of the accents lie on any grid.
    const LEAST_FIT: f32 = 0.7;
    /// Bars of three are rarer, and a tempo that is also heard in the accents is likelier.
    const IN_THREE: f32 = 0.8;
    const HEARD: f32 = 1.25;
    /// After so many seconds the accents tell the tempo better than the length does.
    const SURE_AFTER: f64 = 11.0;
    let tempo_of = |beats: usize| 60.0 * beats as f32 / recording.seconds as f32;
    let mut lengths = LENGTHS.into_iter().filter(|&beats| (SLOWEST..200.0).contains(&tempo_of(beats))).peekable();
    lengths.peek()?;
    let salience = Salience::of(recording, 0..recording.frames.len());
    let heard = 60.0 / salience.period(&salience) as f32;
    let judge = |beats: usize| {
        let period = recording.seconds / beats as f64;
        let fit = grid_fit(recording, period / 4.0).max(0.9 * grid_fit(recording, period / 3.0));
        let is_heard = (tempo_of(beats) / heard - 1.0).abs() < 0.02;
        let agreement = if is_heard { HEARD } else { 1.0 };
        let is_credible = fit >= LEAST_FIT && (is_heard || recording.seconds < SURE_AFTER);
        let metre = if beats.is_power_of_two() { 1.0 } else { IN_THREE };
        is_credible.then(|| (beats, fit * agreement * metre * preference(tempo_of(beats))))
    };
    lengths.filter_map(judge).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(beats, _)| beats)
}

/// The share of the attacks, by strength, that lie on a grid of this many seconds.
fn grid_fit(recording: &Recording, step: f64) -> f32 {
    let tolerance = (0.17 * step).min(0.025);
    let (mut on, mut all) = (0.0, f32::MIN_POSITIVE);
    for &attack in &recording.attacks {
        let strength: f32 = recording.accents.total(recording.span(attack - 0.02..attack + 0.03)).iter().sum();
        all += strength;
        on += if (attack - step * (attack / step).round()).abs() < tolerance { strength } else { 0.0 };
    }
    on / all
}
