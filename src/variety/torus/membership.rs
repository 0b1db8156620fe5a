//! Which component holds a point.
//!
//! Let the rows of B be a short basis of the lattice that the equations' exponent vectors span. On a component,
//! B log(x / c) is 2πi k for an integer vector k, where c is a point of component 0. So rounding finds k, which
//! modulo the columns of B names the component, and what rounding leaves gives the distance.

use std::f64::consts::{PI, TAU};

use dashu_base::RemEuclid;
use dashu_int::IBig;
use num_complex::Complex64;

use super::{Parametrization, Variety};
use crate::arithmetic::interval::larger;
use crate::arithmetic::log_of;
use crate::arithmetic::logarithm::{self, Angle, STORED_BITS};
use crate::arithmetic::nearest_quotient;
use crate::lattice::{FloatRows, Smith, SparseVector, reduce_basis, transpose};
use crate::{Error, Integer};

const MOST_REFINEMENTS: usize = 8;

/// Where a point lies. Made by [`Variety::locate`].
///
/// A distance is the largest relative change of a coordinate on the way to a point of the set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Membership {
    /// On this component, to within the tolerance.
    #[non_exhaustive]
    On {
        /// Its number, from 0.
        component: Integer,
        /// How far it is from there.
        distance: f64,
    },
    /// On no component.
    #[non_exhaustive]
    Off {
        /// About how far it is from the set; infinite if that is empty.
        distance: f64,
    },
    /// It has a zero coordinate. It may still solve the equations, and lie in the closure of a component.
    #[non_exhaustive]
    OutsideTorus {
        /// The index of the first such coordinate.
        variable: usize,
    },
    /// The exponents are so large that the tolerance covers several sheets of the set.
    Undecided,
}

impl Variety {
    /// Finds the component that holds each point, if any. `tolerance` is the relative error that a coordinate may
    /// have. The answer comes from the exact structure, so it needs no path tracking.
    ///
    /// ```
    /// use torwit::{Membership, Options, Variety};
    ///
    /// let variety = Variety::new(&"x^2 = y^2".parse()?, &Options::new())?;
    /// let found = variety.locate(&[vec![3.0.into(), (-3.0).into()], vec![3.0.into(), 4.0.into()]], 1e-8)?;
    /// assert!(matches!(&found[0], Membership::On { component, .. } if *component == 1));
    /// assert!(matches!(found[1], Membership::Off { .. }));
    /// # Ok::<(), torwit::Error>(())
    /// ```
    pub fn locate(&self, points: &[Vec<Complex64>], tolerance: f64) -> Result<Vec<Membership>, Error> {
        let variables = self.system.variables().len();
        if !(0.0..1.0).contains(&tolerance) {
            return Err(Error::InvalidOption(format!(
                "the tolerance must be at least 0 and below 1, not {tolerance}"
            )));
        }
        if let Some(index) =
            points.iter().position(|point| point.len() != variables || !point.iter().all(|x| x.is_finite()))
        {
            return Err(Error::InvalidOption(format!(
                "point {index} does not have {variables} finite coordinates"
            )));
        }
        let locator = self.parametrization().map(Locator::new);
        let locate =
            |point: &Vec<Complex64>| match (point.iter().position(|&x| x == Complex64::ZERO), &locator) {
                (Some(variable), _) => Membership::OutsideTorus { variable },
                (None, Some(locator)) => locator.locate(point, tolerance),
                (None, None) => Membership::Off { distance: f64::INFINITY },
            };
        Ok(points.iter().map(locate).collect())
    }
}

struct Locator<'a> {
    map: &'a Parametrization,
    basis: Vec<SparseVector>,
    rounded_basis: FloatRows,
    /// The sum of the sizes of each row's entries.
    lengths: Vec<f64>,
    /// Of the matrix whose columns are the k of each root of unity, and then those of B.
    digits: Smith,
}

impl<'a> Locator<'a> {
    fn new(map: &'a Parametrization) -> Self {
        let (variables, roots) = (map.exponents.len(), map.torsion.len());
        // The lattice is all that is constant on the parameters and on the roots of unity.
        let mut conditions = transpose(&map.exponents, map.dimension());
        for (index, factor) in map.torsion.iter().enumerate() {
            conditions.push(
                factor
                    .generator
                    .entries()
                    .iter()
                    .cloned()
                    .chain([(variables + index, factor.order.clone())])
                    .collect(),
            );
        }
        let on_variables = |row: &SparseVector| {
            row.entries().iter().filter(|(index, _)| *index < variables).cloned().collect()
        };
        let mut basis: Vec<SparseVector> =
            Smith::new(conditions, variables + roots).kernel().iter().map(on_variables).collect();
        reduce_basis(&mut basis, variables);
        let with_roots = |row: &SparseVector| {
            let of_roots =
                map.torsion.iter().map(|factor| row.dot(&factor.generator) / &factor.order).enumerate();
            of_roots
                .chain(row.entries().iter().map(|(index, value)| (roots + index, value.clone())))
                .collect()
        };
        Self {
            map,
            rounded_basis: FloatRows::new(&basis, variables),
            lengths: basis.iter().map(SparseVector::length).collect(),
            digits: Smith::new(basis.iter().map(with_roots).collect(), roots + variables),
            basis,
        }
    }

    fn locate(&self, point: &[Complex64], tolerance: f64) -> Membership {
        let logs: Vec<Complex64> = point.iter().map(|&x| log_of(x)).collect();
        // A logarithm in doubles is no better than this.
        let rounding = 4.0 * f64::EPSILON * logs.iter().map(|log| log.l1_norm()).fold(1.0, f64::max);
        let tolerance = tolerance + rounding;
        let (moduli, turns): (Vec<IBig>, Vec<IBig>) =
            (logs.iter().zip(&self.map.balanced_log_moduli).zip(&self.map.angles))
                .map(|((log, modulus), angle)| {
                    (
                        logarithm::from_f64(log.re, STORED_BITS) - modulus,
                        logarithm::from_f64(log.im / TAU, STORED_BITS) - angle.turns(),
                    )
                })
                .unzip();
        let turn = IBig::ONE << STORED_BITS;
        let turns: Vec<IBig> = self.basis.iter().map(|row| row.dot_dense(&turns)).collect();
        let moduli = self.basis.iter().map(|row| logarithm::to_f64(&row.dot_dense(&moduli), STORED_BITS));
        let (re, least_re) = self.shortest_change(&moduli.collect::<Vec<_>>());
        let angles = turns.iter().map(|turns| Angle::from_ratio(turns, &turn).radians());
        let (im, least_im) = self.shortest_change(&angles.collect::<Vec<_>>());
        let least = least_re.max(least_im);
        let distance = re.iter().zip(&im).map(|(re, im)| re.hypot(*im)).fold(least, larger);
        let is_one_sheet = self.lengths.iter().all(|length| length * tolerance < PI);
        match distance <= tolerance {
            true if is_one_sheet || self.map.torsion.is_empty() => {
                let digits = self
                    .digits
                    .solve_rounded(turns.iter().map(|turns| nearest_quotient(turns, &turn)).collect());
                let component =
                    self.map.torsion.iter().zip(digits).rev().fold(IBig::ZERO, |number, (factor, digit)| {
                        number * &factor.order + digit.rem_euclid(&factor.order)
                    });
                Membership::On { component: Integer(component), distance }
            }
            false if is_one_sheet && !distance.is_nan() => Membership::Off { distance },
            false if least > tolerance => Membership::Off { distance: distance.max(least) },
            _ => Membership::Undecided,
        }
    }

    /// The shortest w with B w = `gaps`, which is NaN if it was not found, and a size that every such w reaches.
    fn shortest_change(&self, gaps: &[f64]) -> (Vec<f64>, f64) {
        let least = |gaps: &[f64]| {
            gaps.iter().zip(&self.lengths).map(|(gap, length)| gap.abs() / length).fold(0.0, f64::max)
        };
        let (mut change, mut rest) = (vec![0.0; self.map.exponents.len()], gaps.to_vec());
        for _ in 0..MOST_REFINEMENTS {
            let more = self.rounded_basis.combine(&self.rounded_basis.solve_gram(&rest));
            change.iter_mut().zip(&more).for_each(|(change, more)| *change += more);
            rest.iter_mut().zip(self.rounded_basis.times(&more)).for_each(|(rest, closed)| *rest -= closed);
            if least(&rest) <= 1e-9 * least(gaps) {
                return (change, least(gaps));
            }
        }
        (vec![f64::NAN; change.len()], least(gaps))
    }
}
