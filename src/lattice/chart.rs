//! The inverse of a one-to-one monomial map: from a point on or near its image back to the parameters.

use dashu_int::IBig;
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::{FloatRows, Smith, SparseVector, reduce_basis, transpose};
use crate::arithmetic::{dot, log_of, logarithm, principal};

/// A row of the left inverse is shortened if its squared length passes this.
const LONG: u32 = 1 << 16;

/// Solves P z = w modulo 2πi, where P has the exponent vector of a variable in each row.
pub(crate) struct Chart {
    /// The rows of P, rounded.
    pub(crate) exponents: Vec<Vec<(usize, f64)>>,
    /// The rows of an integer matrix U with U P = I. There is one because the map is one-to-one.
    pub(crate) left_inverse: Vec<SparseVector>,
    rounded_inverse: Vec<Vec<(usize, f64)>>,
    /// (PᵀP)⁻¹ Pᵀ.
    least_squares: DMatrix<f64>,
}

impl Chart {
    pub(crate) fn new(rows: &[SparseVector], dimension: usize) -> Self {
        let variables = rows.len();
        let smith = Smith::new(transpose(rows, dimension), variables);
        let unit = |row| (0..dimension).map(|index| IBig::from(index == row)).collect();
        let mut left_inverse: Vec<SparseVector> = (0..dimension)
            .map(|row| smith.solve_rounded(unit(row)).into_iter().enumerate().collect())
            .collect();
        if left_inverse.iter().any(|row| row.norm_squared() > LONG.into()) {
            let mut kernel = smith.kernel();
            reduce_basis(&mut kernel, variables);
            left_inverse.iter_mut().for_each(|row| shorten(row, &kernel, variables));
        }
        let exponents: Vec<_> = rows.iter().map(SparseVector::to_floats).collect();
        let mut transposed = DMatrix::zeros(dimension, variables);
        for (variable, row) in exponents.iter().enumerate() {
            row.iter().for_each(|&(parameter, value)| transposed[(parameter, variable)] = value);
        }
        let gram = &transposed * transposed.transpose();
        let least_squares = (dimension > 0).then(|| gram.lu().solve(&transposed)).flatten();
        Self {
            exponents,
            rounded_inverse: left_inverse.iter().map(SparseVector::to_floats).collect(),
            left_inverse,
            least_squares: least_squares.unwrap_or_else(|| DMatrix::zeros(dimension, variables)),
        }
    }

    /// The z for which `base` + P z is nearest to the logarithm of the point, and the largest gap that is left.
    ///
    /// U picks the branch, but magnifies errors, which a step of least squares takes out again.
    pub(crate) fn parameters(&self, point: &[Complex64], base: &[Complex64]) -> (Vec<Complex64>, f64) {
        let logs: Vec<Complex64> = point.iter().zip(base).map(|(&x, base)| log_of(x) - base).collect();
        let mut z: Vec<Complex64> =
            self.rounded_inverse.iter().map(|row| principal(dot(row, &logs))).collect();
        let gaps = |z: &[Complex64]| -> Vec<Complex64> {
            logs.iter().zip(&self.exponents).map(|(log, row)| principal(log - dot(row, z))).collect()
        };
        for (gap, weights) in gaps(&z).into_iter().zip(self.least_squares.as_slice().chunks(z.len().max(1))) {
            z.iter_mut().zip(weights).for_each(|(z, weight)| *z += gap * weight);
        }
        let largest =
            gaps(&z).iter().map(|gap| gap.norm_sqr()).fold(0.0, crate::arithmetic::interval::larger);
        (z, largest.sqrt())
    }
}

/// Takes whole multiples of the basis vectors from `vector`, for as long as rounded least squares shorten it.
fn shorten(vector: &mut SparseVector, basis: &[SparseVector], width: usize) {
    let matrix = FloatRows::new(basis, width);
    loop {
        let bits = dashu_base::BitTest::bit_len(&vector.norm_squared()) / 2;
        let mut leading = vec![0.0; width];
        vector.entries().iter().for_each(|(index, value)| leading[*index] = logarithm::to_f64(value, bits));
        let mut shorter = vector.clone();
        for (row, multiple) in basis.iter().zip(matrix.solve_gram(&matrix.times(&leading))) {
            if multiple.is_finite() {
                shorter.add_multiple(&-logarithm::from_f64(multiple, bits), row);
            }
        }
        if shorter.norm_squared() >= vector.norm_squared() {
            return;
        }
        *vector = shorter;
    }
}
