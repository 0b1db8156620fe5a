//! The rung in double precision, for the instruction set that is chosen at run time.

use dashu_int::IBig;
use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use super::rung::{Candidate, Rung, Setback, Solution};
use super::{Component, Cut};
use crate::Variety;
use crate::interval::{Discs, Doubles, Fixed};

pub(super) trait FirstRung: Send + Sync {
    fn exact_logs(&self, component: &IBig) -> Vec<Fixed>;
    fn solve(&self, cut: &Cut, component: &Component, candidate: &Candidate) -> Result<Solution, Setback>;
}

pub(super) fn new(variety: &Variety, cut: &Cut, arch: Arch) -> Box<dyn FirstRung> {
    arch.dispatch(Making { variety, cut })
}

struct Making<'a> {
    variety: &'a Variety,
    cut: &'a Cut,
}

impl WithSimd for Making<'_> {
    type Output = Box<dyn FirstRung>;

    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        Box::new((simd, Rung::new(self.variety, self.cut, Doubles::zero_with(simd))))
    }
}

impl<S: Simd> FirstRung for (S, Rung<Doubles<S>>) {
    fn exact_logs(&self, component: &IBig) -> Vec<Fixed> {
        self.1.exact_logs(component)
    }

    fn solve(&self, cut: &Cut, component: &Component, candidate: &Candidate) -> Result<Solution, Setback> {
        self.0.vectorize(Solving { rung: &self.1, cut, logs: &component.discs, candidate })
    }
}

struct Solving<'a, S: Simd> {
    rung: &'a Rung<Doubles<S>>,
    cut: &'a Cut,
    logs: &'a [(Complex64, f64)],
    candidate: &'a Candidate,
}

impl<S: Simd> WithSimd for Solving<'_, S> {
    type Output = Result<Solution, Setback>;

    /// The instruction set is that of the rung, which carries its own token.
    #[inline(always)]
    fn with_simd<T: Simd>(self, _: T) -> Self::Output {
        let mut logs = Vec::with_capacity(self.logs.len());
        for discs in self.logs.chunks(Doubles::<S>::LANES) {
            logs.push(self.rung.zero().of_discs(discs));
        }
        self.rung.solve(self.cut, &logs, self.candidate)
    }
}
