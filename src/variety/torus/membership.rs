//! Which component holds a point.
//!
//! Let the rows of B be a short basis of the lattice that the equations' exponent vectors span. On a component,
//! B log(x / c) is 2πi k for an integer vector k, where c is a point of component 0. So rounding finds k, which
//! modulo the columns of B names the component, and what rounding leaves must be made up by a change of x.

use std::f64::consts::{PI, TAU};

use dashu_base::RemEuclid;
use dashu_int::IBig;
use num_complex::Complex64;

use super::minimax::{Minimax, Reach, longest_step};
use super::{Parametrization, Variety};
use crate::arithmetic::log_of;
use crate::arithmetic::logarithm::{self, Angle, STORED_BITS};
use crate::arithmetic::nearest_quotient;
use crate::lattice::{Smith, SparseVector, reduce_basis, transpose};
use crate::{Error, Integer, System};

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
        /// That of a way there which keeps to the tolerance. There may be a shorter one.
        distance: f64,
    },
    /// On no component: every way to the set passes the tolerance.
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
    /// The exponents are so large that the tolerance covers several sheets of the set, or the distance is too near
    /// to the tolerance to tell.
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
        self.system.require_points(points, tolerance)?;
        let locate = self.locator(tolerance)?;
        Ok(points.iter().map(|point| locate(point)).collect())
    }

    /// Locates one point after another. Each must have a finite coordinate for each variable.
    pub(crate) fn locator(&self, tolerance: f64) -> Result<impl Fn(&[Complex64]) -> Membership, Error> {
        self.system.require_points(&[], tolerance)?;
        self.require_values()?;
        let locator = self.parametrization().map(Locator::new);
        Ok(move |point: &[Complex64]| match (point.iter().position(|&x| x == Complex64::ZERO), &locator) {
            (Some(variable), _) => Membership::OutsideTorus { variable },
            (None, Some(locator)) => locator.locate(point, tolerance),
            (None, None) => Membership::Off { distance: f64::INFINITY },
        })
    }
}

impl System {
    /// Fails unless these points can be located with this tolerance.
    pub(crate) fn require_points(&self, points: &[Vec<Complex64>], tolerance: f64) -> Result<(), Error> {
        let variables = self.variables().len();
        let is_unfit =
            |point: &Vec<Complex64>| point.len() != variables || !point.iter().all(|x| x.is_finite());
        Err(Error::InvalidOption(match points.iter().position(is_unfit) {
            _ if !(0.0..1.0).contains(&tolerance) => {
                format!("the tolerance must be at least 0 and below 1, not {tolerance}")
            }
            Some(index) => format!("point {index} does not have {variables} finite coordinates"),
            None => return Ok(()),
        }))
    }
}

pub(super) struct Locator<'a> {
    map: &'a Parametrization,
    basis: Vec<SparseVector>,
    minimax: Minimax,
    /// Of the matrix whose columns are the k of each root of unity, and then those of B.
    digits: Smith,
}

impl<'a> Locator<'a> {
    pub(super) fn new(map: &'a Parametrization) -> Self {
        let (variables, roots) = (map.exponents.len(), map.torsion.len());
        let on_variables = |row: &SparseVector| {
            row.entries().iter().filter(|(index, _)| *index < variables).cloned().collect()
        };
        let mut basis: Vec<SparseVector> =
            Smith::new(map.characters(), variables + roots).kernel().iter().map(on_variables).collect();
        reduce_basis(&mut basis, variables);
        let generators: Vec<_> = map.torsion.iter().map(|factor| factor.generator.clone()).collect();
        let powers = transpose(&generators, variables);
        let with_roots = |row: &SparseVector| {
            let sums = row.times(&powers);
            let of_roots = sums.entries().iter().map(|(root, sum)| (*root, sum / &map.torsion[*root].order));
            of_roots
                .chain(row.entries().iter().map(|(index, value)| (roots + index, value.clone())))
                .collect()
        };
        Self {
            map,
            minimax: Minimax::new(&basis, variables),
            digits: Smith::new(basis.iter().map(with_roots).collect(), roots + variables),
            basis,
        }
    }

    pub(super) fn locate(&self, point: &[Complex64], tolerance: f64) -> Membership {
        let logs: Vec<Complex64> = point.iter().map(|&x| log_of(x)).collect();
        // A logarithm in doubles is no better than this.
        let rounding = 4.0 * f64::EPSILON * logs.iter().map(|log| log.l1_norm()).fold(1.0, f64::max);
        let tolerance = (tolerance + rounding).min(1f64.next_down());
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
        let gap = |(row, turns): (&SparseVector, &IBig)| {
            let modulus = logarithm::to_f64(&row.dot_dense(&moduli), STORED_BITS);
            -Complex64::new(modulus, Angle::from_ratio(turns, &turn).radians())
        };
        let gaps: Vec<Complex64> = self.basis.iter().zip(&turns).map(gap).collect();
        let is_one_sheet = self.minimax.longest_row() * tolerance.asin() < PI;
        match self.minimax.reach(&gaps, tolerance) {
            Reach::Within(distance) if is_one_sheet || self.map.torsion.is_empty() => {
                let windings = turns.iter().map(|turns| nearest_quotient(turns, &turn)).collect();
                Membership::On { component: self.component(windings), distance }
            }
            // No other sheet has a smaller gap in any row.
            Reach::Beyond(distance)
                if is_one_sheet || self.minimax.least(&gaps) > longest_step(tolerance) =>
            {
                Membership::Off { distance }
            }
            Reach::Within(_) => Membership::Undecided,
            _ if is_one_sheet => Membership::Undecided,
            // The gaps of the moduli are the same on every sheet.
            _ => {
                match self.minimax.reach(&gaps.iter().map(|gap| gap.re.into()).collect::<Vec<_>>(), tolerance)
                {
                    Reach::Beyond(distance) => Membership::Off { distance },
                    _ => Membership::Undecided,
                }
            }
        }
    }

    /// The component on which B log(x / c) is 2πi times these.
    fn component(&self, windings: Vec<IBig>) -> Integer {
        if self.map.torsion.is_empty() {
            return Integer::default();
        }
        let digits = self.map.torsion.iter().zip(self.digits.solve_rounded(windings));
        Integer(digits.rev().fold(IBig::ZERO, |number, (factor, digit)| {
            number * &factor.order + digit.rem_euclid(&factor.order)
        }))
    }
}
