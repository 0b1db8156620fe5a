//! The Taylor series of a path, and how far it can be trusted.
//!
//! Let the terms be m(ε) = exp(w(ε)) at τ + ε. From m' = w' m, the coefficients satisfy m_k = m_0 w_k + r_k,
//! where r_k = (1/k) Σ i w_i m_(k-i) over 0 < i < k involves lower orders only. As C m_k = 0 and w_k = P z_k,
//! each order costs one solve with the corrector's factors: J z_k = -C r_k. The first order has h added to w_1.

use num_complex::Complex64;

use crate::complex::Complex;
use crate::float::Float;
use crate::real::Real;
use crate::terms::Terms;

pub(crate) const ORDER: usize = 5;

pub(crate) struct Predictor<R> {
    /// z_0 to z_ORDER at the last accepted point of each lane, order after order.
    series: Vec<Complex<R>>,
    /// The ratio of the last two orders: the inverse of the nearest singularity, as seen from that point.
    ratio: Complex<R>,
    /// k w_k and m_k for each term, from k = 1.
    log_series: Vec<[Complex<R>; ORDER]>,
    value_series: Vec<[Complex<R>; ORDER]>,
}

/// What limits the next step.
pub(crate) struct StepLimits<R> {
    /// The largest squared and weighted entry of w_ORDER.
    pub(crate) last_order: R,
    /// The largest rate at which a term rises against the dominant ones, over how far it may rise.
    pub(crate) urgency: R,
    /// The inverse square of the distance to the nearest singularity.
    pub(crate) nearness: R,
}

impl<R: Real> Predictor<R> {
    #[inline(always)]
    pub(crate) fn new(unknowns: usize, terms: usize, zero: R) -> Self {
        let zero = Complex::zero(zero);
        let log_series = vec![[zero; ORDER]; terms];
        Self {
            series: vec![zero; (ORDER + 1) * unknowns],
            ratio: zero,
            value_series: log_series.clone(),
            log_series,
        }
    }

    /// Makes one lane predict `z` for any step.
    #[inline(always)]
    pub(crate) fn rest_at(&mut self, lane: usize, z: &[Complex64]) {
        for (index, coefficient) in self.series.iter_mut().enumerate() {
            coefficient.set(lane, z.get(index).copied().unwrap_or_default());
        }
        self.ratio.set(lane, Complex64::ZERO);
    }

    /// Sums the series, with its last order continued as a geometric one.
    #[inline(always)]
    pub(crate) fn predict(&self, step: R, z: &mut [Complex<R>]) {
        let unknowns = z.len();
        let tail = Complex::splat(step, Complex64::ONE).plus_scaled(self.ratio, -step).inverse();
        for (unknown, z) in z.iter_mut().enumerate() {
            let mut sum = self.series[ORDER * unknowns + unknown] * tail;
            for order in (0..ORDER).rev() {
                sum = self.series[order * unknowns + unknown].plus_scaled(sum, step);
            }
            *z = sum;
        }
    }

    /// Expands the path at `z` in the lanes where `accepted` is positive. `closeness` is the inverse of how far
    /// each term may rise, and `weights` say how much its errors matter.
    #[inline(always)]
    pub(crate) fn expand(
        &mut self,
        terms: &mut Terms<R>,
        z: &[Complex<R>],
        heights: &[R],
        closeness: &[R],
        weights: &[R],
        accepted: R,
    ) -> StepLimits<R> {
        let zero = Complex::zero(terms.zero);
        for (stored, &z) in self.series.iter_mut().zip(z) {
            *stored = stored.replaced_where(accepted, z);
        }
        let mut urgency = terms.zero;
        for order in 1..=ORDER {
            let (factor, share) = (terms.zero.splat(order as f64), terms.zero.splat(-1.0 / order as f64));
            for (term, minus_rest) in terms.jacobian.right_side().iter_mut().enumerate() {
                let (logs, values) = (&self.log_series[term], &self.value_series[term]);
                let mut sum = if order == 1 { terms.values[term].scaled(heights[term]) } else { zero };
                for lower in 1..order {
                    sum = sum.plus_product(logs[lower - 1], values[order - lower - 1]);
                }
                *minus_rest = sum.scaled(share);
            }
            let (coefficients, minus_rests) = terms.jacobian.solve();
            for (stored, &coefficient) in self.series[order * z.len()..].iter_mut().zip(coefficients) {
                *stored = stored.replaced_where(accepted, coefficient);
            }
            for (term, &minus_rest) in minus_rests.iter().enumerate() {
                let log = terms.matrices.add_exponents(term, coefficients, zero);
                self.log_series[term][order - 1] = log.scaled(factor);
                self.value_series[term][order - 1] =
                    (zero - minus_rest).plus_product(terms.values[term], log);
            }
            if order == 1 {
                urgency = self.center_rates(&terms.values, heights, closeness, terms.zero);
            }
        }
        let (mut last_order, mut overlap, mut length) = (terms.zero, zero, terms.zero.splat(R::Float::TINY));
        for (logs, &weight) in self.log_series.iter().zip(weights) {
            let (before, last) = (logs[ORDER - 2], logs[ORDER - 1]);
            last_order = last_order.max(last.norm_squared() * weight);
            overlap = overlap.plus_product(before.conjugate().scaled(weight), last);
            length = length.plus_product(before.norm_squared(), weight);
        }
        let ratio = overlap.scaled(terms.zero.splat((ORDER - 1) as f64 / ORDER as f64) / length);
        self.ratio = self.ratio.replaced_where(accepted, ratio);
        StepLimits {
            last_order: last_order * terms.zero.splat(1.0 / ORDER.pow(2) as f64),
            urgency,
            nearness: ratio.norm_squared(),
        }
    }

    /// Completes w_1 with the heights, and subtracts the mean rate of the dominant terms. That multiplies all
    /// terms by one function, which leaves the path alone and keeps the series free of cancellation.
    #[inline(always)]
    fn center_rates(&mut self, values: &[Complex<R>], heights: &[R], closeness: &[R], zero: R) -> R {
        let (mut sum, mut mass) = (Complex::zero(zero), zero);
        for ((logs, value), &height) in self.log_series.iter_mut().zip(values).zip(heights) {
            logs[0].re = logs[0].re + height;
            let weight = value.norm_squared();
            (sum, mass) = (sum.plus_scaled(logs[0], weight), mass + weight);
        }
        let mean = sum.scaled(zero.splat(1.0) / mass);
        let mut urgency = zero;
        for (term, logs) in self.log_series.iter_mut().enumerate() {
            logs[0] = logs[0] - mean;
            self.value_series[term][0] = values[term] * logs[0];
            urgency = urgency.max(logs[0].re * closeness[term]);
        }
        urgency
    }
}
