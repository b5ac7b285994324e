//! How well each tempo explains the way that accents repeat.

use std::ops::Range;

use super::Recording;
use crate::analysis::Frames;
use crate::analysis::frame::{LANES, gather};

/// Beats per minute. Tempos are tried over two octaves from here.
pub(super) const SLOWEST: f32 = 55.0;
pub(super) const TEMPOS: usize = 1000;
/// Listeners tap near this tempo, give or take so many octaves.
pub(super) const PREFERRED: f32 = 112.0;
const PREFERENCE_WIDTH: f32 = 0.8;
/// Lags in beats at which a groove repeats, and their weights. Whole bars tell a beat from a dotted eighth.
const LAGS: [(f32, f32); 7] = [(0.25, 0.3), (0.5, 0.5), (1.0, 0.7), (2.0, 1.0), (4.0, 1.0), (8.0, 1.0), (16.0, 0.7)];
/// In frames.
pub(super) const LONGEST_LAG: usize = (LAGS[LAGS.len() - 1].0 * 60.0 * Frames::RATE / SLOWEST) as usize + 2;
/// The numbers of beats that loops have.
pub(super) const LOOP_LENGTHS: [usize; 10] = [2, 3, 4, 6, 8, 12, 16, 24, 32, 64];
/// After so many seconds the accents tell the tempo better than the length does.
pub(super) const SURE_AFTER: f64 = 11.0;
/// Kick and snare say more about the beat than cymbals, which mostly subdivide it.
const BAND_WEIGHTS: [f32; 3] = [0.42, 0.42, 0.16];

pub(super) fn tempo(step: f32) -> f32 {
    SLOWEST * (2.0 * step / TEMPOS as f32).exp2()
}

pub(super) fn preference(tempo: f32) -> f32 {
    (-0.5 * ((tempo / PREFERRED).log2() / PREFERENCE_WIDTH).powi(2)).exp()
}

/// How well each tempo explains a passage.
pub(super) struct Salience(pub Vec<f32>);

impl Salience {
    pub fn of(recording: &Recording, span: Range<usize>) -> Self {
        let mut correlation = vec![0.0; LONGEST_LAG];
        for (band, weight) in weighted_accents(recording, span) {
            let scale = weight / band.len().max(1) as f32;
            for (lag, sum) in correlation.iter_mut().enumerate().take(band.len()) {
                *sum += scale * dot(&band[lag..], &band[..band.len() - lag]);
            }
        }
        Self::of_correlation(&correlation)
    }

    /// From the accents' autocorrelation, up to the longest lag.
    pub fn of_correlation(correlation: &[f32]) -> Self {
        let at =
            |lag: f32| correlation[lag as usize] * (1.0 - lag.fract()) + correlation[lag as usize + 1] * lag.fract();
        let comb = |tempo: f32| {
            LAGS.iter().map(|(beats, weight)| weight * at(beats * 60.0 * Frames::RATE / tempo)).sum::<f32>()
        };
        Self((0..TEMPOS).map(|step| tempo(step as f32)).map(|tempo| preference(tempo) * comb(tempo)).collect())
    }

    pub fn mean(all: &[Self]) -> Self {
        Self((0..TEMPOS).map(|index| all.iter().map(|one| one.0[index]).sum::<f32>() / all.len() as f32).collect())
    }

    /// Seconds from beat to beat, for a passage that leans on its surroundings where it is unclear.
    pub fn period(&self, surroundings: &Self) -> f64 {
        const LEANING: f32 = 0.7;
        let score = |&index: &usize| self.0[index] + LEANING * surroundings.0[index];
        let best = (0..TEMPOS).max_by(|a, b| score(a).total_cmp(&score(b))).filter(|best| score(best) > 0.0);
        60.0 / f64::from(best.map_or(PREFERRED, |step| tempo(step as f32)))
    }
}

/// Each band's accents about their mean, and the band's weight.
pub(super) fn weighted_accents(recording: &Recording, span: Range<usize>) -> Vec<(Vec<f32>, f32)> {
    let centred = |mut band: Vec<f32>| {
        let mean = band.iter().sum::<f32>() / band.len().max(1) as f32;
        band.iter_mut().for_each(|accent| *accent -= mean);
        band
    };
    recording.accents.balanced(span).into_iter().map(centred).zip(BAND_WEIGHTS).collect()
}

/// Of slices of any one length.
pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let whole = a.len() / LANES * LANES;
    let rest: f32 = a[whole..].iter().zip(&b[whole..]).map(|(a, b)| a * b).sum();
    gather(&a[..whole], &b[..whole], |a, b| a * b).iter().sum::<f32>() + rest
}

/// How well the attacks keep to sixteenths or triplets of this beat from the very start, if as well as a loop's do.
pub(super) fn loop_fit(recording: &Recording, period: f64) -> Option<f32> {
    /// By chance, about a third of the accents lie on any grid.
    const LEAST_FIT: f32 = 0.7;
    Some(grid_fit(recording, period / 4.0).max(0.9 * grid_fit(recording, period / 3.0))).filter(|&fit| fit >= LEAST_FIT)
}

/// The share of the attacks, by strength, that lie on a grid of this many seconds.
fn grid_fit(recording: &Recording, step: f64) -> f32 {
    let tolerance = (0.17 * step).min(0.025);
    let (mut on, mut all) = (0.0, f32::MIN_POSITIVE);
    for (&attack, struck) in recording.attacks.iter().zip(&recording.struck) {
        let strength: f32 = struck.iter().sum();
        all += strength;
        on += if (attack - step * (attack / step).round()).abs() < tolerance { strength } else { 0.0 };
    }
    on / all
}
