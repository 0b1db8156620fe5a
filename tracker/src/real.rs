//! The arithmetic that the tracker is written in: a real number for each of several paths.

use std::ops::{Add, Div, Mul, Neg, Sub};

use qd::Quad;

use crate::float::Float;

/// The most lanes that any [`Real`] has.
pub(crate) const MOST_LANES: usize = 16;

/// Every operation works lane by lane, and is rounded in the same way on every instruction set.
pub(crate) trait Real:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// In which the homotopy's matrices are read.
    type Float: Float;
    const LANES: usize;

    /// `value` in every lane. `self` only vouches for the instruction set.
    fn broadcast(self, value: Self::Float) -> Self;
    fn lane(&self, lane: usize) -> Quad;
    /// Rounds `value` to the precision of the type.
    fn set_lane(&mut self, lane: usize, value: Quad);
    /// `self + a * b`.
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// `self - a * b`.
    fn minus_product(self, a: Self, b: Self) -> Self;
    /// `then` where `self < other`, and `otherwise` elsewhere, as in a lane with a NaN.
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self;
    /// For arguments whose exponential is a normal number.
    fn exp(self) -> Self;
    fn sin_cos(self) -> (Self, Self);

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        self.broadcast(Self::Float::rounded(value))
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> f64 {
        self.lane(lane).0
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: f64) {
        self.set_lane(lane, Quad(value, 0.0));
    }

    /// The larger of the two, or `other` if either is NaN.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        other.if_less(self, self, other)
    }
}
