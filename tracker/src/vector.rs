//! Doubles in the lanes of a vector register.

use std::f64::consts::{FRAC_1_PI, LOG2_E};
use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::Simd;
use qd::Quad;

use crate::real::Real;

/// Adding this rounds a double to an integer, which then stands in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

const INVERSE_FACTORIALS: [f64; 22] = {
    let (mut table, mut factorial, mut k) = ([1.0; 22], 1.0, 1);
    while k < table.len() {
        factorial *= k as f64;
        table[k] = 1.0 / factorial;
        k += 1;
    }
    table
};

#[derive(Clone, Copy)]
pub(crate) struct Vector<S: Simd>(S, S::f64s);

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub(crate) fn zero(simd: S) -> Self {
        Self(simd, simd.splat_f64s(0.0))
    }

    /// Σ self^k / (first + stride k)! over `count` values of k.
    #[inline(always)]
    fn series(self, first: usize, stride: usize, count: usize) -> Self {
        let mut sum = self.splat(INVERSE_FACTORIALS[first + stride * (count - 1)]);
        for k in (0..count - 1).rev() {
            sum = self.splat(INVERSE_FACTORIALS[first + stride * k]).plus_product(sum, self);
        }
        sum
    }

    /// `self - count * period`, with the period in twice the precision.
    #[inline(always)]
    fn reduced(self, count: Self, period: Quad) -> Self {
        self.minus_product(count, self.splat(period.0)).minus_product(count, self.splat(period.1))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $instruction:ident,)*) => {$(
        impl<S: Simd> $trait for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
    )*};
}
operators! {
    Add add add_f64s,
    Sub sub sub_f64s,
    Mul mul mul_f64s,
    Div div div_f64s,
}

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self * self.splat(-1.0)
    }
}

impl<S: Simd> Real for Vector<S> {
    const LANES: usize = S::F64_LANES;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(self.0, self.0.splat_f64s(value))
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> Quad {
        Quad(bytemuck::cast_slice(std::slice::from_ref(&self.1))[lane], 0.0)
    }

    #[inline(always)]
    fn set_lane(&mut self, lane: usize, value: Quad) {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.1))[lane] = value.0;
    }

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        Self(self.0, self.0.mul_add_f64s(a.1, b.1, self.1))
    }

    #[inline(always)]
    fn minus_product(self, a: Self, b: Self) -> Self {
        Self(self.0, self.0.negate_mul_add_f64s(a.1, b.1, self.1))
    }

    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self(self.0, self.0.select_f64s(self.0.less_than_f64s(self.1, other.1), then.1, otherwise.1))
    }

    /// 2^k exp(r), with |r| ≤ ln(2) / 2.
    #[inline(always)]
    fn exp(self) -> Self {
        let simd = self.0;
        let rounder = self.splat(ROUNDER + 1023.0);
        let biased = rounder.plus_product(self, self.splat(LOG2_E));
        let power = simd.mul_u64s(simd.transmute_u64s_f64s(biased.1), simd.splat_u64s(1 << 52));
        self.reduced(biased - rounder, Quad::LN_2).series(0, 1, 14)
            * Self(simd, simd.transmute_f64s_u64s(power))
    }

    /// Those of r, with |r| ≤ π / 2, times the sign that k half turns bring.
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        let simd = self.0;
        let rounder = self.splat(ROUNDER);
        let shifted = rounder.plus_product(self, self.splat(FRAC_1_PI));
        let parity = simd.mul_u64s(simd.transmute_u64s_f64s(shifted.1), simd.splat_u64s(1 << 63));
        let parity = simd.transmute_f64s_u64s(parity);
        let angle = self.reduced(shifted - rounder, Quad::PI);
        let minus_square = -(angle * angle);
        let (sin, cos) = (angle * minus_square.series(1, 2, 11), minus_square.series(0, 2, 11));
        (Self(simd, simd.xor_f64s(sin.1, parity)), Self(simd, simd.xor_f64s(cos.1, parity)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scalar(value: f64) -> Vector<pulp::Scalar> {
        Vector::zero(pulp::Scalar::new()).splat(value)
    }

    #[test]
    fn elementary_functions_match_the_standard_library() {
        for step in -70_000..=70_000 {
            let x = f64::from(step) * 0.009_999;
            assert!((scalar(x).exp().get(0) / x.exp() - 1.0).abs() < 5e-16, "exp {x}");
            for angle in [x, x * 1e6] {
                let (sin, cos) = scalar(angle).sin_cos();
                assert!((sin.get(0) - angle.sin()).hypot(cos.get(0) - angle.cos()) < 5e-16, "angle {angle}");
            }
        }
    }
}
