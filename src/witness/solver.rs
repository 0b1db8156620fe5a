//! Takes bundles of paths to points, climbing the ladder of retries for those that fail.

use pulp::Arch;
use rayon::prelude::*;
use torwit_tracker::{Effort, Endpoint, Homotopy, Start};

use super::device::{self, PATHS_PER_TASK};
use super::distinct::{Fingerprint, Forms};
use super::paths::Bundle;
use super::request::Request;
use super::sink::Sink;
use super::slice::Scales;
use crate::subdivision::Subdivision;
use crate::{Error, Gpus};

/// Everything about a run on one slice that no thread changes.
pub(super) struct Solver<'a> {
    pub(super) subdivision: &'a Subdivision,
    pub(super) request: &'a Request,
    pub(super) scales: &'a Scales<'a>,
    pub(super) homotopy: Homotopy,
    pub(super) forms: Forms,
    pub(super) arch: Arch,
}

/// How one path ended.
pub(super) struct Outcome<P> {
    pub(super) component: u64,
    pub(super) path: u64,
    /// `None` if the path failed at every effort.
    pub(super) point: Option<(Fingerprint, P)>,
    /// The last effort that was tried.
    pub(super) effort: Effort,
    pub(super) steps: u64,
}

pub(super) type Outcomes<S> = Vec<Outcome<<S as Sink>::Encoded>>;

/// An outcome for each path of the bundles, to be filled in.
fn unsolved<P>(bundles: &[Bundle], effort: Effort) -> Vec<Outcome<P>> {
    let outcome = |component, path| Outcome { component, path, point: None, effort, steps: 0 };
    bundles.iter().flat_map(|bundle| bundle.paths().map(|path| outcome(bundle.component, path))).collect()
}

impl Solver<'_> {
    /// The outcomes of all paths of the bundles, in order, on this thread and starting at `effort`.
    pub(super) fn solve<S: Sink>(&self, bundles: &[Bundle], effort: Effort) -> Result<Outcomes<S>, Error> {
        let mut outcomes = unsolved(bundles, effort);
        if self.subdivision.dimension == 0 {
            for outcome in &mut outcomes {
                let point = self.scales.isolated_point(&(&self.request.first_component + outcome.component));
                outcome.point = Some((Fingerprint::default(), S::encode(point)));
            }
        } else {
            let starts = self.starts(bundles);
            self.settle::<S>(&mut outcomes, &starts, &self.homotopy.track(&starts, effort, self.arch))?;
        }
        Ok(outcomes)
    }

    /// As [`solve`](Self::solve) in positive dimension, with the first attempt on GPUs and the rest on all threads.
    pub(super) fn solve_on_devices<S: Sink>(
        &self,
        bundles: &[Bundle],
        gpus: &Gpus,
    ) -> Result<Outcomes<S>, Error> {
        let mut outcomes = unsolved(bundles, Effort::Fast);
        let starts: Vec<Start> =
            bundles.par_chunks(PATHS_PER_TASK).flat_map_iter(|bundles| self.starts(bundles)).collect();
        let endpoints = device::track(self.subdivision, &self.homotopy, &starts, gpus, self.arch)?;
        let tasks = (
            outcomes.par_chunks_mut(PATHS_PER_TASK),
            starts.par_chunks(PATHS_PER_TASK),
            endpoints.par_chunks(PATHS_PER_TASK),
        );
        let results: Vec<_> = tasks
            .into_par_iter()
            .map(|(outcomes, starts, ends)| self.settle::<S>(outcomes, starts, ends))
            .collect();
        results.into_iter().collect::<Result<(), Error>>().map(|()| outcomes)
    }

    /// Records endpoints, and tracks each path that failed with more and more effort. Few do, so each goes alone.
    fn settle<S: Sink>(
        &self,
        outcomes: &mut [Outcome<S::Encoded>],
        starts: &[Start],
        endpoints: &[Endpoint],
    ) -> Result<(), Error> {
        for ((outcome, start), mut endpoint) in outcomes.iter_mut().zip(starts).zip(endpoints) {
            let mut retry;
            loop {
                outcome.steps += u64::from(endpoint.accepted_steps + endpoint.rejected_steps);
                if let Ok(terms) = &endpoint.terms {
                    outcome.point =
                        Some((self.forms.fingerprint(terms), S::encode(self.scales.point(terms)?)));
                }
                let Some(effort) = outcome.effort.next().filter(|_| outcome.point.is_none()) else { break };
                outcome.effort = effort;
                retry = self.homotopy.track(std::slice::from_ref(start), effort, self.arch);
                endpoint = &retry[0];
            }
        }
        Ok(())
    }

    fn starts(&self, bundles: &[Bundle]) -> Vec<Start> {
        let mut starts = Vec::new();
        for group in bundles.chunk_by(|a, b| a.component == b.component) {
            let offsets = self.scales.offsets(&(&self.request.first_component + group[0].component));
            for Bundle { cell, solutions, .. } in group {
                starts.extend(cell.starts(solutions.clone(), self.subdivision, &self.homotopy, &offsets));
            }
        }
        starts
    }
}
