//! The solutions with one set of zeros, and which of their pieces are components.
//!
//! Every condition on coefficients is decided by [`Variety`], on some of the equations as they were given.

use dashu_base::{BitTest, Gcd, RemEuclid};
use dashu_int::IBig;

use super::cosets::{Congruence, Coset, Group};
use super::incidence::sorted;
use super::pattern::{Closure, Pattern};
use super::problem::Problem;
use super::release::Release;
use crate::arithmetic::logarithm::STORED_BITS;
use crate::arithmetic::nearest_quotient;
use crate::lattice::SparseVector;
use crate::{Error, Parametrization, Variety};

/// The bits by which the error of a phase must stay below the gap between two roots of unity.
const SPARE_BITS: usize = 16;

#[derive(Debug)]
pub(super) struct Stratum {
    /// The variables that do not vanish, in increasing order.
    pub(super) kept: Vec<usize>,
    /// Of the surviving equations in those variables. Its components are the pieces.
    pub(super) variety: Variety,
    pub(super) group: Group,
    /// For each release that works on some pieces, those pieces.
    pub(super) limits: Vec<Coset>,
}

impl Stratum {
    /// The `pattern` has decided these `variables`, which are those of whole factors.
    pub(super) fn new(problem: &Problem, pattern: &mut Pattern, variables: &[usize]) -> Result<Self, Error> {
        let (zeros, kept): (Vec<usize>, Vec<usize>) = variables.iter().partition(|&&at| pattern.is_zero(at));
        let surviving = sorted(pattern.surviving.iter().copied());
        let variety = problem.variety(&surviving, &kept)?;
        let orders = |map: &Parametrization| map.torsion.iter().map(|factor| factor.order.clone()).collect();
        let group = Group(variety.parametrization().map(orders).unwrap_or_default());
        let mut stratum = Self { kept, variety, group, limits: Vec::new() };
        let mut is_tested = vec![false; problem.system.variables().len()];
        for zero in zeros {
            if let Closure::Found(release) = pattern.closure(zero, &is_tested) {
                stratum.limits.extend(stratum.limits_of(release, &surviving, problem)?);
            }
            is_tested[zero] = true;
        }
        Ok(stratum)
    }

    /// The number of pieces that are components.
    pub(super) fn components(&self, problem: &Problem) -> Result<IBig, Error> {
        match self.limits.is_empty() {
            true => Ok(self.variety.components().0.clone()),
            false => self.group.count_outside(&[], &self.limits, &problem.options),
        }
    }

    /// The pieces that are limits under a release, if any can be.
    fn limits_of(
        &self,
        release: &Release,
        surviving: &[usize],
        problem: &Problem,
    ) -> Result<Option<Coset>, Error> {
        let Some((map, exponents)) =
            self.variety.parametrization().zip(release.exponents(&problem.incidence))
        else {
            return Ok(None);
        };
        let own: Vec<SparseVector> = exponents.iter().map(|row| row.among(&self.kept)).collect();
        if !own.iter().all(|row| is_constant_on_pieces(row, map)) {
            return Ok(None);
        }
        let variables = sorted(self.kept.iter().chain(&release.variables).copied());
        let larger =
            problem.variety(&sorted(surviving.iter().chain(&release.equations).copied()), &variables)?;
        let Some(larger) = larger.parametrization() else { return Ok(None) };
        // On the larger set each condition has one value, which is that on some piece. The phase tells which.
        let mut coset = Coset::new();
        for (row, in_larger) in own.iter().zip(exponents.iter().map(|row| row.among(&variables))) {
            let Some(mut congruence) = congruence(row, map) else { continue };
            let length: IBig = row.entries().iter().map(|(_, value)| value * value.signum()).sum();
            if length.bit_len() + congruence.modulus.bit_len() + SPARE_BITS > STORED_BITS {
                let cause = "the exponents are too large to tell which roots of unity give components with zero coordinates";
                return Err(Error::InvalidOption(cause.into()));
            }
            let turns = (phase(&in_larger, larger) - phase(row, map)) * &congruence.modulus;
            congruence.residue =
                nearest_quotient(&turns, &(IBig::ONE << STORED_BITS)).rem_euclid(&congruence.modulus).into();
            coset.push(congruence);
        }
        Ok(Some(coset))
    }
}

/// Whether the monomial with these exponents is free of the parameters.
fn is_constant_on_pieces(exponents: &SparseVector, map: &Parametrization) -> bool {
    let mut sum = SparseVector::default();
    exponents
        .entries()
        .iter()
        .for_each(|(variable, power)| sum.add_multiple(power, &map.exponents[*variable]));
    sum.is_zero()
}

/// The phase of such a monomial on piece 0, in units of the stored precision of a turn.
fn phase(exponents: &SparseVector, map: &Parametrization) -> IBig {
    let angles = map.angles(&IBig::ZERO);
    exponents.entries().iter().map(|(variable, power)| power * angles[*variable].turns()).sum()
}

/// The pieces on which such a monomial has the same value as on piece 0; `None` if that is all of them.
pub(super) fn congruence(exponents: &SparseVector, map: &Parametrization) -> Option<Congruence> {
    let largest = &map.torsion.last()?.order;
    let turns = map.torsion.iter().map(|factor| exponents.dot(&factor.generator) * (largest / &factor.order));
    let weights: Vec<IBig> = turns.map(|turns| turns.rem_euclid(largest).into()).collect();
    let common = weights.iter().fold(largest.clone(), |common, weight| common.gcd(weight).into());
    (common != *largest).then(|| Congruence {
        weights: weights.iter().map(|weight| weight / &common).enumerate().collect(),
        residue: IBig::ZERO,
        modulus: largest / &common,
    })
}
