//! The trace test, a numerical check of completeness that shares nothing with the certificate or the degree.
//!
//! As a slice moves parallel to itself, the sum of all its points moves linearly, and that of only some of them does
//! not. So their second derivatives cancel. With w = log x, J z' = v and J z'' = -A (x ∘ w'²) give x'' = x ∘ (w'² + w'').

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::Slice;
use crate::Parametrization;
use crate::arithmetic::Purpose;
use crate::arithmetic::dot;
use crate::arithmetic::random_unit;

pub(super) struct Motion<'a> {
    slice: &'a Slice,
    exponents: Vec<Vec<(usize, f64)>>,
    /// The velocity v of the right sides.
    velocity: Vec<Complex64>,
}

/// For each coordinate, the sum of the second derivatives, and that of the sizes of what went into them.
#[derive(Default)]
pub(super) struct Trace(Vec<(Complex64, f64)>);

impl<'a> Motion<'a> {
    pub(super) fn new(map: &Parametrization, slice: &'a Slice, seed: u64) -> Self {
        let mut generator = Purpose::Trace.generator(seed, 0);
        let speed = |(row, b): (&Vec<Complex64>, &Complex64)| match b.l1_norm() {
            0.0 => (row.iter().enumerate())
                .map(|(variable, a)| a.l1_norm() * map.balanced_log_modulus(variable).exp())
                .fold(0.0, f64::max),
            size => size,
        };
        let velocity =
            slice.a.iter().zip(&slice.b).map(|row| random_unit(&mut generator) * speed(row)).collect();
        Self { slice, exponents: map.exponents.iter().map(|row| row.to_floats()).collect(), velocity }
    }

    /// Adds a point. Where that cannot be done in doubles, the trace becomes NaN.
    pub(super) fn add(&self, trace: &mut Trace, point: &[Complex64]) {
        trace.0.resize(point.len(), Default::default());
        match self.derivatives(point) {
            Some([first, second]) => {
                for (((sum, size), x), row) in trace.0.iter_mut().zip(point).zip(&self.exponents) {
                    let (square, second) = (dot(row, first.as_slice()).powi(2), dot(row, second.as_slice()));
                    *sum += x * (square + second);
                    *size += x.l1_norm() * (square.l1_norm() + second.l1_norm());
                }
            }
            None => trace.0.fill((Complex64::ZERO, f64::NAN)),
        }
    }

    fn derivatives(&self, point: &[Complex64]) -> Option<[DVector<Complex64>; 2]> {
        let size = self.velocity.len();
        let mut terms = DMatrix::from_fn(size, point.len(), |row, variable| {
            self.slice.a[row][variable] * point[variable]
        });
        let mut velocity = DVector::from_column_slice(&self.velocity);
        for (mut row, velocity) in terms.row_iter_mut().zip(&mut velocity) {
            let scale = 1.0 / row.iter().map(|term| term.l1_norm()).fold(0.0, f64::max);
            row.iter_mut().chain([velocity]).for_each(|term| *term *= scale);
        }
        let mut jacobian = DMatrix::<Complex64>::zeros(size, size);
        for (column, row) in terms.as_slice().chunks(size).zip(&self.exponents) {
            for &(unknown, exponent) in row {
                let sums = &mut jacobian.as_mut_slice()[unknown * size..][..size];
                sums.iter_mut().zip(column).for_each(|(sum, term)| *sum += term * exponent);
            }
        }
        let factors = jacobian.lu();
        let first = factors.solve(&velocity)?;
        let squares = DVector::from_iterator(
            point.len(),
            self.exponents.iter().map(|row| -dot(row, first.as_slice()).powi(2)),
        );
        let second = factors.solve(&(terms * squares))?;
        Some([first, second])
    }
}

impl Trace {
    pub(super) fn merge(&mut self, other: Self) {
        self.0.resize(other.0.len().max(self.0.len()), Default::default());
        self.0.iter_mut().zip(other.0).for_each(|(mine, other)| *mine = (mine.0 + other.0, mine.1 + other.1));
    }

    /// How far the second derivatives are from cancelling, between 0 and 1, or NaN.
    pub(super) fn residual(&self) -> f64 {
        let shares = self.0.iter().filter(|(_, size)| *size != 0.0).map(|(sum, size)| sum.l1_norm() / size);
        shares.fold(0.0, crate::arithmetic::interval::larger)
    }
}
