//! Dot products at many lags, in the widest vectors that the processor has.

use pulp::{Arch, Simd, WithSimd};

/// Fills `out` with the dot product of `pattern` and `signal` at each lag from 0 on.
pub(super) fn correlate(arch: Arch, pattern: &[f32], signal: &[f32], out: &mut [f32]) {
    arch.dispatch(Correlate { pattern, signal, out });
}

pub(super) fn energy(arch: Arch, signal: &[f32]) -> f32 {
    let mut sum = [0.0];
    correlate(arch, signal, signal, &mut sum);
    sum[0]
}

struct Correlate<'a> {
    pattern: &'a [f32],
    signal: &'a [f32],
    out: &'a mut [f32],
}

impl WithSimd for Correlate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (pattern, pattern_rest) = S::as_simd_f32s(self.pattern);
        // Four sums at once hide the latency of each.
        let (fours, ones) = pattern.as_chunks::<4>();
        for (lag, out) in self.out.iter_mut().enumerate() {
            let (signal, signal_rest) = S::as_simd_f32s(&self.signal[lag..][..self.pattern.len()]);
            let (signal_fours, signal_ones) = signal.as_chunks::<4>();
            let [mut a, mut b, mut c, mut d] = [simd.splat_f32s(0.0); 4];
            for (x, y) in fours.iter().zip(signal_fours) {
                a = simd.mul_add_e_f32s(x[0], y[0], a);
                b = simd.mul_add_e_f32s(x[1], y[1], b);
                c = simd.mul_add_e_f32s(x[2], y[2], c);
                d = simd.mul_add_e_f32s(x[3], y[3], d);
            }
            for (&x, &y) in ones.iter().zip(signal_ones) {
                a = simd.mul_add_e_f32s(x, y, a);
            }
            *out = simd.reduce_sum_f32s(simd.add_f32s(simd.add_f32s(a, b), simd.add_f32s(c, d)));
            for (x, y) in pattern_rest.iter().zip(signal_rest) {
                *out += x * y;
            }
        }
    }
}
