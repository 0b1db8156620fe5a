//! Krawczyk's test for F(z) = W (m ∘ exp(P z)) = 0 near z = 0, where discs hold the terms m.
//!
//! Take any matrix Y near the inverse of the Jacobian, and let G = Y W diag(m). The map z - Y F(z) has the
//! derivative I - G P - G diag(exp(P z) - 1) P, and |exp(w) - 1| ≤ 2|w| for |w| ≤ 1. So it takes a box Z about 0 into
//!
//! ```text
//! K = -Y F(0) + (I - G P) Z + 2 G (P Z)².
//! ```
//!
//! If K lies strictly inside Z, the map is a contraction of Z. Then Z holds exactly one zero of F, which is
//! nonsingular and lies in K.

use crate::arithmetic::interval::{AccurateSum, Columns, Discs, add_multiple, entry, largest_magnitude};

/// How often a box is enlarged before the test is given up.
const MOST_INFLATIONS: usize = 4;

/// P, in the forms that are needed, and other things that depend only on the sizes.
pub(super) struct Exponents<D> {
    pub(super) zero: D,
    pub(super) unknowns: usize,
    /// The non-zero entries of each row.
    by_term: Vec<Vec<(usize, f64)>>,
    pub(super) matrix: Columns<D>,
    identity: Columns<D>,
}

impl<D: Discs> Exponents<D> {
    pub(super) fn new(zero: D, by_term: Vec<Vec<(usize, f64)>>, unknowns: usize) -> Self {
        let exponent = |term: usize, unknown| {
            by_term[term].iter().find(|entry| entry.0 == unknown).map_or(0.0, |entry| entry.1)
        };
        Self {
            matrix: Columns::new(&zero, by_term.len(), unknowns, |term, unknown| {
                (exponent(term, unknown).into(), 0)
            }),
            identity: Columns::new(&zero, unknowns, unknowns, |row, column| {
                (f64::from(row == column).into(), 0)
            }),
            zero,
            unknowns,
            by_term,
        }
    }
}

pub(super) struct Operator<'a, D> {
    exponents: &'a Exponents<D>,
    /// -Y F(0).
    pub(super) step: Vec<D>,
    /// I - G P.
    pub(super) defect: Columns<D>,
    /// G.
    gains: Columns<D>,
}

/// Boxes that have passed the test.
pub(super) struct Inclusion<D> {
    /// The radii of Z.
    pub(super) radii: Vec<f64>,
    /// K.
    pub(super) image: Vec<D>,
}

impl<'a, D: Discs> Operator<'a, D> {
    /// `None` if the Jacobian is singular at this precision.
    #[inline(always)]
    pub(super) fn new(exponents: &'a Exponents<D>, coefficients: &Columns<D>, terms: &[D]) -> Option<Self> {
        let Exponents { zero, unknowns, by_term, identity, .. } = exponents;
        let zeros = vec![zero.zero(); unknowns.div_ceil(D::LANES)];
        let mut jacobian = Columns::zeros(zero, *unknowns, *unknowns);
        let mut residual = AccurateSum::new(zero, zeros.clone());
        for (term, entries) in by_term.iter().enumerate() {
            let value = entry(terms, term).centre();
            residual.add_multiple(&value, coefficients.column(term));
            for &(unknown, exponent) in entries {
                let factor = value.times(&zero.constant(exponent.into()));
                for (sum, coefficient) in
                    jacobian.column_mut(unknown).iter_mut().zip(coefficients.column(term))
                {
                    sum.add_rough_product(&factor, coefficient);
                }
            }
        }
        let inverse = jacobian.rough_inverse(identity)?;
        // Y is large where a few terms dominate, but Y W is not. So the terms' radii meet Y only through Y W.
        let mut step = inverse.times(zero, &residual.total());
        let (mut gains, mut defect) = (Columns::zeros(zero, *unknowns, by_term.len()), identity.clone());
        D::multiply_centres(&inverse, coefficients, &mut gains);
        for (term, entries) in by_term.iter().enumerate() {
            let (value, gain) = (entry(terms, term), gains.column_mut(term));
            add_multiple(&mut step, &value.spread(), gain);
            for pack in gain.iter_mut() {
                *pack = pack.times(&value);
            }
            for &(unknown, exponent) in entries {
                add_multiple(defect.column_mut(unknown), &zero.constant((-exponent).into()), gain);
            }
        }
        for pack in &mut step {
            *pack = pack.negated();
        }
        Some(Self { exponents, step, defect, gains })
    }

    /// Looks for a box that passes the test, with at least these radii.
    #[inline(always)]
    pub(super) fn inclusion(&self, mut radii: Vec<f64>) -> Option<Inclusion<D>> {
        let Exponents { zero, matrix, .. } = self.exponents;
        let mut image = self.step.clone();
        for _ in 0..MOST_INFLATIONS {
            for (unknown, radius) in radii.iter_mut().enumerate() {
                *radius = crate::arithmetic::interval::larger(2.0 * magnitude(&image, unknown), *radius);
            }
            if !radii.iter().all(|&radius| radius <= 1.0) {
                return None;
            }
            let mut region = Vec::with_capacity(image.len());
            for radii in radii.chunks(D::LANES) {
                region.push(zero.about_zero(|lane| radii.get(lane).copied().unwrap_or(0.0)));
            }
            let mut changes = matrix.times(zero, &region);
            let is_small = largest_magnitude(&changes) <= 1.0;
            if !is_small {
                return None;
            }
            for change in &mut changes {
                *change = change.spread().times(&change.plus(change));
            }
            image.clone_from(&self.step);
            self.defect.add_product(&mut image, &region);
            self.gains.add_product(&mut image, &changes);
            let mut is_inside = true;
            for (unknown, &radius) in radii.iter().enumerate() {
                is_inside &= magnitude(&image, unknown) < radius;
            }
            if is_inside {
                return Some(Inclusion { radii, image });
            }
        }
        None
    }
}

#[inline(always)]
pub(super) fn magnitude<D: Discs>(vector: &[D], index: usize) -> f64 {
    vector[index / D::LANES].magnitude(index % D::LANES)
}
