//! As many numbers as the processor works on at once. With `pulp::Scalar` it is one, and gives the same bits.

use std::ops::{Add, Mul, Sub};

use pulp::Simd;

#[derive(Clone, Copy)]
pub(super) struct Wide<S: Simd>(pub S, pub S::f32s);

/// A number for every lane, or one for all.
pub(super) trait Operand<S: Simd>: Copy {
    fn lanes(self, simd: S) -> S::f32s;
}

impl<S: Simd> Operand<S> for f32 {
    #[inline(always)]
    fn lanes(self, simd: S) -> S::f32s {
        simd.splat_f32s(self)
    }
}

impl<S: Simd> Operand<S> for Wide<S> {
    #[inline(always)]
    fn lanes(self, _: S) -> S::f32s {
        self.1
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd, T: Operand<S>> $operator<T> for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.lanes(self.0)))
            }
        }
    };
}

operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);

impl Wide<pulp::Scalar> {
    pub fn one(value: f32) -> Self {
        Self(pulp::Scalar::new(), value)
    }
}

// All is inlined and there are no closures, so that it takes on the caller's instruction set.
impl<S: Simd> Wide<S> {
    /// The value in as many lanes as this has.
    #[inline(always)]
    pub fn all(self, value: f32) -> Self {
        Self(self.0, value.lanes(self.0))
    }

    #[inline(always)]
    pub fn min(self, other: impl Operand<S>) -> Self {
        Self(self.0, self.0.min_f32s(self.1, other.lanes(self.0)))
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<S>) -> Self {
        Self(self.0, self.0.max_f32s(self.1, other.lanes(self.0)))
    }

    /// `then` where this is at most `limit`, and `otherwise` elsewhere, NaN included.
    #[inline(always)]
    pub fn if_at_most(self, limit: impl Operand<S>, then: impl Operand<S>, otherwise: impl Operand<S>) -> Self {
        let simd = self.0;
        let mask = simd.less_than_or_equal_f32s(self.1, limit.lanes(simd));
        Self(simd, simd.select_f32s(mask, then.lanes(simd), otherwise.lanes(simd)))
    }

    /// Exact within four million of zero.
    #[inline(always)]
    pub fn floor(self) -> Self {
        // A sum this large has no bits left for a fraction.
        const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
        let nearest = self + ROUNDER - ROUNDER;
        nearest.if_at_most(self, nearest, nearest - 1.0)
    }
}
