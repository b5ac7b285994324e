//! Overlapping triangular bands over a spectrum.

use super::lanes::{LANES, gather, total};

pub(super) struct Filterbank {
    /// Each band's first bin and its number of weights, which is padded to whole vectors.
    bands: Vec<(usize, usize)>,
    weights: Vec<f32>,
}

impl Filterbank {
    /// Each band peaks at one of `corners` and reaches to its neighbours. They are counted in bins.
    pub fn new(corners: &[f32]) -> Self {
        let mut bank = Self { bands: Vec::new(), weights: Vec::new() };
        for &[low, peak, high] in corners.array_windows() {
            let first = low as usize + 1;
            let count = (high.ceil() as usize - first).next_multiple_of(LANES);
            let weight = |bin: f32| ((bin - low) / (peak - low)).min((high - bin) / (high - peak)).max(0.0);
            bank.weights.extend((first..first + count).map(|bin| weight(bin as f32)));
            bank.bands.push((first, count));
        }
        bank
    }

    #[inline(always)]
    pub fn apply<const BANDS: usize>(&self, spectrum: &[f32]) -> [f32; BANDS] {
        let mut sums = [[0.0; LANES]; BANDS];
        let mut weights = self.weights.as_slice();
        for (sums, &(first, count)) in sums.iter_mut().zip(&self.bands) {
            let (own, rest) = weights.split_at(count);
            *sums = gather(own, &spectrum[first..first + count], |weight, power| weight * power);
            weights = rest;
        }
        let mut bands = [0.0; BANDS];
        bands.iter_mut().zip(&sums).for_each(|(band, sums)| *band = total(sums));
        bands
    }
}
