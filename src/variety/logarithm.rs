//! Logarithms of coefficients in fixed point, at any precision.
//!
//! Powers of coefficients are never expanded: their exponents can have dozens of digits. Integer combinations
//! of fixed-point logarithms are exact, so the only error is the one that the logarithms start with.

use std::collections::HashMap;
use std::f64::consts::TAU;

use dashu_base::{BitTest, Signed};
use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;
use dashu_int::IBig;
use dashu_ratio::RBig;
use num_complex::Complex64;

use crate::lattice::nearest_quotient;
use crate::system::Coefficient;

/// The bits after the point in every logarithm that is stored.
pub(super) const STORED_BITS: usize = 128;

pub(super) type Float = FBig<HalfEven>;

/// The numbers exp(`moduli[j]` + 2πi `turns[j]`), both parts with `bits` bits after the point.
#[derive(Clone, Debug)]
pub(super) struct Logarithms {
    pub(super) moduli: Vec<IBig>,
    pub(super) turns: Vec<IBig>,
    pub(super) bits: usize,
}

impl Logarithms {
    /// Principal logarithms, each within a unit in the last place.
    pub(super) fn of<'a>(values: impl Iterator<Item = &'a Coefficient>, bits: usize) -> Self {
        let mut known = HashMap::new();
        let (moduli, turns) =
            values.map(|value| known.entry(value).or_insert_with(|| logarithm(value, bits)).clone()).unzip();
        Self { moduli, turns, bits }
    }

    pub(super) fn rounded_to(self, bits: usize) -> Self {
        let unit = IBig::ONE << (self.bits - bits);
        let round = |values: Vec<IBig>| values.iter().map(|value| nearest_quotient(value, &unit)).collect();
        Self { moduli: round(self.moduli), turns: round(self.turns), bits }
    }
}

fn logarithm(value: &Coefficient, bits: usize) -> (IBig, IBig) {
    // The whole part of a logarithm of an admissible coefficient has fewer than 32 bits.
    let precision = bits + 40;
    let float = |integer: &IBig| Float::from(integer.clone()).with_precision(precision).value();
    let ratio = |ratio: &RBig| float(ratio.numerator()) / float(ratio.denominator().as_ibig());
    let fixed = |float: Float, bits: usize| (float << bits as isize).to_int().value();
    let norm = value.norm();
    let modulus = if norm.is_one() { IBig::ZERO } else { fixed(ratio(&norm).ln(), bits - 1) };
    let turns = match value.im.is_zero() {
        true => IBig::from(value.re.is_negative()) << (bits - 1),
        // Not `atan2_unit`, which in dashu-float 0.6.2 exchanges the two diagonals below the real axis.
        false => fixed(ratio(&value.im).atan2(&ratio(&value.re)) / Float::pi(precision), bits - 1),
    };
    (modulus, turns)
}

pub(super) fn to_f64(fixed: &IBig, bits: usize) -> f64 {
    let dropped = fixed.bit_len().saturating_sub(64);
    let exponent = (dropped as i64 - bits as i64).clamp(-2000, 2000) as i32;
    (fixed >> dropped).to_f64().value() * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}

/// The fixed-point number nearest to a finite `value`.
pub(super) fn from_f64(value: f64, bits: usize) -> IBig {
    (Float::try_from(value).expect("the value is a number") << bits as isize).to_int().value()
}

/// An angle, as a fraction of a turn with [`STORED_BITS`] bits. Sums wrap around as angles do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Angle(u128);

impl Angle {
    /// The angle of `numerator / denominator` turns.
    pub(crate) fn from_ratio(numerator: &IBig, denominator: &IBig) -> Self {
        let fraction = nearest_quotient(&(numerator << STORED_BITS), denominator) & IBig::from(u128::MAX);
        Self(fraction.try_into().expect("the mask leaves 128 bits"))
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.0 = self.0.wrapping_add(other.0);
    }

    /// In fixed point, from 0 to 1.
    pub(super) fn turns(self) -> IBig {
        self.0.into()
    }

    /// From -π to π.
    pub(crate) fn radians(self) -> f64 {
        self.0.cast_signed() as f64 * (TAU * 0.5f64.powi(128))
    }

    /// The point of the unit circle, exact at the quarter turns.
    pub(crate) fn unit(self) -> Complex64 {
        let quarters = self.0.wrapping_add(1 << 125) >> 126;
        let rest = self.0.wrapping_sub(quarters << 126);
        // Less than 2^-80 of a turn is taken for rounding error.
        let rest = if rest.cast_signed().unsigned_abs() < 1 << 48 { 0 } else { rest };
        let (sin, cos) = Self(rest).radians().sin_cos();
        let (re, im) = [(cos, sin), (-sin, cos), (-cos, -sin), (sin, -cos)][quarters as usize];
        // Adding zero turns -0.0 into 0.0.
        Complex64::new(re + 0.0, im + 0.0)
    }
}
