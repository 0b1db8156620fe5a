//! Moves points from one slice to another.
//!
//! With the old slice C₀ and the new one C₁, the homotopy is (R₀ C₀ + exp(T) R₁ C₁) x = 0 for T from -∞ to ∞. The
//! random matrices R keep the path clear of singular slices before its end, and let the tracker do without
//! pivoting. To the tracker this is a homotopy with every term twice, of height 0 for the old slice and 1 for the new.

use std::f64::consts::LN_2;
use std::ops::Range;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;
use pulp::Arch;
use rand::Rng;
use torwit_tracker::{Effort, Homotopy, Start};

use super::{Slice, Stored};
use crate::arithmetic::{Purpose, dot, exponent_of, log_of, principal, random_unit, times_power_of_two};
use crate::certificate::{Coset, Escalation, Prover};
use crate::homotopy::{Endgame, Examiner, Next, Outcome, Path, Paths, by_component};
use crate::run::Plan;
use crate::{Error, Integer, Options, Variety};

/// A term of the homotopy.
struct Term {
    /// `None` for the constant.
    variable: Option<usize>,
    /// The logarithm of what its coefficients were divided by.
    log_scale: f64,
    column: Vec<Complex64>,
}

pub(super) struct Transport<'a> {
    variables: &'a [String],
    from: &'a dyn Stored,
    degree: u64,
    examiner: &'a Examiner<'a>,
    terms: Vec<Term>,
    heights: Arc<[f64]>,
    homotopy: Homotopy,
    /// For each row of the new slice, its terms that are not zero, with the logarithms of their coefficients.
    target: Vec<Vec<(Option<usize>, Complex64)>>,
    arch: Arch,
}

/// A path between two legs.
struct Leg<'a> {
    outcome: &'a mut Outcome<Vec<Complex64>>,
    z: Vec<Complex64>,
    endgame: Endgame,
}

impl<'a> Transport<'a> {
    /// The examiner must have a prover for the new slice.
    pub(super) fn new(
        variety: &'a Variety,
        from: &'a dyn Stored,
        to: &Slice,
        degree: u64,
        examiner: &'a Examiner<'a>,
        options: &Options,
    ) -> Result<Self, Error> {
        let exponents = &examiner.prover.as_ref().expect("there is a prover").chart().exponents;
        let map = variety.parametrization().expect("the set is not empty");
        let log_moduli: Vec<f64> =
            (0..exponents.len()).map(|variable| map.balanced_log_modulus(variable)).collect();
        let mut generator = Purpose::Mixing.generator(options.seed, 0);
        let [old, new] = [from.slice(), to]
            .map(|slice| mixed_terms(&slice.rows(), exponents, &log_moduli, &mut generator));
        let heights = old.iter().map(|_| 0.0).chain(new.iter().map(|_| 1.0)).collect();
        let terms: Vec<Term> = old.into_iter().chain(new).collect();
        let coefficients: Vec<Vec<Complex64>> =
            (0..to.a.len()).map(|row| terms.iter().map(|term| term.column[row]).collect()).collect();
        let by_term: Vec<_> = terms
            .iter()
            .map(|term| term.variable.map_or(Vec::new(), |variable| exponents[variable].clone()))
            .collect();
        let in_logs = |row: &Vec<Complex64>| {
            let entries = row.iter().enumerate().filter(|(_, entry)| **entry != Complex64::ZERO);
            entries
                .map(|(term, &entry)| (Some(term).filter(|&term| term < exponents.len()), log_of(entry)))
                .collect()
        };
        let target = to.rows().iter().map(in_logs).collect();
        let (variables, homotopy) = (variety.system().variables(), Homotopy::new(&coefficients, &by_term));
        Ok(Self {
            variables,
            from,
            degree,
            examiner,
            terms,
            heights,
            homotopy,
            target,
            arch: options.arch()?,
        })
    }

    fn prover(&self) -> &Prover<'a> {
        self.examiner.prover.as_ref().expect("there is a prover")
    }

    /// Takes each path one leg further, and returns those that have not ended.
    fn advance<'p>(
        &self,
        component: &Coset,
        legs: Vec<Leg<'p>>,
        effort: Effort,
    ) -> Result<Vec<Leg<'p>>, Error> {
        let start = |Leg { z, endgame, .. }: &Leg| {
            let (from, to) = endgame.leg();
            let offset = |(term, height): (&Term, &f64)| {
                term.variable.map_or(Complex64::ZERO, |variable| component.logs[variable])
                    + term.log_scale
                    + height * to
            };
            let offsets = self.terms.iter().zip(self.heights.iter()).map(offset).collect();
            let start = Start::new(z.iter().copied().map(principal).collect(), offsets, self.heights.clone());
            if from.is_finite() { start.at(from - to) } else { start }
        };
        let starts: Vec<Start> = legs.iter().map(start).collect();
        let endpoints = match self.target.is_empty() {
            true => Vec::new(),
            false => self.homotopy.track(&starts, effort, self.arch),
        };
        let mut remaining = Vec::new();
        for (number, mut leg) in legs.into_iter().enumerate() {
            let outcome = &mut *leg.outcome;
            let Some(endpoint) = endpoints.get(number) else {
                // In dimension 0 there is no slice to move.
                self.land(component, &leg.z, 1.0, Escalation::Always, outcome)?;
                continue;
            };
            outcome.steps += u64::from(endpoint.accepted_steps + endpoint.rejected_steps);
            let next = match &endpoint.z {
                Some(z) => {
                    let shift: Vec<Complex64> =
                        z.iter().zip(starts[number].z()).map(|(end, start)| end - start).collect();
                    leg.z.clone_from(z);
                    let changes =
                        self.prover().chart().exponents.iter().map(|row| dot(row, &shift)).collect();
                    leg.endgame.arrive(changes, self.residual(&self.logs(component, z)))
                }
                None => leg.endgame.stumble(),
            };
            if let Some(reach) = leg.endgame.reach().filter(|_| endpoint.z.is_some() || next == Next::Stop) {
                let escalation = if next == Next::Stop && leg.endgame.may_be_regular() {
                    Escalation::Once
                } else {
                    Escalation::IfSolvable
                };
                if self.land(component, &leg.z, reach, escalation, outcome)? {
                    continue;
                }
            }
            if next == Next::GoOn {
                remaining.push(leg);
            } else {
                outcome.end = Err(leg.endgame.verdict(|| self.point(component, &leg.z).unwrap_or_default()));
            }
        }
        Ok(remaining)
    }

    /// Whether Newton's method on the new slice leads from `z` to a point that is proved.
    fn land(
        &self,
        component: &Coset,
        z: &[Complex64],
        reach: f64,
        escalation: Escalation,
        outcome: &mut Outcome<Vec<Complex64>>,
    ) -> Result<bool, Error> {
        let point = self.prover().polish(component, &self.point(component, z)?, reach, escalation);
        let found = point
            .map(|point| self.examiner.examine(Some(component), point))
            .filter(|found| found.proof.is_some());
        Ok(found.map(|found| outcome.end = Ok(found)).is_some())
    }

    fn logs(&self, component: &Coset, z: &[Complex64]) -> Vec<Complex64> {
        self.prover()
            .chart()
            .exponents
            .iter()
            .zip(&component.logs)
            .map(|(row, log)| log + dot(row, z))
            .collect()
    }

    fn point(&self, component: &Coset, z: &[Complex64]) -> Result<Vec<Complex64>, Error> {
        let coordinate = |(log, name): (Complex64, &String)| match log.re.exp().is_normal() {
            true => Ok(log.exp()),
            false => Err(Error::out_of_range(name, log.re)),
        };
        self.logs(component, z).into_iter().zip(self.variables).map(coordinate).collect()
    }

    /// The most that a row of the new slice misses by, beside its largest term.
    fn residual(&self, logs: &[Complex64]) -> f64 {
        let miss = |row: &Vec<(Option<usize>, Complex64)>| {
            let terms =
                row.iter().map(|(variable, log)| variable.map_or(*log, |variable| log + logs[variable]));
            let top = terms.clone().map(|term| term.re).fold(f64::MIN, f64::max);
            terms.map(|term| (term - top).exp()).sum::<Complex64>().norm()
        };
        self.target.iter().map(miss).fold(0.0, f64::max)
    }
}

impl Paths for Transport<'_> {
    type Batch = Range<u64>;
    /// The point on the old slice.
    type State = Vec<Complex64>;

    fn component_number(&self, component: u64) -> Integer {
        self.from.sets()[component as usize].component.clone()
    }

    /// Other ranks do not have the points that the paths start from.
    fn adjust(&self, plan: Plan) -> Plan {
        Plan { unit_bytes: 0, variant: None, ..plan }
    }

    fn batches(&self) -> impl FnMut(Range<u64>) -> Result<Range<u64>, Error> + Send {
        Ok
    }

    fn starts(&self, numbers: Range<u64>) -> Result<Vec<Option<Self::State>>, Error> {
        let mut starts = Vec::new();
        for (set, paths) in by_component(numbers, self.degree) {
            let stored = self.from.sets()[set as usize].points;
            let mut points =
                self.from.read(set as usize, paths.start.min(stored)..paths.end.min(stored))?.into_iter();
            starts.extend(paths.map(|_| points.next().filter(|point| !point.contains(&Complex64::ZERO))));
        }
        Ok(starts)
    }

    fn attempt(&self, paths: &mut [&mut Path<Self::State>], effort: Effort) -> Result<(), Error> {
        for paths in paths.chunk_by_mut(|a, b| a.outcome.component == b.outcome.component) {
            let coset = self.prover().coset(&self.component_number(paths[0].outcome.component).0);
            let mut legs = Vec::from_iter(paths.iter_mut().map(|path| Leg {
                z: self.prover().chart().parameters(&path.state, &coset.logs).0,
                outcome: &mut path.outcome,
                endgame: Endgame::new(effort),
            }));
            while !legs.is_empty() {
                legs = self.advance(&coset, legs, effort)?;
            }
        }
        Ok(())
    }
}

/// The columns of R C that are not zero, each scaled to about 1. Mixing would drown a row that is small where the
/// solutions lie, so the rows are first brought to one size there.
fn mixed_terms(
    rows: &[Vec<Complex64>],
    exponents: &[Vec<(usize, f64)>],
    log_moduli: &[f64],
    generator: &mut impl Rng,
) -> Vec<Term> {
    let row_exponents = row_exponents(rows, exponents, log_moduli);
    let mixer: Vec<Vec<Complex64>> =
        rows.iter().map(|_| rows.iter().map(|_| random_unit(generator)).collect()).collect();
    let term = |index: usize| {
        let entries = rows.iter().map(|row| row[index]).zip(&row_exponents);
        let present = entries.clone().filter(|(entry, _)| *entry != Complex64::ZERO);
        let top = present.map(|(entry, row)| exponent_of(entry) - row).max()?;
        let scaled: Vec<Complex64> =
            entries.map(|(entry, row)| times_power_of_two(entry, -row - top)).collect();
        let column = mixer
            .iter()
            .map(|weights| weights.iter().zip(&scaled).map(|(weight, entry)| weight * entry).sum())
            .collect();
        Some(Term {
            variable: Some(index).filter(|&index| index < exponents.len()),
            log_scale: f64::from(top) * LN_2,
            column,
        })
    };
    (0..=exponents.len()).filter_map(term).collect()
}

/// The power of two in each row's largest term, at the parameters where least squares make the terms of each row
/// most alike in size.
fn row_exponents(rows: &[Vec<Complex64>], exponents: &[Vec<(usize, f64)>], log_moduli: &[f64]) -> Vec<i32> {
    let size = rows.len();
    let terms = |row: &Vec<Complex64>| -> Vec<(DVector<f64>, f64)> {
        let term = |(index, &entry): (usize, &Complex64)| {
            let mut exponent = DVector::zeros(size);
            exponents
                .get(index)
                .into_iter()
                .flatten()
                .for_each(|&(unknown, value)| exponent[unknown] = value);
            (exponent, log_of(entry).re + log_moduli.get(index).unwrap_or(&0.0))
        };
        row.iter().enumerate().filter(|(_, entry)| **entry != Complex64::ZERO).map(term).collect()
    };
    // The small multiple of the identity keeps directions that no row sees at zero.
    let (mut normal, mut right_side) = (DMatrix::identity(size, size) * 1e-6, DVector::zeros(size));
    for terms in rows.iter().map(terms) {
        let mean = terms.iter().map(|(exponent, _)| exponent).sum::<DVector<f64>>() / terms.len() as f64;
        for (exponent, level) in terms {
            let centred = exponent - &mean;
            normal.ger(1.0, &centred, &centred, 1.0);
            right_side -= centred * level;
        }
    }
    let shift =
        (size > 0).then(|| normal.lu().solve(&right_side)).flatten().unwrap_or_else(|| DVector::zeros(size));
    let top = |terms: Vec<(DVector<f64>, f64)>| {
        terms.iter().map(|(exponent, level)| level + exponent.dot(&shift)).fold(f64::MIN, f64::max)
    };
    rows.iter().map(terms).map(|terms| (top(terms) / LN_2).clamp(-1e6, 1e6) as i32).collect()
}
