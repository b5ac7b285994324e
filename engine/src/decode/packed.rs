//! Block floating point: 16 bits a sample, scaled to each block's own peak. It holds what a lossy codec gives in half
//! the room of floats, without clipping its overshoots or coarsening its quiet tails.

use std::collections::TryReserveError;
use std::ops::Range;

/// Samples that share a scale. The scales add under 1% to the size.
const BLOCK: usize = 256;
/// A block quieter than this is kept as silence, so that no denormal number reaches the audio thread.
const FLOOR: f32 = 1e-12;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Packed {
    steps: Vec<i16>,
    scales: Vec<f32>,
    /// The start of a block that is not yet whole.
    pending: Vec<f32>,
}

impl Packed {
    pub(super) fn len(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn reserve(&mut self, total: usize) -> Result<(), TryReserveError> {
        self.steps.try_reserve_exact(total.saturating_sub(self.steps.len()))?;
        self.scales.try_reserve_exact(total.div_ceil(BLOCK).saturating_sub(self.scales.len()))
    }

    pub(super) fn extend(&mut self, samples: &[f32]) {
        let mut pending = std::mem::take(&mut self.pending);
        pending.extend_from_slice(samples);
        let whole = pending.len() / BLOCK * BLOCK;
        pending[..whole].chunks(BLOCK).for_each(|block| self.push(block));
        pending.drain(..whole);
        self.pending = pending;
    }

    pub(super) fn finish(&mut self) {
        std::mem::take(&mut self.pending).chunks(BLOCK).for_each(|block| self.push(block));
        self.steps.shrink_to_fit();
        self.scales.shrink_to_fit();
    }

    fn push(&mut self, block: &[f32]) {
        // Finite floats without their sign order as their bits do, and an integer maximum vectorises.
        let peak = f32::from_bits(block.iter().map(|s| s.abs().to_bits() as i32).fold(0, i32::max) as u32);
        let gain = if peak < FLOOR { 0.0 } else { 32767.0 / peak };
        self.steps.extend(block.iter().map(|s| nearest_i16(s * gain)));
        self.scales.push(peak.max(FLOOR) / 32767.0);
    }

    #[inline(always)]
    pub(super) fn convert(&self, span: Range<usize>, mut out: &mut [f32]) {
        let mut at = span.start;
        while at < span.end {
            let end = span.end.min((at / BLOCK + 1) * BLOCK);
            let (now, later) = out.split_at_mut(end - at);
            let scale = self.scales[at / BLOCK];
            now.iter_mut().zip(&self.steps[at..end]).for_each(|(out, &step)| *out = f32::from(step) * scale);
            (at, out) = (end, later);
        }
    }
}

/// Rounds a value that is within range. Adding 1.5 * 2^23 leaves it in the low bits, and vectorises where a cast
/// does not.
#[inline]
pub(crate) fn nearest_i16(value: f32) -> i16 {
    (value + 12_582_912.0).to_bits() as i16
}
