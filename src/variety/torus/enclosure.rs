//! Discs that hold the logarithms of an exact point on each component.
//!
//! The Smith form solves x^A = b as log x = Σ q_v log v, over the distinct right sides v and with exact rational
//! vectors q_v. So the only errors are those of the enclosures of the logarithms.

use std::f64::consts::TAU;

use dashu_base::BitTest;
use dashu_int::IBig;
use indexmap::IndexMap;
use num_complex::Complex64;

use super::consistency::{self, Consistency};
use super::{Parametrization, Variety, base_point};
use crate::arithmetic::interval::{Constants, Discs, Fixed};
use crate::arithmetic::logarithm::{GUARD_BITS, NonZero};
use crate::lattice::{Chart, CyclicFactor, SparseVector, turns};
use crate::system::Coefficient;

/// Which system a proof is about. Made by [`Variety::coefficient_reading`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CoefficientReading {
    /// The system as given, which has no decimals.
    Exact,
    /// The system in which each decimal is the fraction that its digits spell.
    DecimalsAsWritten,
    /// As written, the decimals contradict each other, by less than the tolerance. The proof is about a consistent
    /// system that lies about as near as [`DecimalCheck::miss`](crate::DecimalCheck::miss), or as its tolerance if it is about sums.
    MadeConsistent,
}

impl Variety {
    /// How certificates read the coefficients.
    pub fn coefficient_reading(&self) -> CoefficientReading {
        if self.decimal_check.is_some_and(|check| check.is_about_sums) {
            return CoefficientReading::MadeConsistent;
        }
        let mut binomials = self.system.binomials();
        if !binomials.iter().any(|binomial| binomial.value.is_decimal) {
            return CoefficientReading::Exact;
        }
        let (Some(check), Some(solved)) = (self.decimal_check, &self.solved) else {
            return CoefficientReading::DecimalsAsWritten;
        };
        binomials.iter_mut().for_each(|binomial| binomial.value.is_decimal = false);
        let variables = self.system.variables().len();
        let is_proved = |exact: Consistency| exact.clash.is_none() && exact.decimal_check.is_none();
        match check.miss == 0.0 && is_proved(consistency::judge(&binomials, &solved.smith, variables, 0.0)) {
            true => CoefficientReading::DecimalsAsWritten,
            false => CoefficientReading::MadeConsistent,
        }
    }
}

pub(crate) struct Enclosure {
    torsion: Vec<CyclicFactor>,
    pub(crate) constants: Constants,
    /// On component 0.
    logs: Vec<Fixed>,
}

impl Enclosure {
    /// With about `bits` good bits. The set must not be empty.
    pub(crate) fn new(variety: &Variety, chart: &Chart, bits: usize) -> Self {
        let (map, solved) =
            variety.parametrization().zip(variety.solved.as_ref()).expect("the set is not empty");
        let binomials = variety.system.binomials();
        let mut groups: IndexMap<(&Coefficient, [u64; 2]), Vec<usize>> = IndexMap::new();
        for (index, binomial) in binomials.iter().enumerate() {
            let correction = solved.corrections.get(index).copied().unwrap_or_default();
            if binomial.value != Coefficient::ONE {
                groups
                    .entry((&binomial.value, [correction.re, correction.im].map(f64::to_bits)))
                    .or_default()
                    .push(index);
            }
        }
        let denominator = solved.smith.largest_pivot();
        let numerators = |equations: &Vec<usize>| solved.numerators(equations);
        let growth =
            groups.values().map(|equations| base_point::longest(&numerators(equations))).max().unwrap_or(0);
        let growth = (growth + 1).saturating_sub(denominator.bit_len()) + groups.len().bit_len();
        let constants = Constants::new(bits + growth + GUARD_BITS);
        let mut logs = vec![constants.turn.zero(); map.exponents.len()];
        for ((value, [re, im]), equations) in &groups {
            let correction =
                constants.turn.constant(Complex64::new(f64::from_bits(*re), f64::from_bits(*im)));
            let log = value.logarithm(&constants).plus(&correction);
            for (sum, numerator) in
                logs.iter_mut().zip(numerators(equations)).filter(|(_, factor)| !factor.is_zero())
            {
                *sum = sum.plus(&log.times_integer(&numerator));
            }
        }
        let logs = logs.iter().map(|sum| sum.over_integer(&denominator).modulo(&constants.turn)).collect();
        Self { torsion: map.torsion.clone(), logs: balanced(logs, map, chart), constants }
    }

    /// The logarithms of the coordinates of one point of a component, near its balanced coefficients in modulus.
    pub(crate) fn logs(&self, component: &IBig) -> Vec<Fixed> {
        let (mut logs, turn) = (self.logs.clone(), &self.constants.turn);
        for (variable, numerator, order) in turns(&self.torsion, component) {
            logs[variable] =
                logs[variable].plus(&turn.times_integer(&numerator).over_integer(order)).modulo(turn);
        }
        debug_assert!(logs.iter().all(|log| log.approximation(0).im.abs() < TAU));
        logs
    }
}

/// Moves a point along its component, exactly, to where the moduli are those of the balanced coefficients.
fn balanced(mut logs: Vec<Fixed>, map: &Parametrization, chart: &Chart) -> Vec<Fixed> {
    let Some(zero) = logs.first().map(Fixed::zero) else { return logs };
    let combination = |row: &SparseVector, values: &[Fixed], first: &Fixed| {
        row.entries()
            .iter()
            .fold(first.clone(), |sum, (index, factor)| sum.plus(&values[*index].times_integer(factor)))
    };
    let gap = |(variable, log): (usize, &Fixed)| {
        let wanted = map.balanced_log_modulus(variable).clamp(-1e6, 1e6);
        zero.constant(wanted.into()).plus(&log.negated()).real_centre()
    };
    let gaps: Vec<Fixed> = logs.iter().enumerate().map(gap).collect();
    let shift: Vec<Fixed> = chart.left_inverse.iter().map(|row| combination(row, &gaps, &zero)).collect();
    logs.iter_mut().zip(&map.exponents).for_each(|(log, row)| *log = combination(row, &shift, log));
    logs
}
