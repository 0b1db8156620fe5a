//! Tracking as work that can be stored and shared out. A unit is a path.

use std::ops::Range;

use num_complex::Complex64;
use torwit_tracker::Effort;

use super::certificate::{ACCURACY, Proof};
use super::distinct::Projections;
use super::outcome::{Found, Outcome, Outcomes};
use super::paths::{Bundle, Dealer, by_component};
use super::solver::Solver;
use super::transport::Transport;
use super::{PathEnd, device};
use crate::work::{Plan, Reader, Work, Writer};
use crate::{Error, Gpus};

/// Lanes idle only while a batch drains, so batches are long, unless that would leave threads without one.
const BATCH_SIZES: [u64; 2] = [32, 512];
const EFFORTS: [Effort; 3] = [Effort::Fast, Effort::Careful, Effort::Precise];

const UNPROVED: u8 = 0;
const PROVED: u8 = 1;
const FAILED: u8 = 2;
const SINGULAR: u8 = 3;
const LEAVES_TORUS: u8 = 4;

/// What both kinds of pass know of their paths.
#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    pub(super) components: u64,
    pub(super) degree: u64,
    pub(super) variables: usize,
    pub(super) projections: &'a Projections,
    pub(super) digest: u64,
}

/// From the cells to the random slice of this number.
pub(super) struct Polyhedral<'a> {
    pub(super) layout: Layout<'a>,
    pub(super) solver: &'a Solver<'a>,
    pub(super) slice_number: u64,
    pub(super) gpus: Option<&'a Gpus>,
}

impl Work for Polyhedral<'_> {
    type Batch = Vec<Bundle>;
    type Result = Outcomes;

    fn plan(&self) -> Plan {
        let plan = Plan { variant: Some(self.slice_number), ..self.layout.plan() };
        let on_gpus =
            |gpus: &Gpus| (device::paths_per_device(self.solver.subdivision) * gpus.devices().len()) as u64;
        self.gpus.map_or(plan, |gpus| Plan { batch: on_gpus(gpus), is_serial: true, ..plan })
    }

    fn dealer(&self) -> impl FnMut(Range<u64>) -> Result<Vec<Bundle>, Error> + Send {
        let mut dealer = Dealer::new(self.solver.subdivision, self.solver.request);
        move |paths| dealer.deal(paths)
    }

    fn solve(&self, bundles: Vec<Bundle>) -> Result<Outcomes, Error> {
        match self.gpus.filter(|_| self.solver.subdivision.dimension > 0) {
            Some(gpus) => self.solver.solve_on_devices(&bundles, gpus),
            None => self.solver.solve(&bundles, Effort::Fast),
        }
    }

    fn encode(&self, outcomes: &Outcomes, out: &mut Writer) {
        self.layout.encode(outcomes, out);
    }

    fn decode(&self, paths: Range<u64>, bytes: &mut Reader) -> Option<Outcomes> {
        self.layout.decode(paths, bytes)
    }
}

/// From one slice to another. Other ranks do not have the points that it starts from.
pub(super) struct Moving<'a> {
    pub(super) layout: Layout<'a>,
    pub(super) transport: &'a Transport<'a>,
}

impl Work for Moving<'_> {
    type Batch = Range<u64>;
    type Result = Outcomes;

    fn plan(&self) -> Plan {
        Plan { unit_bytes: 0, ..self.layout.plan() }
    }

    fn dealer(&self) -> impl FnMut(Range<u64>) -> Result<Range<u64>, Error> + Send {
        Ok
    }

    fn solve(&self, paths: Range<u64>) -> Result<Outcomes, Error> {
        let mut outcomes = Vec::new();
        for (set, paths) in by_component(paths, self.layout.degree) {
            outcomes.extend(self.transport.solve(set as usize, paths, Effort::Fast)?);
        }
        Ok(outcomes)
    }

    fn encode(&self, outcomes: &Outcomes, out: &mut Writer) {
        self.layout.encode(outcomes, out);
    }

    fn decode(&self, paths: Range<u64>, bytes: &mut Reader) -> Option<Outcomes> {
        self.layout.decode(paths, bytes)
    }
}

impl Layout<'_> {
    fn plan(&self) -> Plan {
        let (units, threads) = (self.components * self.degree, rayon::current_num_threads() as u64);
        let batch = (units / (8 * (threads - 1)).max(1)).clamp(BATCH_SIZES[0], BATCH_SIZES[1]);
        Plan {
            units,
            digest: self.digest,
            batch,
            is_serial: false,
            unit_bytes: 16 * self.variables as u64,
            variant: None,
        }
    }

    fn encode(&self, outcomes: &Outcomes, out: &mut Writer) {
        out.0.reserve(outcomes.len() * (32 + 16 * self.variables));
        for Outcome { end, effort, steps, .. } in outcomes {
            out.byte(EFFORTS.iter().position(|known| known == effort).expect("the list is whole") as u8);
            out.word(*steps);
            match end {
                Ok(Found { point, proof, .. }) => {
                    out.byte(if proof.is_some() { PROVED } else { UNPROVED });
                    out.numbers(point);
                    if let Some(proof) = proof {
                        out.word(proof.distance.to_bits());
                        out.byte(u8::from(proof.is_real) | u8::from(proof.took_higher_precision) << 1);
                    }
                }
                Err(PathEnd::Failed) => out.byte(FAILED),
                Err(PathEnd::Singular { near }) => {
                    out.byte(SINGULAR);
                    out.numbers(near);
                }
                Err(PathEnd::LeavesTorus { vanishing, growing }) => {
                    out.byte(LEAVES_TORUS);
                    for variables in [vanishing, growing] {
                        out.word(variables.len() as u64);
                        variables.iter().for_each(|&variable| out.word(variable as u64));
                    }
                }
            }
        }
    }

    fn decode(&self, paths: Range<u64>, bytes: &mut Reader) -> Option<Outcomes> {
        let outcome = |number: u64| {
            let (effort, steps) = (
                *EFFORTS.get(usize::from(bytes.byte()?))?,
                bytes.word().filter(|&steps| steps <= u32::MAX.into())?,
            );
            Some(Outcome {
                component: number / self.degree,
                path: number % self.degree,
                end: self.decode_end(bytes)?,
                effort,
                steps,
            })
        };
        paths.map(outcome).collect()
    }

    fn decode_end(&self, bytes: &mut Reader) -> Option<Result<Found<Vec<Complex64>>, PathEnd>> {
        let variables = |bytes: &mut Reader| {
            (0..bytes.word()?)
                .map(|_| bytes.word()?.try_into().ok().filter(|&index| index < self.variables))
                .collect::<Option<Vec<usize>>>()
        };
        let kind = bytes.byte()?;
        let point = match kind {
            UNPROVED | PROVED => bytes.numbers()?,
            FAILED => return Some(Err(PathEnd::Failed)),
            SINGULAR => return Some(Err(PathEnd::Singular { near: bytes.numbers()? })),
            LEAVES_TORUS => {
                return Some(Err(PathEnd::LeavesTorus {
                    vanishing: variables(bytes)?,
                    growing: variables(bytes)?,
                }));
            }
            _ => return None,
        };
        let mut proof = None;
        if kind == PROVED {
            let (distance, flags) =
                (bytes.word().map(f64::from_bits).filter(|&distance| distance <= ACCURACY)?, bytes.byte()?);
            proof = Some(Proof { distance, is_real: flags & 1 == 1, took_higher_precision: flags & 2 == 2 });
        }
        let is_in_torus =
            point.len() == self.variables && point.iter().all(|&x| x.is_finite() && x != Complex64::ZERO);
        is_in_torus.then(|| Ok(Found { fingerprint: self.projections.fingerprint(&point), point, proof }))
    }
}
