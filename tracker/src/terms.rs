//! The terms of the homotopy at one point for each lane, and Newton's method there.

use crate::complex::Complex;
use crate::float::Float;
use crate::linear::Jacobian;
use crate::matrices::Matrices;
use crate::real::Real;

pub(crate) struct Terms<'a, R: Real> {
    pub(crate) matrices: &'a Matrices<R::Float>,
    pub(crate) zero: R,
    pub(crate) logs: Vec<Complex<R>>,
    /// The largest real part among `logs`.
    pub(crate) top: R,
    /// exp(`logs` - `top`): the equations are homogeneous in the terms, so a common factor is free.
    pub(crate) values: Vec<Complex<R>>,
    pub(crate) jacobian: Jacobian<'a, R>,
}

impl<'a, R: Real> Terms<'a, R> {
    #[inline(always)]
    pub(crate) fn new(matrices: &'a Matrices<R::Float>, zero: R) -> Self {
        let logs = vec![Complex::zero(zero); matrices.terms()];
        Self {
            matrices,
            zero,
            values: logs.clone(),
            logs,
            top: zero,
            jacobian: Jacobian::new(matrices, zero),
        }
    }

    /// Brings the values up to date with the logarithms.
    #[inline(always)]
    pub(crate) fn evaluate(&mut self) {
        let mut top = self.zero.splat(f64::MIN);
        for log in &self.logs {
            top = top.max(log.re);
        }
        self.top = top;
        for (value, log) in self.values.iter_mut().zip(&self.logs) {
            let level = log.re - top;
            let modulus = level.if_less(self.zero.splat(-R::Float::NEGLIGIBLE_DEPTH), self.zero, level.exp());
            let (sin, cos) = log.im.sin_cos();
            *value = Complex { re: cos, im: sin }.scaled(modulus);
        }
    }

    #[inline(always)]
    pub(crate) fn factor(&mut self) {
        self.jacobian.factor(&self.values);
    }

    /// One step of Newton's method on `z` and on the logarithms. Returns the largest squared change of a
    /// logarithm times its weight, or NaN if the step is not finite.
    #[inline(always)]
    pub(crate) fn correct(&mut self, z: &mut [Complex<R>], weights: &[R]) -> R {
        self.jacobian.right_side().copy_from_slice(&self.values);
        let (excess, _) = self.jacobian.solve();
        let mut poison = self.zero;
        for (z, &excess) in z.iter_mut().zip(excess) {
            *z = *z - excess;
            poison = poison.plus_product(excess.norm_squared(), self.zero);
        }
        let mut largest = self.zero;
        for (term, (log, &weight)) in self.logs.iter_mut().zip(weights).enumerate() {
            let change = self.matrices.add_exponents(term, excess, Complex::zero(self.zero));
            *log = *log - change;
            largest = largest.max(change.norm_squared() * weight);
        }
        largest + poison
    }
}
