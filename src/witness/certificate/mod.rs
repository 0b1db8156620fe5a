//! Proves that a point lies next to a nonsingular solution on a given component and slice.
//!
//! The unknowns are the logarithms z of the component's parameters, so whatever is found lies exactly on the
//! component and inside the torus. The slice is the doubles that describe it, taken exactly.

mod first_rung;
mod frame;
mod krawczyk;
mod rung;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use dashu_int::IBig;
use num_complex::Complex64;
use pulp::Arch;

use super::Slice;
use crate::Variety;
use crate::interval::{Discs, Fixed};
use crate::lattice::SparseVector;
use crate::variety::Chart;
use first_rung::FirstRung;
use frame::Frame;
pub(super) use frame::exponent_of;
use rung::{Candidate, Rung, Setback, Solution};

/// A point is proved if no coordinate is further than this from that of a solution, relative to its own size.
pub(super) const ACCURACY: f64 = 1e-9;
/// The bits of the rungs above double precision.
const PRECISIONS: [usize; 3] = [160, 640, 2560];
/// A point that misses its component or its slice by more than this is refused without Newton's method.
const PLAIN_MISS: f64 = 1e-6;
/// The first Newton step from a point that is not refused.
const REACH: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Proof {
    /// At least the largest relative error of a coordinate, and at most [`ACCURACY`].
    pub(super) distance: f64,
    /// False also where the system or the slice is not real.
    pub(super) is_real: bool,
    pub(super) took_higher_precision: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Fault {
    ZeroCoordinate {
        variable: usize,
    },
    OffComponent {
        distance: f64,
    },
    OffSlice {
        row: usize,
        residual: f64,
    },
    /// The nearest solution is too far away.
    Inexact {
        distance: f64,
    },
    /// There is no solution nearby, or a singular one.
    NotEnclosed,
}

/// A slice, and what else of the problem does not depend on the precision.
struct Cut {
    chart: Chart,
    /// Each row of `a`, followed by minus its entry of `b`.
    rows: Vec<Vec<Complex64>>,
    coefficient_exponents: Vec<Vec<i32>>,
    real: Option<RealCut>,
}

/// Present if the system and the slice are real. Lengths are sums of the sizes of entries.
struct RealCut {
    longest_equation: f64,
    /// Of the rows of the chart's left inverse.
    inverse_lengths: Vec<f64>,
}

pub(super) struct Prover<'a> {
    variety: &'a Variety,
    cut: Cut,
    doubles: Box<dyn FirstRung>,
    higher: [OnceLock<Rung<Fixed>>; PRECISIONS.len()],
}

/// One component, prepared for many points.
pub(super) struct Component {
    number: IBig,
    /// The logarithms of the coordinates at z = 0, rounded.
    pub(super) logs: Vec<Complex64>,
    /// The same with their radii, and then that of the constant term.
    discs: Vec<(Complex64, f64)>,
}

/// How far up the precisions a point is taken.
#[derive(Clone, Copy)]
pub(super) enum Patience {
    /// Beyond doubles only if they show that there is a solution.
    Little,
    /// One step up in any case.
    Some,
    All,
}

impl<'a> Prover<'a> {
    /// The set must not be empty, and the slice must be finite and of the right shape.
    pub(super) fn new(variety: &'a Variety, slice: &Slice, arch: Arch) -> Self {
        let chart = Chart::new(variety.parametrization().expect("the set is not empty"));
        let rows = slice.rows();
        let binomials = variety.system().binomials();
        let is_real = rows.iter().flatten().all(|entry| entry.im == 0.0)
            && binomials.iter().all(|binomial| binomial.value.im.is_zero());
        let length = |row: &SparseVector| row.to_floats().iter().map(|(_, value)| value.abs()).sum::<f64>();
        let real = is_real.then(|| RealCut {
            longest_equation: binomials
                .iter()
                .map(|binomial| length(&binomial.exponents))
                .fold(0.0, f64::max),
            inverse_lengths: chart.left_inverse.iter().map(length).collect(),
        });
        let coefficient_exponents =
            rows.iter().map(|row| row.iter().copied().map(exponent_of).collect()).collect();
        let cut = Cut { chart, rows, coefficient_exponents, real };
        Self { doubles: first_rung::new(variety, &cut, arch), variety, cut, higher: Default::default() }
    }

    pub(super) fn is_real(&self) -> bool {
        self.cut.real.is_some()
    }

    pub(super) fn chart(&self) -> &Chart {
        &self.cut.chart
    }

    pub(super) fn component(&self, number: &IBig) -> Component {
        let discs: Vec<_> = self.doubles.exact_logs(number).iter().map(Fixed::rounded).collect();
        let logs = discs[..discs.len() - 1].iter().map(|(centre, _)| *centre).collect();
        Component { number: number.clone(), logs, discs }
    }

    /// Proves a point with finite coordinates as it stands.
    pub(super) fn prove(&self, component: &Component, point: &[Complex64]) -> Result<Proof, Fault> {
        let candidate = self.candidate(component, point, REACH)?;
        let in_doubles = self.doubles.solve(&self.cut, component, &candidate);
        if let Ok(Solution { distance: distance @ ..=ACCURACY, is_real, .. }) = in_doubles {
            return Ok(Proof { distance, is_real, took_higher_precision: false });
        }
        for row in 0..self.cut.rows.len() {
            let (sum, size) = (candidate.frame.terms(&self.cut.rows, row))
                .fold((Complex64::ZERO, 0.0), |(sum, size), term| (sum + term, size + term.l1_norm()));
            if sum.l1_norm() > PLAIN_MISS * size {
                return Err(Fault::OffSlice { row, residual: sum.l1_norm() / size });
            }
        }
        match self.climb(component, &candidate, in_doubles, Patience::All)? {
            (Solution { distance, is_real, .. }, took_higher_precision) if distance <= ACCURACY => {
                Ok(Proof { distance, is_real, took_higher_precision })
            }
            (Solution { distance, .. }, _) => Err(Fault::Inexact { distance }),
        }
    }

    /// The solution that Newton's method finds with a first step of at most `reach`, rounded to doubles.
    pub(super) fn polish(
        &self,
        component: &Component,
        point: &[Complex64],
        reach: f64,
        patience: Patience,
    ) -> Option<Vec<Complex64>> {
        let candidate = self.candidate(component, point, reach).ok()?;
        let in_doubles = self.doubles.solve(&self.cut, component, &candidate);
        let (solution, _) = self.climb(component, &candidate, in_doubles, patience).ok()?;
        candidate
            .frame
            .units
            .iter()
            .zip(solution.mantissas)
            .map(|(unit, mantissa)| unit.with(mantissa).ok())
            .collect()
    }

    /// Proves a point, after mending it if it is inexact. A point that is proved real loses its imaginary parts.
    pub(super) fn settle(&self, component: &Component, point: &mut Vec<Complex64>) -> Option<Proof> {
        let mut proof = match self.prove(component, point) {
            Err(Fault::Inexact { .. } | Fault::OffSlice { .. }) => {
                *point = self.polish(component, point, REACH, Patience::All)?;
                self.prove(component, point).ok()?
            }
            result => result.ok()?,
        };
        if proof.is_real && point.iter().any(|x| x.im != 0.0) {
            point.iter_mut().for_each(|x| x.im = 0.0);
            proof = self.prove(component, point).ok()?;
        }
        Some(proof)
    }

    fn candidate(&self, component: &Component, point: &[Complex64], reach: f64) -> Result<Candidate, Fault> {
        if let Some(variable) = point.iter().position(|&x| x == Complex64::ZERO) {
            return Err(Fault::ZeroCoordinate { variable });
        }
        let exponents = &self.cut.chart.exponents;
        // Beyond 2^53 the doubles would not be the exponents.
        let largest = exponents.iter().flatten().map(|(_, value)| value.abs()).fold(1.0, f64::max);
        if largest >= 1e15 {
            return Err(Fault::NotEnclosed);
        }
        let (z, distance) = self.cut.chart.parameters(point, &component.logs);
        if distance > PLAIN_MISS + 1e-13 * largest {
            return Err(Fault::OffComponent { distance });
        }
        let frame = Frame::new(point, &self.cut.coefficient_exponents);
        Candidate::new(&self.cut, frame, z, &component.logs, reach).ok_or(Fault::NotEnclosed)
    }

    /// Goes on from the `result` in doubles. Also returns whether they were not enough.
    fn climb(
        &self,
        component: &Component,
        candidate: &Candidate,
        mut result: Result<Solution, Setback>,
        patience: Patience,
    ) -> Result<(Solution, bool), Fault> {
        let mut climbed = 0;
        while let Err(Setback::Imprecise { has_solution }) = result {
            let limit = match patience {
                Patience::Little if !has_solution => 0,
                Patience::Some if !has_solution => 1,
                _ => PRECISIONS.len(),
            };
            if climbed >= limit {
                break;
            }
            let rung = self.higher[climbed]
                .get_or_init(|| Rung::new(self.variety, &self.cut, Fixed::zero_with(PRECISIONS[climbed])));
            let logs: Vec<Fixed> =
                rung.exact_logs(&component.number).chunks(1).map(|log| rung.zero().enclosing(log)).collect();
            result = rung.solve(&self.cut, &logs, candidate);
            climbed += 1;
        }
        result.map(|solution| (solution, climbed > 0)).map_err(|_| Fault::NotEnclosed)
    }
}
