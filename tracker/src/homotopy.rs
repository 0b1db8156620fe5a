//! What all paths share, and the choice of arithmetic for a batch of them.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};
use qd::Quad;

use crate::complex::Complex;
use crate::real::Real;
use crate::stepper::Stepper;
use crate::vector::Vector;
use crate::{Effort, Endpoint, Start, refine};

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
        for start in starts {
            let sizes = (start.z.len(), start.offsets.len(), start.heights.len());
            assert_eq!(
                sizes,
                (self.unknowns, self.terms(), self.terms()),
                "the start belongs to this homotopy"
            );
        }
        arch.dispatch(Batch { homotopy: self, starts, effort })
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
