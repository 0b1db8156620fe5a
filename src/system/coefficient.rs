//! Gaussian rationals that remember whether a decimal went into them.

use std::fmt;
use std::ops::{Add, Mul, Neg};

use dashu_base::{Abs, BitTest, Signed};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Coefficient {
    pub(crate) re: RBig,
    pub(crate) im: RBig,
    /// The value is held exactly as typed, but stands for a number known only approximately.
    pub(crate) is_decimal: bool,
}

impl Coefficient {
    pub(crate) const ONE: Self = Self { re: RBig::ONE, im: RBig::ZERO, is_decimal: false };
    pub(crate) const I: Self = Self { re: RBig::ZERO, im: RBig::ONE, is_decimal: false };

    pub(crate) fn integer(value: IBig) -> Self {
        Self { re: value.into(), ..Self::ONE }
    }

    pub(crate) fn decimal(value: RBig) -> Self {
        Self { re: value, im: RBig::ZERO, is_decimal: true }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub(crate) fn norm(&self) -> RBig {
        &self.re * &self.re + &self.im * &self.im
    }

    /// Whether this is ±1 or ±i, whose powers do not grow.
    pub(crate) fn is_unit(&self) -> bool {
        self.re.is_int() && self.im.is_int() && self.norm().is_one()
    }

    /// The length of the longest numerator or denominator.
    pub(crate) fn bits(&self) -> usize {
        let bits = |part: &RBig| part.numerator().bit_len().max(part.denominator().bit_len());
        bits(&self.re).max(bits(&self.im))
    }

    /// The inverse of a non-zero coefficient.
    pub(crate) fn inverse(&self) -> Self {
        let norm = self.norm();
        Self { re: &self.re / &norm, im: -&self.im / &norm, is_decimal: self.is_decimal }
    }

    pub(crate) fn pow(&self, exponent: usize) -> Self {
        if self.im.is_zero() {
            let re = RBig::from_parts(self.re.numerator().pow(exponent), self.re.denominator().pow(exponent));
            return Self { re, ..self.clone() };
        }
        (0..usize::BITS - exponent.leading_zeros()).rev().fold(Self::ONE, |power, bit| {
            let square = &power * &power;
            if exponent >> bit & 1 == 1 { &square * self } else { square }
        })
    }

    /// Whether it is printed with a minus sign in front.
    pub(super) fn looks_negative(&self) -> bool {
        self.re.is_negative() || (self.re.is_zero() && self.im.is_negative())
    }

    fn write_part(&self, f: &mut fmt::Formatter<'_>, part: &RBig) -> fmt::Result {
        if !self.is_decimal {
            return write!(f, "{part}");
        }
        let mut odd_part = part.denominator().clone();
        let places = [2u8, 5].map(|prime| odd_part.remove_word(prime.into()).unwrap_or(0)).into_iter().max();
        let places = places.unwrap_or(0);
        if !odd_part.is_one() {
            return write!(f, "{}.0/{}", part.numerator(), part.denominator());
        }
        let digits = (part.numerator().abs() * UBig::from(10u8).pow(places) / part.denominator()).to_string();
        let sign = if part.is_negative() { "-" } else { "" };
        let significant = digits.trim_end_matches('0');
        let exponent = digits.len() as isize - 1 - places as isize;
        if (-5..16).contains(&exponent) {
            let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
            let (whole, fraction) = padded.split_at(padded.len() - places);
            write!(f, "{sign}{whole}.{fraction:0<1}")
        } else {
            let (first, rest) = significant.split_at(1);
            write!(f, "{sign}{first}{}{rest}e{exponent}", if rest.is_empty() { "" } else { "." })
        }
    }
}

/// Prints text that reads back as the same value, a decimal as a decimal.
impl fmt::Display for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.im.is_zero() {
            return self.write_part(f, &self.re);
        }
        let mut imaginary = self.im.clone();
        if !self.re.is_zero() {
            f.write_str("(")?;
            self.write_part(f, &self.re)?;
            f.write_str(if imaginary.is_negative() { " - " } else { " + " })?;
            imaginary = imaginary.abs();
        }
        if self.is_decimal || !imaginary.is_one() {
            self.write_part(f, &imaginary)?;
            f.write_str("*")?;
        }
        f.write_str(if self.re.is_zero() { "I" } else { "I)" })
    }
}

impl Add for &Coefficient {
    type Output = Coefficient;

    fn add(self, other: Self) -> Coefficient {
        let is_decimal = self.is_decimal || other.is_decimal;
        Coefficient { re: &self.re + &other.re, im: &self.im + &other.im, is_decimal }
    }
}

impl Mul for &Coefficient {
    type Output = Coefficient;

    fn mul(self, other: Self) -> Coefficient {
        Coefficient {
            re: &self.re * &other.re - &self.im * &other.im,
            im: &self.re * &other.im + &self.im * &other.re,
            is_decimal: self.is_decimal || other.is_decimal,
        }
    }
}

impl Neg for &Coefficient {
    type Output = Coefficient;

    fn neg(self) -> Coefficient {
        Coefficient { re: -&self.re, im: -&self.im, is_decimal: self.is_decimal }
    }
}
