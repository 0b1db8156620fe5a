//! Bertini's `witness_data`, for one variable group.
//!
//! A point x is stored as X = h (1, x), where h makes p · X = 1 for a random patch p.

use std::cmp::Reverse;

use dashu_ratio::RBig;
use num_complex::Complex64;

use super::DIALECT;
use crate::Error;
use crate::formats::export::equations::Equations;
use crate::formats::export::number::{push_count, push_parts};
use crate::formats::export::selection::Selection;

/// The precision, in bits, that marks a point of doubles.
const DOUBLE_PRECISION: &[u8] = b"52\n";
/// The condition number, the corank, the smallest non-zero and the largest zero singular value, the type
/// (nonsingular) and the multiplicity. The two estimates are not computed; Bertini's own files have 1 there too.
const NONSINGULAR: &[u8] = b"1.0\n0\n1.0\n0.0\n10\n1\n";
/// The type of the numbers that follow the points.
const RATIONAL: u8 = 2;

/// The text before all codimensions.
pub(super) fn opening(variables: usize, codimensions: usize) -> String {
    format!("{}\n{codimensions}\n", variables + 1)
}

/// The text after the points of all of them.
pub(super) fn middle() -> String {
    format!("-1\n\n{RATIONAL}\n")
}

/// That of one codimension.
pub(super) struct WitnessData {
    /// The text before the points.
    pub(super) head: String,
    /// The text after the [`middle`].
    pub(super) tail: String,
    patch: Vec<Complex64>,
}

impl WitnessData {
    pub(super) fn new(
        selection: &Selection,
        equations: &Equations,
        random_unit: &mut impl FnMut() -> Complex64,
    ) -> Self {
        let (width, dimension) = (selection.summary.variables.len() + 1, selection.dimension());
        let codimension = width - 1 - dimension;
        let head = format!("{codimension}\n{}\n", selection.summary.points);

        // Bertini adds random multiples of the equations of lowest degree to the others, and makes up the
        // differences of degree with powers of the homogenizing coordinate.
        let mut degrees: Vec<u32> =
            equations.polynomials.iter().map(|polynomial| polynomial.degree).collect();
        degrees.sort_by_key(|&degree| Reverse(degree));
        let (kept, added) = degrees.split_at(codimension);
        let mut tail = format!("{codimension} {}\n", added.len());
        tail += &block((0..codimension * added.len()).map(|_| random_unit()));
        tail.extend(kept.iter().flat_map(|high| added.iter().map(move |low| format!("{}\n", high - low))));

        let homogenizing = (0..width).map(|index| Complex64::from(f64::from(index == 0)));
        tail += &format!("{width}\n{}0 0\n", block(homogenizing));
        let mut slice = selection.slice().rows();
        slice.iter_mut().for_each(|row| row.rotate_right(1));
        tail += &format!("{dimension} {width}\n{}", block(slice.into_iter().flatten()));
        let patch: Vec<Complex64> = (0..width).map(|_| random_unit()).collect();
        tail += &format!("{width}\n{}", block(patch.iter().copied()));
        Self { head, tail, patch }
    }

    pub(super) fn push_point(&self, out: &mut Vec<u8>, point: &[Complex64], set: usize) -> Result<(), Error> {
        let on_patch =
            self.patch[0] + self.patch[1..].iter().zip(point).map(|(p, x)| p * x).sum::<Complex64>();
        let (scale, start) = (on_patch.finv(), out.len());
        out.extend_from_slice(DOUBLE_PRECISION);
        for &x in [Complex64::ONE].iter().chain(point) {
            let coordinate = x * scale;
            if x != Complex64::ZERO && !coordinate.l1_norm().is_normal() {
                return Err(
                    DIALECT.refusal("the homogeneous coordinates of a point leave the range of doubles")
                );
            }
            push_parts(out, coordinate, ["", " ", "\n"]);
        }
        // The approximation before the last.
        out.extend_from_within(start..);
        out.extend_from_slice(NONSINGULAR);
        push_count(out, set as u64);
        // It needs no deflation.
        out.extend_from_slice(b"\n0\n");
        Ok(())
    }
}

/// A line for each number, its parts as the fractions that the doubles are, and an empty line.
fn block(values: impl Iterator<Item = Complex64>) -> String {
    let exact = |part: f64| RBig::try_from(part).expect("slices and units are finite");
    values.map(|value| format!("{} {}\n", exact(value.re), exact(value.im))).collect::<String>() + "\n"
}
