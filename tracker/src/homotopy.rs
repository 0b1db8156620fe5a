//! What all paths share, and the choice of arithmetic for a batch of them.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};
use qd::Quad;

use crate::complex::Complex;
use crate::real::Real;
use crate::stepper::{Arrival, Stepper};
use crate::vector::Vector;
use crate::{Effort, Endpoint, Failure, Start, refine};

/// The matrices C and P of C · exp(P z + o + h τ).
///
/// The Jacobian is factored without pivoting, which is stable when the rows of C are dense and random.
#[derive(Clone, Debug)]
pub struct Homotopy {
    pub(crate) unknowns: usize,
    /// C, column after column.
    pub(crate) coefficients: Vec<Complex64>,
    /// The non-zero entries of each row of P.
    pub(crate) by_term: Vec<Vec<(usize, f64)>>,
    /// The non-zero entries of each column of P.
    pub(crate) by_unknown: Vec<Vec<(usize, f64)>>,
}

impl Homotopy {
    /// `coefficients` has a row for each equation, and there are as many unknowns as equations. For each term,
    /// `exponents` lists its unknowns with their integer exponents.
    ///
    /// # Panics
    /// If the sizes do not agree.
    pub fn new(coefficients: &[Vec<Complex64>], exponents: &[Vec<(usize, f64)>]) -> Self {
        assert!(coefficients.iter().all(|row| row.len() == exponents.len()), "a coefficient for each term");
        let mut by_unknown = vec![Vec::new(); coefficients.len()];
        for (term, entries) in exponents.iter().enumerate() {
            entries.iter().for_each(|&(unknown, exponent)| by_unknown[unknown].push((term, exponent)));
        }
        Self {
            unknowns: coefficients.len(),
            coefficients: (0..exponents.len())
                .flat_map(|term| coefficients.iter().map(move |row| row[term]))
                .collect(),
            by_term: exponents.to_vec(),
            by_unknown,
        }
    }

    /// The coefficients of one term in all equations.
    #[inline(always)]
    pub fn column(&self, term: usize) -> &[Complex64] {
        &self.coefficients[term * self.unknowns..][..self.unknowns]
    }

    /// Follows each path to τ = 0 on the calling thread, and returns the endpoints in the same order.
    ///
    /// # Panics
    /// If the sizes in a start are not those of this homotopy.
    pub fn track(&self, starts: &[Start], effort: Effort, arch: Arch) -> Vec<Endpoint> {
        self.check_sizes(starts);
        arch.dispatch(Batch { homotopy: self, starts, effort })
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
        arch.dispatch(Refinement { homotopy: self, starts, arrivals: ends.iter().map(arrival).collect() })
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
            let exponents = self.by_term[term].iter();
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
        self.by_term.len()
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
        for &(unknown, exponent) in &self.by_term[term] {
            sum = sum.plus_scaled(z[unknown], base.re.splat(exponent));
        }
        sum
    }
}

struct Batch<'a> {
    homotopy: &'a Homotopy,
    starts: &'a [Start],
    effort: Effort,
}

impl Batch<'_> {
    #[inline(always)]
    fn run<R: Real>(self, zero: R) -> Vec<Endpoint> {
        let arrivals = Stepper::new(self.homotopy, self.effort.settings(), zero).follow(self.starts);
        refine::refine(self.homotopy, self.starts, &arrivals, zero)
    }

    #[inline(never)]
    fn run_in_double_double(self) -> Vec<Endpoint> {
        self.run(Quad::ZERO)
    }
}

impl WithSimd for Batch<'_> {
    type Output = Vec<Endpoint>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Endpoint> {
        if self.effort == Effort::Precise {
            self.run_in_double_double()
        } else {
            self.run(Vector::zero(simd))
        }
    }
}

struct Refinement<'a> {
    homotopy: &'a Homotopy,
    starts: &'a [Start],
    arrivals: Vec<Arrival>,
}

impl WithSimd for Refinement<'_> {
    type Output = Vec<Endpoint>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Endpoint> {
        refine::refine(self.homotopy, self.starts, &self.arrivals, Vector::zero(simd))
    }
}
