//! Pitch and periodicity by YIN (de Cheveigné and Kawahara, YIN, a Fundamental Frequency Estimator for Speech and
//! Music). The difference is taken between stretches scaled to equal power, so that a decay is not aperiodic.

use arrayvec::ArrayVec;
use multiversion::multiversion;

use super::TONAL_RATE;
use super::fourier::{self, Correlator};
use super::lanes::{SILENT, dot, larger, peaks};
use crate::level::hertz_to_pitch;

/// The latest 40 ms are compared with what came up to 40 ms earlier, which reaches down to 25 Hz.
const WINDOW: usize = 640;
const LAGS: usize = 640;
pub(super) const SPAN: usize = WINDOW + LAGS;
const SHORTEST_LAG: usize = 3;

/// Overtones make a peak more pointed than a cosine. Without this allowance on what is interpolated, a bright note
/// whose period falls between two lags would lose to the octave below.
const OVERTONES: f32 = 0.7;

/// The first dip is taken that is no higher than a multiple of the deepest plus a margin.
struct Leniency(f32, f32);
const LENIENT: Leniency = Leniency(1.3, 0.1);
const STRICT: Leniency = Leniency(2.5, 0.01);

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    pub pitch: f32,
    pub low_pitch: f32,
    pub periodicity: f32,
}

/// A lag at which the sound is more like itself than at any shorter one.
#[derive(Clone, Copy)]
struct Dip {
    lag: usize,
    /// YIN's cumulative mean normalised difference.
    depth: f32,
    /// How much deeper it may really be.
    doubt: f32,
}

pub(super) struct Yin {
    correlator: Correlator,
    /// Normalised correlation by lag.
    likeness: [f32; LAGS],
}

impl Yin {
    pub fn new() -> Self {
        Self { correlator: Correlator::new(SPAN), likeness: [0.0; LAGS] }
    }

    /// Takes the latest [`SPAN`] samples.
    pub fn estimate(&mut self, samples: &[f32]) -> Estimate {
        correlate(self, samples, &samples[LAGS..]);
        let dips = self.dips();
        let Some(&deepest) = dips.last() else { return Estimate::default() };
        let first = |Leniency(ratio, margin)| {
            dips.iter().copied().find(|dip| dip.depth - dip.doubt <= ratio * deepest.depth + margin).unwrap_or(deepest)
        };
        let (dip, low) = (first(LENIENT), first(STRICT));
        let pitch = self.pitch(dip.lag);
        let low_pitch = if low.lag > dip.lag { self.pitch(low.lag) } else { pitch };
        Estimate { pitch, low_pitch, periodicity: 1.0 - dip.depth }
    }

    fn dips(&self) -> ArrayVec<Dip, { LAGS / 2 }> {
        let mut dips = ArrayVec::new();
        let (mut total, mut deepest) = (0.0, 1.0);
        let mut summed = 1;
        for lag in peaks(&self.likeness, 0.1).filter(|&lag| lag >= SHORTEST_LAG) {
            total += self.likeness[summed..=lag].iter().map(|likeness| 1.0 - likeness).sum::<f32>();
            summed = lag + 1;
            let crest = crest(self.around(lag));
            let scale = lag as f32 / total.max(SILENT);
            let depth = (1.0 - crest).max(0.0) * scale;
            if depth < deepest {
                deepest = depth;
                dips.push(Dip { lag, depth, doubt: OVERTONES * (crest - self.likeness[lag]) * scale });
            }
        }
        dips
    }

    fn around(&self, lag: usize) -> [f32; 3] {
        [self.likeness[lag - 1], self.likeness[lag], self.likeness[lag + 1]]
    }

    /// A short period is measured more finely over several of its cycles.
    fn pitch(&self, lag: usize) -> f32 {
        const FINE_ENOUGH: f32 = 48.0;
        let (mut span, mut cycles) = (lag as f32 + crest_offset(self.around(lag)), 1.0);
        while span < FINE_ENOUGH {
            let below = (2.0 * span) as usize;
            let lag = below + usize::from(self.likeness[below + 1] > self.likeness[below]);
            let [before, here, after] = self.around(lag);
            if here <= before.max(after).max(0.1) {
                break;
            }
            (span, cycles) = (lag as f32 + crest_offset(self.around(lag)), 2.0 * cycles);
        }
        hertz_to_pitch(TONAL_RATE as f32 * cycles / span)
    }
}

/// The height of the cosine through three points round a peak. A parabola falls short on high notes.
#[inline]
fn crest([before, here, after]: [f32; 3]) -> f32 {
    let cosine = ((before + after) / (2.0 * here)).max(-0.5);
    (here * here + (after - before).powi(2) / (4.0 * (1.0 - cosine * cosine)).max(1e-6)).sqrt()
}

/// How far that cosine's peak lies from the middle point.
fn crest_offset([before, here, after]: [f32; 3]) -> f32 {
    let step = ((before + after) / (2.0 * here)).clamp(-0.5, 0.999_999).acos();
    (((after - before) / (2.0 * here * step.sin())).atan() / step).clamp(-0.5, 0.5)
}

#[multiversion(targets("x86_64+avx2"))]
fn correlate(yin: &mut Yin, samples: &[f32], part: &[f32]) {
    let Yin { correlator, likeness } = yin;
    fourier::correlate(correlator, samples, part, likeness);
    // The energy of the stretch at each lag.
    let mut energies = [0.0; LAGS];
    for ((change, leaving), entering) in energies.iter_mut().zip(samples.iter().rev()).zip(samples[..LAGS].iter().rev())
    {
        *change = entering * entering - leaving * leaving;
    }
    let (own, mut energy_so_far) = (dot(part, part), dot(&samples[LAGS..], &samples[LAGS..]));
    for energy in &mut energies {
        (*energy, energy_so_far) = (energy_so_far, energy_so_far + *energy);
    }
    for (likeness, &energy) in likeness.iter_mut().zip(&energies) {
        // What is 20 dB weaker than the present is no earlier cycle of it, and its sum above is mostly rounding.
        *likeness /= (own * larger(energy, 0.01 * own)).sqrt() + SILENT;
    }
}
