//! A short windowed-sinc resampler for analysis: a third of a millisecond late, and clean to about -55 dB.

use std::f32::consts::PI;

use multiversion::multiversion;

use super::HOP;
use super::history::History;
use super::lanes::{LANES, Lanes, gather, total};

/// The kernel's length in periods of the lower rate.
const SPAN: f32 = 21.0;
/// What that comes to up to 48 kHz.
const USUAL_TAPS: usize = 32;
const MOST_TAPS: usize = 1024;
/// The share of the lower rate that passes.
const BANDWIDTH: f32 = 0.47;
/// Enough for every usual rate to be converted exactly.
const MOST_PHASES: u32 = 640;

pub(super) struct Resampler {
    /// The rates in lowest terms.
    from: u32,
    to: u32,
    taps: usize,
    phases: u32,
    kernels: Vec<f32>,
    input: History,
    /// Where the next output's kernel starts, in samples from the end of the input, and in parts of `to` after that.
    position: isize,
    remainder: u32,
    sums: [Lanes; HOP],
}

impl Resampler {
    /// The most samples that may be fed at once.
    pub const BLOCK: usize = 512;

    pub fn new(from: u32, to: u32) -> Self {
        let divisor = greatest_common_divisor(from, to);
        let (from, to) = (from / divisor, to / divisor);
        let narrowing = (to as f32 / from as f32).min(1.0);
        let taps = ((SPAN / narrowing) as usize).next_multiple_of(USUAL_TAPS).min(MOST_TAPS);
        let phases = to.min(MOST_PHASES);
        let kernels = (0..phases).flat_map(|p| kernel(taps, p as f32 / phases as f32, BANDWIDTH * narrowing)).collect();
        let input = History::new(taps, Self::BLOCK);
        let mut resampler =
            Self { from, to, taps, phases, kernels, input, position: 0, remainder: 0, sums: [[0.0; LANES]; HOP] };
        resampler.reset();
        resampler
    }

    pub fn reset(&mut self) {
        self.input.reset();
        self.position = 1 - self.taps as isize / 2;
        self.remainder = 0;
    }

    /// Room for more input. What was fed before must have been drained.
    pub fn feed(&mut self, count: usize) -> &mut [f32] {
        self.position -= count as isize;
        self.input.append(count)
    }

    /// Writes as much output as there is input and room for, up to a hop, and says how much.
    pub fn drain(&mut self, out: &mut [f32]) -> usize {
        drain(self, out)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn drain(resampler: &mut Resampler, out: &mut [f32]) -> usize {
    // The usual length gets code of its own, with no loop over taps.
    let count = match resampler.taps {
        USUAL_TAPS => convolve(resampler, USUAL_TAPS, out.len()),
        taps => convolve(resampler, taps, out.len()),
    };
    out.iter_mut().zip(&resampler.sums[..count]).for_each(|(out, sums)| *out = total(sums));
    count
}

#[inline(always)]
fn convolve(resampler: &mut Resampler, taps: usize, most: usize) -> usize {
    let &mut Resampler { from, to, phases, mut remainder, .. } = resampler;
    let input = resampler.input.latest((-resampler.position).max(0) as usize);
    let kernels = resampler.kernels.as_slice();
    let (whole, part) = ((from / to) as usize, from % to);
    let to_phase = (u64::from(phases) << 32).div_ceil(u64::from(to));
    let (mut start, mut count) = (0, 0);
    for sums in &mut resampler.sums[..most] {
        let Some(samples) = input.get(start..start + taps) else { break };
        let phase = ((u64::from(remainder) * to_phase) >> 32) as usize;
        *sums = gather(samples, &kernels[phase * taps..][..taps], |sample, tap| sample * tap);
        count += 1;
        remainder += part;
        let carry = remainder >= to;
        remainder -= if carry { to } else { 0 };
        start += whole + usize::from(carry);
    }
    resampler.position += start as isize;
    resampler.remainder = remainder;
    count
}

/// A low-pass with unit gain, centred `offset` samples after the last tap of its first half.
pub(super) fn kernel(taps: usize, offset: f32, cutoff: f32) -> Vec<f32> {
    let tap = |i: usize| {
        let x = i as f32 + 1.0 - (taps / 2) as f32 - offset;
        let angle = 2.0 * PI * cutoff * x;
        let window = (1.0 - (2.0 * x / taps as f32).powi(2)).powi(3);
        if angle.abs() < 1e-4 { window } else { window * angle.sin() / angle }
    };
    let mut kernel: Vec<f32> = (0..taps).map(tap).collect();
    let gain: f32 = kernel.iter().sum();
    kernel.iter_mut().for_each(|tap| *tap /= gain);
    kernel
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
