//! The exact rescaling that brings a point, and the terms of W there, near 1.

use std::f64::consts::LN_2;

use num_complex::Complex64;

use crate::arithmetic::{exponent_of, times_power_of_two};

/// `number` · i^`quarters`.
#[inline(always)]
pub(super) fn turned(number: Complex64, quarters: u8) -> Complex64 {
    let Complex64 { re, im } = number;
    let (re, im) = if quarters & 1 == 0 { (re, im) } else { (-im, re) };
    if quarters & 2 == 0 { Complex64::new(re, im) } else { Complex64::new(-re, -im) }
}

/// A number as i^`quarters` · 2^`exponent` · m, where |Im m| ≤ Re m and 1 ≤ Re m < 2.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    pub(super) quarters: u8,
    pub(super) exponent: i32,
    /// 2^`exponent` · m.
    pub(super) upright: Complex64,
}

impl Unit {
    fn of(number: Complex64) -> Self {
        let quarters = match number.re.abs() >= number.im.abs() {
            true => 2 * u8::from(number.re < 0.0),
            false => 1 + 2 * u8::from(number.im < 0.0),
        };
        Self { quarters, exponent: exponent_of(number), upright: turned(number, 4 - quarters) }
    }

    /// The number that has another m, rounded; or else the logarithm of its modulus, if that is out of range.
    pub(super) fn with(self, mantissa: Complex64) -> Result<Complex64, f64> {
        let number = times_power_of_two(turned(mantissa, self.quarters), self.exponent);
        match number.is_finite() && number != Complex64::ZERO {
            true => Ok(number + Complex64::ZERO),
            false => Err(f64::from(self.exponent) * LN_2),
        }
    }
}

pub(super) struct Frame {
    /// The unit of each coordinate, and then that of the constant 1.
    pub(super) units: Vec<Unit>,
    /// For each row of W, about the power of two in its largest term.
    pub(super) row_exponents: Vec<i32>,
}

impl Frame {
    /// No coordinate may be zero.
    pub(super) fn new(point: &[Complex64], coefficient_exponents: &[Vec<i32>]) -> Self {
        let units: Vec<Unit> = point.iter().chain([&Complex64::ONE]).map(|&x| Unit::of(x)).collect();
        let largest = |row: &Vec<i32>| {
            row.iter().zip(&units).map(|(entry, unit)| entry + unit.exponent).fold(i32::MIN, i32::max)
        };
        Self { row_exponents: coefficient_exponents.iter().map(largest).collect(), units }
    }

    /// The coefficient that a term has in this frame, as a number and a power of two.
    #[inline(always)]
    pub(super) fn coefficient(&self, rows: &[Vec<Complex64>], row: usize, term: usize) -> (Complex64, i32) {
        let unit = self.units[term];
        (turned(rows[row][term], unit.quarters), unit.exponent - self.row_exponents[row])
    }

    /// The terms of a row of W at the point, all divided by one power of two.
    pub(super) fn terms<'a>(
        &'a self,
        rows: &'a [Vec<Complex64>],
        row: usize,
    ) -> impl Iterator<Item = Complex64> + 'a {
        self.units.iter().enumerate().map(move |(term, unit)| {
            let (coefficient, exponent) = self.coefficient(rows, row, term);
            times_power_of_two(coefficient, exponent) * times_power_of_two(unit.upright, -unit.exponent)
        })
    }
}
