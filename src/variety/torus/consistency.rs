//! Whether x^A = b has a solution: b^q must be 1 for every integer relation q among the exponent vectors.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use dashu_base::BitTest;
use dashu_int::IBig;
use indexmap::IndexSet;
use num_complex::Complex64;

use super::products::{self, UNPROVED_TOLERANCE, Verdict};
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
    /// If special values of the [parameters](crate::System::parameters) would give solutions: the equations that those
    /// must satisfy, in the native syntax. For a reaction network they are its conditions for detailed balance.
    pub conditions: Vec<String>,
}

/// How the consistency conditions that decimals enter were judged.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DecimalCheck {
    /// The relative tolerance in force.
    pub tolerance: f64,
    /// The largest relative miss among those conditions. Above the tolerance, the set is empty.
    pub miss: f64,
    /// Whether no decimal is the cause, but a sum of constants, for which a condition could not be proved exactly.
    pub is_about_sums: bool,
}

#[derive(Default)]
pub(super) struct Consistency {
    pub(super) clash: Option<Clash>,
    pub(super) decimal_check: Option<DecimalCheck>,
    /// What to add to the logarithm of each right side so that the conditions hold; empty if nothing.
    pub(super) corrections: Vec<Complex64>,
}

pub(super) fn judge(binomials: &[Binomial], smith: &Smith, variables: usize, tolerance: f64) -> Consistency {
    let apart = |is_kept: fn(&Coefficient) -> bool| {
        let kept: Vec<Binomial> =
            binomials.iter().filter(|binomial| is_kept(&binomial.value)).cloned().collect();
        judge(&kept, &Smith::new(exponent_rows(&kept), variables), variables, tolerance)
    };
    let has =
        |is_wanted: fn(&Coefficient) -> bool| binomials.iter().any(|binomial| is_wanted(&binomial.value));
    // A long relation would magnify the decimals' errors, and make a condition hard to read.
    let short_relations = || {
        let mut relations = smith.relations();
        reduce_basis(&mut relations, binomials.len());
        relations
    };
    if has(Coefficient::is_generic)
        && let Some(generic) = judge_parameters(binomials, &short_relations(), tolerance)
    {
        // No values help equations that clash without a parameter.
        return Some(apart(|value| !value.is_generic()))
            .filter(|plain| plain.clash.is_some())
            .unwrap_or(generic);
    }
    if !has(|value| value.is_decimal) {
        return judge_exactly(binomials, smith, variables);
    }
    // The exact equations go first and alone: a decimal must not lend them its tolerance.
    let exact = apart(|value| !value.is_decimal);
    if exact.clash.is_some() {
        return exact;
    }
    judge_decimals(binomials, short_relations(), tolerance).unwrap_or(exact)
}

fn values(binomials: &[Binomial]) -> Vec<&Coefficient> {
    binomials.iter().map(|binomial| &binomial.value).collect()
}

fn has_decimal(binomials: &[Binomial], relation: &SparseVector) -> bool {
    relation.indices().any(|index| binomials[index].value.is_decimal)
}

/// `None` if the parameters cancel from every relation. Otherwise the set is empty.
fn judge_parameters(
    binomials: &[Binomial],
    relations: &[SparseVector],
    tolerance: f64,
) -> Option<Consistency> {
    let values = values(binomials);
    let verdicts = products::judge(&values, relations);
    let with = |wanted| {
        relations.iter().zip(&verdicts).filter(move |(_, found)| **found == wanted).map(|pair| pair.0)
    };
    with(Verdict::Generic).next()?;
    if let Some(culprits) =
        fewest_culprits(binomials, with(Verdict::NotOne).filter(|q| !has_decimal(binomials, q)))
    {
        return Some(Consistency { clash: Some(Clash::of(&culprits)), ..Consistency::default() });
    }
    let decimals =
        judge_decimals(binomials, with(Verdict::NotOne).cloned().collect(), tolerance).unwrap_or_default();
    if decimals.clash.is_some() {
        return Some(decimals);
    }
    let condition = |relation: &SparseVector| match products::formed(&values, relation) {
        Some(product) => product.equation_with_one(),
        None => {
            let powers =
                relation.entries().iter().map(|(index, power)| format!("({})^({power})", values[*index]));
            powers.collect::<Vec<_>>().join("*") + " = 1"
        }
    };
    let culprits: BTreeSet<usize> = with(Verdict::Generic).flat_map(SparseVector::indices).collect();
    let conditions: IndexSet<String> = with(Verdict::Generic).map(condition).collect();
    let equations = culprits.into_iter().map(|index| binomials[index].equation).collect();
    Some(Consistency {
        clash: Some(Clash { equations, conditions: conditions.into_iter().collect() }),
        ..Consistency::default()
    })
}

/// `None` if no decimal enters the relations.
fn judge_decimals(
    binomials: &[Binomial],
    mut relations: Vec<SparseVector>,
    tolerance: f64,
) -> Option<Consistency> {
    relations.retain(|relation| has_decimal(binomials, relation));
    relations.first()?;
    let gaps = logarithmic_gaps(binomials, &relations);
    let misses: Vec<f64> = gaps.iter().map(|&gap| relative_miss(gap)).collect();
    let failing = relations.iter().zip(&misses).filter(|(_, miss)| **miss > tolerance);
    let clash = fewest_culprits(binomials, failing.map(|(relation, _)| relation)).as_deref().map(Clash::of);
    let miss = misses.into_iter().fold(0.0, f64::max);
    Some(Consistency {
        corrections: if clash.is_some() { Vec::new() } else { corrections(binomials, &relations, &gaps) },
        decimal_check: Some(DecimalCheck { tolerance, miss, is_about_sums: false }),
        clash,
    })
}

pub(super) fn exponent_rows(binomials: &[Binomial]) -> Vec<SparseVector> {
    binomials.iter().map(|binomial| binomial.exponents.clone()).collect()
}

fn judge_exactly(binomials: &[Binomial], smith: &Smith, variables: usize) -> Consistency {
    let mut culprits = match exact_culprits(binomials, smith) {
        Ok(is_proved) => {
            let check = DecimalCheck { tolerance: UNPROVED_TOLERANCE, miss: 0.0, is_about_sums: true };
            return Consistency { decimal_check: (!is_proved).then_some(check), ..Consistency::default() };
        }
        Err(culprits) => culprits,
    };
    // Leaves out one equation at a time, for as long as the rest still clash.
    let mut needed = 0;
    while needed < culprits.len() && culprits.len() <= MOST_CULPRITS_TO_SIFT {
        let rest = [&culprits[..needed], &culprits[needed + 1..]].concat();
        if exact_culprits(&rest, &Smith::new(exponent_rows(&rest), variables)).is_err() {
            culprits = rest;
        } else {
            needed += 1;
        }
    }
    Consistency { clash: Some(Clash::of(&culprits)), ..Consistency::default() }
}

/// Whether every condition is proved, or else the equations of one that fails.
fn exact_culprits(binomials: &[Binomial], smith: &Smith) -> Result<bool, Vec<Binomial>> {
    if binomials.iter().all(|binomial| binomial.value == Coefficient::ONE) {
        return Ok(true);
    }
    let relations = smith.relations();
    let verdicts = products::judge(&values(binomials), &relations);
    let failing = relations
        .iter()
        .zip(&verdicts)
        .filter(|(_, found)| matches!(found, Verdict::NotOne | Verdict::Generic));
    fewest_culprits(binomials, failing.map(|(relation, _)| relation))
        .map_or(Ok(!verdicts.contains(&Verdict::Unproved)), Err)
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
        Self {
            equations: culprits.iter().map(|binomial| binomial.equation).collect(),
            conditions: Vec::new(),
        }
    }
}

/// The principal logarithm of b^q for each relation q.
fn logarithmic_gaps(binomials: &[Binomial], relations: &[SparseVector]) -> Vec<Complex64> {
    let longest = relations.iter().map(|relation| relation.norm_squared().bit_len()).max().unwrap_or(0);
    let logs = Logarithms::of(values(binomials).into_iter(), 2 * STORED_BITS + longest);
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
    /// The logarithms of the right sides, corrected, and without the factors that hold parameters.
    pub(super) fn right_sides(&self, binomials: &[Binomial], bits: usize) -> Logarithms {
        let factors: Vec<Coefficient> =
            binomials.iter().map(|binomial| binomial.value.numerical_factor()).collect();
        let mut logs = Logarithms::of(factors.iter(), bits);
        for (index, correction) in self.corrections.iter().enumerate() {
            logs.moduli[index] += logarithm::from_f64(correction.re, bits);
            logs.turns[index] += logarithm::from_f64(correction.im / TAU, bits);
        }
        logs
    }
}
