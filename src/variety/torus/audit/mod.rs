//! Checks the structure against the equations x^A = b, so that a proof need not trust how it was found.
//!
//! The solutions of x^A = 1 are a group. The parameters and the roots of unity map into it if their exponents solve
//! the equations. The map is one-to-one if its transpose is onto, and it then reaches the whole group if it has
//! as many parameters and components. The solutions of x^A = b are one coset of that group, or none.

use std::collections::HashMap;

use dashu_base::{BitTest, Signed};
use dashu_int::IBig;

use super::consistency::{exponent_rows, relative_miss};
use super::{Clash, CoefficientReading, Enclosure, Parametrization, Variety, products};
use crate::arithmetic::interval::{Constants, Discs, Fixed};
use crate::arithmetic::logarithm::{GUARD_BITS, NonZero, STORED_BITS};
use crate::lattice::{Chart, Smith, SparseVector, is_onto, modular_rank, reduce_basis, transpose};
use crate::system::{Binomial, Coefficient};

/// An enclosure of a residual that is wider than this shows too little.
const WIDEST_RESIDUAL: f64 = 1e-30;
/// The bits with which the two sides of a contradiction are compared, before that is left to exact arithmetic.
const PRECISIONS: [usize; 2] = [STORED_BITS, 16 * STORED_BITS];

/// What does not hold, if anything.
type Verdict = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(fault) }
}

impl Variety {
    /// Checks the exponents and the roots of unity, or that the set is empty.
    pub(crate) fn audit(&self) -> Verdict {
        match &self.structure {
            Ok(map) => self.audit_group(map),
            Err(clash) => require(
                self.components == 0 && self.is_contradiction(clash),
                "the set is not shown to be empty",
            ),
        }
    }

    fn audit_group(&self, map: &Parametrization) -> Verdict {
        require(self.system.first_monomial().is_none(), "an equation has a single term")?;
        let (rows, variables) = (exponent_rows(&self.system.binomials()), self.system.variables().len());
        let is_in_kernel = rows.iter().all(|row| row.times(&map.exponents).is_zero());
        require(is_in_kernel, "the exponents of the parameters do not solve the equations")?;

        let generators: Vec<_> = map.torsion.iter().map(|factor| factor.generator.clone()).collect();
        let powers = transpose(&generators, variables);
        let is_whole = |(root, power): &(usize, IBig)| (power % &map.torsion[*root].order).is_zero();
        let are_solutions = map.torsion.iter().all(|factor| factor.order.is_positive())
            && rows.iter().all(|row| row.times(&powers).entries().iter().all(is_whole));
        require(are_solutions, "the roots of unity do not solve the equations")?;

        let count: IBig = map.torsion.iter().map(|factor| &factor.order).product();
        let rank = modular_rank(&rows, variables, &count);
        require(rank + map.dimension() == variables, "the parameters are not as many as the dimension")?;
        let characters = map.characters();
        require(is_onto(&characters[..map.dimension()], variables), "the map is not one-to-one")?;
        let are_distinct = map.torsion.is_empty() || is_onto(&characters, variables + map.torsion.len());
        require(are_distinct, "the roots of unity do not give distinct components")?;

        let smith = &self.solved.as_ref().expect("the set is not empty").smith;
        require(smith.is_form_of(&rows, variables), "the Smith form does not multiply out")?;
        require(smith.index() == count && self.components.0 == count, "the components are not all there are")
    }

    /// Checks, after the [`audit`](Self::audit), what a prover takes for the parameters and the coefficients. The first
    /// and the last component between them use every root of unity.
    pub(crate) fn audit_chart(&self, chart: &Chart) -> Verdict {
        let (map, solved) = self.parametrization().zip(self.solved.as_ref()).expect("the set is not empty");
        let inverse = chart.left_inverse.iter().map(|row| row.times(&map.exponents));
        require(inverse.eq((0..map.dimension()).map(SparseVector::unit)), "the inverse of the map is wrong")?;

        let binomials = self.system.binomials();
        let longest = binomials.iter().map(|binomial| bits_of(&binomial.exponents)).max().unwrap_or(0);
        let enclosure = Enclosure::new(self, chart, STORED_BITS + longest);
        let constants = &enclosure.constants;
        // The system that was made consistent is promised to lie about as near as the miss.
        let slack = (self.decimal_check)
            .filter(|_| self.coefficient_reading() == CoefficientReading::MadeConsistent)
            .map(|check| check.miss + WIDEST_RESIDUAL);
        let mut right_sides = logarithms(&binomials, constants);
        for (log, correction) in right_sides.iter_mut().zip(&solved.corrections) {
            *log = log.plus(&log.constant(*correction));
        }
        let solves = |component: &IBig| {
            let logs = enclosure.logs(component);
            binomials.iter().zip(&right_sides).all(|(binomial, right_side)| {
                let residual = combination(&binomial.exponents, &logs, constants).plus(&right_side.negated());
                let residual = residual.modulo(&constants.turn);
                let radius = residual.radius(0);
                radius <= WIDEST_RESIDUAL
                    && slack.map_or(residual.may_be_zero(), |slack| residual.approximation(0).norm() <= slack)
            })
        };
        let last = &self.components.0 - IBig::ONE;
        require(
            solves(&IBig::ZERO) && (last.is_zero() || solves(&last)),
            "the coefficients do not solve the equations",
        )
    }

    /// Whether the equations of the clash have no common solution: one has a single term, or a product of their powers
    /// is 1 on the left and something else on the right.
    fn is_contradiction(&self, clash: &Clash) -> bool {
        if self.system.first_monomial().is_some_and(|equation| clash.equations == [equation]) {
            return true;
        }
        let is_culprit = |binomial: &Binomial| clash.equations.binary_search(&binomial.equation).is_ok();
        let mut binomials = self.system.binomials();
        // Decimals are judged on a reduced basis of all the relations.
        let has_decimal = binomials.iter().any(|binomial| is_culprit(binomial) && binomial.value.is_decimal);
        binomials.retain(|binomial| has_decimal || is_culprit(binomial));
        let rows = exponent_rows(&binomials);
        let mut relations = Smith::new(rows.clone(), self.system.variables().len()).relations();
        if has_decimal {
            reduce_basis(&mut relations, rows.len());
        }
        relations.retain(|relation| {
            relation.indices().all(|index| is_culprit(&binomials[index])) && relation.times(&rows).is_zero()
        });
        let tolerance = self.decimal_check.filter(|_| has_decimal).map(|check| check.tolerance);
        let longest = relations.iter().map(bits_of).max().unwrap_or(0);
        let fails_with = |bits: usize| {
            let constants = Constants::new(bits + longest + GUARD_BITS);
            let logs = logarithms(&binomials, &constants);
            relations.iter().any(|relation| {
                let gap = combination(relation, &logs, &constants).modulo(&constants.turn);
                // The margin is for the rounding of the miss.
                let is_beyond =
                    |tolerance: f64| relative_miss(gap.approximation(0)) > tolerance * (1.0 - 1e-12);
                !gap.may_be_zero() && tolerance.is_none_or(is_beyond)
            })
        };
        let values: Vec<&Coefficient> = binomials.iter().map(|binomial| &binomial.value).collect();
        PRECISIONS.into_iter().any(fails_with)
            || (!has_decimal && products::judge(&values, &relations).contains(&products::Verdict::NotOne))
    }
}

/// By about this many bits a combination with these factors magnifies an error.
fn bits_of(factors: &SparseVector) -> usize {
    factors.norm_squared().bit_len().div_ceil(2) + factors.entries().len().bit_len()
}

/// Enclosures of the logarithms of the right sides.
fn logarithms(binomials: &[Binomial], constants: &Constants) -> Vec<Fixed> {
    let one = Coefficient::ONE;
    let mut known = HashMap::from([(&one, constants.turn.zero())]);
    let logarithm = |value: &Coefficient| value.logarithm(constants);
    let values = binomials.iter().map(|binomial| &binomial.value);
    values.map(|value| known.entry(value).or_insert_with(|| logarithm(value)).clone()).collect()
}

fn combination(factors: &SparseVector, logs: &[Fixed], constants: &Constants) -> Fixed {
    let terms = factors.entries().iter().map(|(index, factor)| logs[*index].times_integer(factor));
    terms.fold(constants.turn.zero(), |sum, term| sum.plus(&term))
}

#[cfg(test)]
mod tests;
