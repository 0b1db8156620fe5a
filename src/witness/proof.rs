//! Witness points as a problem for the prover: the components are its cosets, and the slice its equations.

use dashu_int::IBig;
use pulp::Arch;

use super::Slice;
use crate::Variety;
use crate::arithmetic::interval::{Constants, Fixed};
use crate::certificate::{Offsets, Prover};
use crate::variety::Enclosure;

/// The set must not be empty, and the slice must be finite and of the right shape.
pub(super) fn prover<'a>(variety: &'a Variety, slice: &Slice, arch: Arch) -> Prover<'a> {
    let binomials = variety.system().binomials();
    let longest_relation = (binomials.iter().all(|binomial| binomial.value.is_real()))
        .then(|| binomials.iter().map(|binomial| binomial.exponents.length()).fold(0.0, f64::max));
    let chart = variety.parametrization().expect("the set is not empty").chart();
    let enclose = Box::new(|chart: &_, bits| Box::new(Enclosure::new(variety, chart, bits)) as _);
    Prover::new(chart, slice.rows(), longest_relation, enclose, arch)
}

impl Offsets for Enclosure {
    fn constants(&self) -> &Constants {
        &self.constants
    }

    fn of_coset(&self, number: &IBig) -> Vec<Fixed> {
        self.logs(number)
    }
}
