//! What all paths share.

use num_complex::Complex64;
use pulp::Arch;
use qd::Quad;

use crate::complex::Complex;
use crate::float::Float;
use crate::real::Real;
use crate::stepper::Arrival;
use crate::{Effort, Endpoint, Failure, Start, batch};

/// An exponent magnifies the rounding of z.
const LARGEST_EXPONENT_FOR_SINGLES: f64 = 100.0;

/// The matrices C and P of C · exp(P z + o + h τ).
///
/// The Jacobian is factored without pivoting, which is stable when the rows of C are dense and random.
#[derive(Clone, Debug)]
pub struct Homotopy {
    pub(crate) unknowns: usize,
    pub(crate) doubles: Matrices<f64>,
    pub(crate) singles: Matrices<f32>,
    /// Whether the exponents are so small that singles can follow most paths.
    pub(crate) suits_singles: bool,
}

/// C and P in one precision.
#[derive(Clone, Debug)]
pub(crate) struct Matrices<F> {
    /// C, column after column.
    pub(crate) coefficients: Vec<num_complex::Complex<F>>,
    /// The non-zero entries of each row of P.
    pub(crate) by_term: Vec<Vec<(usize, F)>>,
    /// The non-zero entries of each column of P.
    pub(crate) by_unknown: Vec<Vec<(usize, F)>>,
}

impl<F: Float> Matrices<F> {
    fn new(coefficients: &[Vec<Complex64>], exponents: &[Vec<(usize, f64)>]) -> Self {
        let (mut by_term, mut by_unknown) =
            (vec![Vec::new(); exponents.len()], vec![Vec::new(); coefficients.len()]);
        for (term, entries) in exponents.iter().enumerate() {
            for &(unknown, exponent) in entries {
                by_term[term].push((unknown, F::rounded(exponent)));
                by_unknown[unknown].push((term, F::rounded(exponent)));
            }
        }
        let rounded =
            |entry: Complex64| num_complex::Complex::new(F::rounded(entry.re), F::rounded(entry.im));
        let column = |term| coefficients.iter().map(move |row: &Vec<Complex64>| rounded(row[term]));
        Self { coefficients: (0..exponents.len()).flat_map(column).collect(), by_term, by_unknown }
    }
}

impl Homotopy {
    /// `coefficients` has a row for each equation, and there are as many unknowns as equations. For each term,
    /// `exponents` lists its unknowns with their integer exponents.
    ///
    /// # Panics
    /// If the sizes do not agree.
    pub fn new(coefficients: &[Vec<Complex64>], exponents: &[Vec<(usize, f64)>]) -> Self {
        assert!(coefficients.iter().all(|row| row.len() == exponents.len()), "a coefficient for each term");
        Self {
            unknowns: coefficients.len(),
            doubles: Matrices::new(coefficients, exponents),
            singles: Matrices::new(coefficients, exponents),
            suits_singles: exponents
                .iter()
                .flatten()
                .all(|(_, exponent)| exponent.abs() <= LARGEST_EXPONENT_FOR_SINGLES),
        }
    }

    /// The coefficients of one term in all equations.
    #[inline(always)]
    pub fn column(&self, term: usize) -> &[Complex64] {
        &self.doubles.coefficients[term * self.unknowns..][..self.unknowns]
    }

    /// Follows each path to τ = 0 on the calling thread, and returns the endpoints in the same order.
    ///
    /// # Panics
    /// If the sizes in a start are not those of this homotopy.
    pub fn track(&self, starts: &[Start], effort: Effort, arch: Arch) -> Vec<Endpoint> {
        self.check_sizes(starts);
        batch::track(self, starts, effort, arch)
    }

    /// The τ at which a path's start is close enough to it for Newton's method.
    pub fn first_tau(&self, start: &Start, effort: Effort) -> f64 {
        self.tau_at_depth(start, effort.settings().start_depth(0))
    }

    /// Finishes paths that were tracked elsewhere, given each one's z at τ = 0, by Newton's method. No steps are
    /// counted.
    ///
    /// # Panics
    /// If the sizes are not those of this homotopy, or the two lists differ in length.
    pub fn refine(&self, starts: &[Start], ends: &[Option<Vec<Complex64>>], arch: Arch) -> Vec<Endpoint> {
        self.check_sizes(starts);
        assert!(ends.len() == starts.len() && ends.iter().flatten().all(|z| z.len() == self.unknowns));
        let arrival = |end: &Option<Vec<Complex64>>| Arrival {
            z: end
                .as_ref()
                .map(|z| z.iter().map(|z| [Quad(z.re, 0.0), Quad(z.im, 0.0)]).collect())
                .ok_or(Failure::NoEnd),
            accepted_steps: 0,
            rejected_steps: 0,
        };
        batch::refined(self, &Vec::from_iter(starts), ends.iter().map(arrival).collect(), arch)
    }

    fn check_sizes(&self, starts: &[Start]) {
        for start in starts {
            let sizes = (start.z.len(), start.offsets.len(), start.heights.len());
            assert_eq!(
                sizes,
                (self.unknowns, self.terms(), self.terms()),
                "the start belongs to this homotopy"
            );
        }
    }

    /// The last τ at which every term outside the cell lies `depth` below every term in it.
    pub(crate) fn tau_at_depth(&self, start: &Start, depth: f64) -> f64 {
        if let Some(tau) = start.tau {
            return tau;
        }
        let level = |term: usize| {
            let exponents = self.doubles.by_term[term].iter();
            exponents.fold(start.offsets[term].re, |sum, &(unknown, exponent)| {
                sum + exponent * start.z[unknown].re
            })
        };
        let terms = 0..start.heights.len();
        let floor =
            terms.clone().filter(|&term| start.heights[term] == 0.0).map(level).fold(f64::INFINITY, f64::min);
        let outside = terms.filter(|&term| start.heights[term] > 0.0);
        outside.map(|term| (floor - depth - level(term)) / start.heights[term]).fold(0.0, f64::min)
    }

    #[inline(always)]
    pub(crate) fn terms(&self) -> usize {
        self.doubles.by_term.len()
    }

    /// `base` plus one entry of P z.
    #[inline(always)]
    pub(crate) fn add_exponents<R: Real>(
        &self,
        term: usize,
        z: &[Complex<R>],
        base: Complex<R>,
    ) -> Complex<R> {
        let mut sum = base;
        for &(unknown, exponent) in &R::Float::matrices(self).by_term[term] {
            sum = sum.plus_scaled(z[unknown], base.re.broadcast(exponent));
        }
        sum
    }
}
