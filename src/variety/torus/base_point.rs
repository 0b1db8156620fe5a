//! One solution of x^A = b, in logarithms: the coefficients of the parametrization of component 0.

use dashu_base::{Abs, BitTest};
use dashu_int::IBig;
use rand::RngExt;

use crate::arithmetic::Purpose;
use crate::arithmetic::logarithm::{self, Logarithms, STORED_BITS};
use crate::lattice::{FloatRows, Smith, SparseVector};

/// Solves the linear system on logarithms, which `right_sides` gives at the precision asked for.
pub(super) fn solve(smith: &Smith, right_sides: impl FnOnce(usize) -> Logarithms) -> Logarithms {
    // The solve is linear, so the image of a random vector shows how much it can amplify rounding errors.
    // The vector's own 64 bits are the margin.
    let mut generator = Purpose::Sampling.generator(0, 0);
    let scale = smith.largest_pivot();
    let probe = (0..smith.height()).map(|_| &scale * generator.random::<i64>()).collect();
    let bits = STORED_BITS + longest(&smith.solve_rounded(probe));
    let Logarithms { moduli, turns, .. } = right_sides(bits);
    Logarithms { moduli: smith.solve_rounded(moduli), turns: smith.solve_rounded(turns), bits }
        .rounded_to(STORED_BITS)
}

/// The length in bits of the longest value.
pub(super) fn longest(values: &[IBig]) -> usize {
    values.iter().map(BitTest::bit_len).max().unwrap_or(0)
}

/// Rescales the parameters so that the log moduli are as small as they can be. The shift is found in floating
/// point, but applied exactly, so the result is a solution however good the shift is.
pub(super) fn balance(log_moduli: &[IBig], kernel: &[SparseVector]) -> Vec<IBig> {
    let size = |moduli: &[IBig]| moduli.iter().map(|value| value * value).sum::<IBig>();
    let mut best = log_moduli.to_vec();
    if best.iter().all(IBig::is_zero) {
        return best;
    }
    let matrix = FloatRows::new(kernel, log_moduli.len());
    loop {
        // Only the leading bits steer the shift, so that nothing overflows.
        let bits = longest(&best);
        let leading: Vec<f64> = best.iter().map(|value| logarithm::to_f64(value, bits)).collect();
        let mut shifted = best.clone();
        for (vector, shift) in kernel.iter().zip(matrix.solve_gram(&matrix.times(&leading))) {
            let shift = logarithm::from_f64(shift, bits);
            vector.entries().iter().for_each(|(index, exponent)| shifted[*index] -= exponent * &shift);
        }
        if size(&shifted) * 16u8 >= size(&best) * 15u8 {
            // Least squares can make the largest larger, and it is the largest that must fit in a double.
            let largest = |moduli: &[IBig]| moduli.iter().map(Abs::abs).max();
            return if largest(&best) < largest(log_moduli) { best } else { log_moduli.to_vec() };
        }
        best = shifted;
    }
}
