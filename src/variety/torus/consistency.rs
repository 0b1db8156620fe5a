//! Whether x^A = b has a solution: b^q must be 1 for every integer relation q among the exponent vectors.

use std::f64::consts::TAU;

use dashu_base::BitTest;
use dashu_int::IBig;
use num_complex::Complex64;

use super::coprime;
use crate::arithmetic::logarithm::{self, Angle, Logarithms, STORED_BITS};
use crate::lattice::{FloatRows, Smith, SparseVector, reduce_basis};
use crate::system::{Binomial, Coefficient};

/// Each equation that is tried for removal from a clash costs a Smith form.
const MOST_CULPRITS_TO_SIFT: usize = 48;

/// Equations that have no common solution without a zero coordinate.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clash {
    /// Their places in the system, counted from 0. An equation that stands alone has a single term.
    pub equations: Vec<usize>,
}

/// How the consistency conditions that decimals enter were judged.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DecimalCheck {
    /// The relative tolerance in force.
    pub tolerance: f64,
    /// The largest relative miss among those conditions. Above the tolerance, the set is empty.
    pub miss: f64,
}

pub(super) struct Consistency {
    pub(super) clash: Option<Clash>,
    pub(super) decimal_check: Option<DecimalCheck>,
    /// What to add to the logarithm of each right side so that the conditions hold; empty if nothing.
    pub(super) corrections: Vec<Complex64>,
}

pub(super) fn judge(binomials: &[Binomial], smith: &Smith, variables: usize, tolerance: f64) -> Consistency {
    let exactly = |clash| Consistency { clash, decimal_check: None, corrections: Vec::new() };
    let exact: Vec<Binomial> =
        binomials.iter().filter(|binomial| !binomial.value.is_decimal).cloned().collect();
    if exact.len() == binomials.len() {
        return exactly(exact_clash(binomials, smith, variables));
    }
    // The exact equations go first and alone: a decimal must not lend them its tolerance.
    if let Some(clash) = exact_clash(&exact, &Smith::new(exponent_rows(&exact), variables), variables) {
        return exactly(Some(clash));
    }
    // A long relation would magnify the decimals' errors.
    let mut relations = smith.relations();
    reduce_basis(&mut relations, binomials.len());
    relations.retain(|relation| relation.indices().any(|index| binomials[index].value.is_decimal));
    if relations.is_empty() {
        return exactly(None);
    }
    let gaps = logarithmic_gaps(binomials, &relations);
    let misses: Vec<f64> = gaps.iter().map(|&gap| relative_miss(gap)).collect();
    let failing = relations.iter().zip(&misses).filter(|(_, miss)| **miss > tolerance);
    let clash = fewest_culprits(binomials, failing.map(|(relation, _)| relation)).as_deref().map(Clash::of);
    Consistency {
        corrections: if clash.is_some() { Vec::new() } else { corrections(binomials, &relations, &gaps) },
        decimal_check: Some(DecimalCheck { tolerance, miss: misses.into_iter().fold(0.0, f64::max) }),
        clash,
    }
}

pub(super) fn exponent_rows(binomials: &[Binomial]) -> Vec<SparseVector> {
    binomials.iter().map(|binomial| binomial.exponents.clone()).collect()
}

fn exact_clash(binomials: &[Binomial], smith: &Smith, variables: usize) -> Option<Clash> {
    let mut culprits = exact_culprits(binomials, smith)?;
    // Leaves out one equation at a time, for as long as the rest still clash.
    let mut needed = 0;
    while needed < culprits.len() && culprits.len() <= MOST_CULPRITS_TO_SIFT {
        let rest = [&culprits[..needed], &culprits[needed + 1..]].concat();
        if exact_culprits(&rest, &Smith::new(exponent_rows(&rest), variables)).is_some() {
            culprits = rest;
        } else {
            needed += 1;
        }
    }
    Some(Clash::of(&culprits))
}

fn exact_culprits(binomials: &[Binomial], smith: &Smith) -> Option<Vec<Binomial>> {
    if binomials.iter().all(|binomial| binomial.value == Coefficient::ONE) {
        return None;
    }
    let relations = smith.relations();
    let values: Vec<&Coefficient> = binomials.iter().map(|binomial| &binomial.value).collect();
    let verdicts = relations.iter().zip(coprime::products_are_one(&values, &relations));
    fewest_culprits(binomials, verdicts.filter(|(_, holds)| !holds).map(|(relation, _)| relation))
}

/// The equations of the shortest of the failing relations.
fn fewest_culprits<'a>(
    binomials: &[Binomial],
    failing: impl Iterator<Item = &'a SparseVector>,
) -> Option<Vec<Binomial>> {
    let relation = failing.min_by_key(|relation| relation.entries().len())?;
    Some(relation.indices().map(|index| binomials[index].clone()).collect())
}

impl Clash {
    fn of(culprits: &[Binomial]) -> Self {
        Self { equations: culprits.iter().map(|binomial| binomial.equation).collect() }
    }
}

fn logarithms(binomials: &[Binomial], bits: usize) -> Logarithms {
    Logarithms::of(binomials.iter().map(|Binomial { value, .. }| [&value.re, &value.im]), bits)
}

/// The principal logarithm of b^q for each relation q.
fn logarithmic_gaps(binomials: &[Binomial], relations: &[SparseVector]) -> Vec<Complex64> {
    let longest = relations.iter().map(|relation| relation.norm_squared().bit_len()).max().unwrap_or(0);
    let logs = logarithms(binomials, 2 * STORED_BITS + longest);
    // What is left of an exact cancellation is rounding error, far below this.
    let denoised = |part: f64| if part.abs() < 1e-36 { 0.0 } else { part };
    let gap = |relation: &SparseVector| {
        let modulus = logarithm::to_f64(&relation.dot_dense(&logs.moduli), logs.bits);
        let angle = Angle::from_ratio(&relation.dot_dense(&logs.turns), &(IBig::ONE << logs.bits));
        Complex64::new(denoised(modulus), denoised(angle.radians()))
    };
    relations.iter().map(gap).collect()
}

/// |exp(gap) - 1| without cancellation, for whichever of b^q and its inverse is the smaller.
pub(super) fn relative_miss(gap: Complex64) -> f64 {
    let shrink = -gap.re.abs();
    shrink.exp_m1().hypot(2.0 * (shrink / 2.0).exp() * (gap.im / 2.0).sin())
}

/// The smallest change to the decimal right sides that closes the gaps. The exact ones stay as they are.
fn corrections(binomials: &[Binomial], relations: &[SparseVector], gaps: &[Complex64]) -> Vec<Complex64> {
    let decimal_part = |relation: &SparseVector| {
        relation.entries().iter().filter(|(index, _)| binomials[*index].value.is_decimal).cloned().collect()
    };
    let matrix = FloatRows::new(&relations.iter().map(decimal_part).collect::<Vec<_>>(), binomials.len());
    let closing = |part: fn(&Complex64) -> f64| {
        matrix.combine(&matrix.solve_gram(&gaps.iter().map(|gap| -part(gap)).collect::<Vec<_>>()))
    };
    let changes =
        closing(|gap| gap.re).into_iter().zip(closing(|gap| gap.im)).map(|(re, im)| Complex64::new(re, im));
    changes.map(|change| if change.is_finite() { change } else { Complex64::ZERO }).collect()
}

impl Consistency {
    /// The logarithms of the right sides, corrected.
    pub(super) fn right_sides(&self, binomials: &[Binomial], bits: usize) -> Logarithms {
        let mut logs = logarithms(binomials, bits);
        for (index, correction) in self.corrections.iter().enumerate() {
            logs.moduli[index] += logarithm::from_f64(correction.re, bits);
            logs.turns[index] += logarithm::from_f64(correction.im / TAU, bits);
        }
        logs
    }
}
