//! Arithmetic written so that the compiler can use whatever vectors its caller was built for.
//! The order of operations is fixed, so every processor gives the same answer.

pub(in crate::analysis) const LANES: usize = 8;

/// Sums that are still to be added up.
pub(super) type Lanes = [f32; LANES];

#[inline(always)]
pub(super) fn total(lanes: &Lanes) -> f32 {
    ((lanes[0] + lanes[1]) + (lanes[2] + lanes[3])) + ((lanes[4] + lanes[5]) + (lanes[6] + lanes[7]))
}

/// Sums `term` over pairs of values. The slices are equally long, a multiple of [`LANES`].
#[inline(always)]
pub(in crate::analysis) fn gather(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> Lanes {
    debug_assert!(a.len() == b.len() && a.len().is_multiple_of(LANES));
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    sums
}

#[inline(always)]
pub(super) fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    // If the compiler sees the last additions, it narrows the whole loop to suit them.
    total(&std::hint::black_box(gather(a, b, term)))
}

#[inline(always)]
pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| a * b)
}

#[inline(always)]
pub(super) fn sum(values: &[f32]) -> f32 {
    sum_pairs(values, values, |value, _| value)
}

/// Unlike `f32::max`, one instruction: it need not care for NaN.
#[inline(always)]
pub(super) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The largest of values that are not negative.
#[inline(always)]
pub(super) fn largest(values: &[f32]) -> f32 {
    // Such floats are ordered as their bits are, and integers may be compared in any order.
    f32::from_bits(values.iter().fold(0, |top, value| top.max(value.to_bits())))
}

/// Good to 0.00001 for positive, normal numbers.
#[inline(always)]
pub(super) fn log2(x: f32) -> f32 {
    let exponent = (x.to_bits() as i32 - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((x.to_bits() as i32 - (exponent << 23)) as u32);
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let series = 2.0 + z * z * (2.0 / 3.0 + z * z * (2.0 / 5.0));
    exponent as f32 + z * series * std::f32::consts::LOG2_E
}

/// The power of digital silence, -120 dB.
pub(super) const SILENT: f32 = 1e-12;

#[inline(always)]
pub(super) fn power_to_db(power: f32) -> f32 {
    10.0 * std::f32::consts::LOG10_2 * log2(larger(power, SILENT))
}

/// The places of the local maxima above `floor`, found without a branch for each value.
#[inline(always)]
pub(super) fn peaks<const N: usize>(values: &[f32; N], floor: f32) -> impl Iterator<Item = usize> + use<N> {
    let mut flags = [0u8; N];
    for i in 1..N - 1 {
        flags[i] = u8::from((values[i] > larger(values[i - 1], floor)) & (values[i] >= values[i + 1]));
    }
    (0..N / 8).flat_map(move |group| {
        let word = u64::from_le_bytes(flags.as_chunks().0[group]);
        let words = std::iter::successors(Some(word), |word| Some(word & word.wrapping_sub(1)));
        words.take_while(|&word| word != 0).map(move |word| 8 * group + word.trailing_zeros() as usize / 8)
    })
}
