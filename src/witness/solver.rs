//! Takes bundles of paths to points, climbing the ladder of retries for those that fail.

use std::collections::BTreeSet;

use num_complex::Complex64;
use pulp::Arch;
use rayon::prelude::*;
use torwit_tracker::{Effort, Endpoint, Homotopy, Start};

use super::device::{self, PATHS_PER_TASK};
use super::ledger::Paths;
use super::outcome::{Examiner, Outcome, Outcomes};
use super::paths::{Bundle, Dealer};
use super::request::Request;

use super::slice::Scales;
use crate::subdivision::Subdivision;
use crate::{Error, Gpus, Integer};

/// Everything about a run on one slice that no thread changes.
pub(super) struct Solver<'a> {
    pub(super) subdivision: &'a Subdivision,
    pub(super) request: &'a Request,
    pub(super) scales: &'a Scales<'a>,
    pub(super) homotopy: Homotopy,
    pub(super) examiner: Examiner<'a>,
    pub(super) arch: Arch,
}

/// An outcome for each path of the bundles, to be filled in.
fn unsolved<P>(bundles: &[Bundle], effort: Effort) -> Vec<Outcome<P>> {
    bundles
        .iter()
        .flat_map(|bundle| bundle.paths().map(|path| Outcome::unsolved(bundle.component, path, effort)))
        .collect()
}

impl Solver<'_> {
    /// The outcomes of all paths of the bundles, in order, on this thread and starting at `effort`.
    pub(super) fn solve(&self, bundles: &[Bundle], effort: Effort) -> Result<Outcomes, Error> {
        let mut outcomes = unsolved(bundles, effort);
        if self.subdivision.dimension == 0 {
            for outcome in &mut outcomes {
                let number = self.component_number(outcome.component).0;
                let point = self.scales.isolated_point(&number);
                outcome.end = Ok(self.examiner.examine(self.examiner.component(&number).as_ref(), point));
            }
        } else {
            let starts = self.starts(bundles);
            self.settle(&mut outcomes, &starts, &self.homotopy.track(&starts, effort, self.arch))?;
        }
        Ok(outcomes)
    }

    /// As [`solve`](Self::solve) in positive dimension, with the first attempt on GPUs and the rest on all threads.
    pub(super) fn solve_on_devices(&self, bundles: &[Bundle], gpus: &Gpus) -> Result<Outcomes, Error> {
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
            .map(|(outcomes, starts, ends)| self.settle(outcomes, starts, ends))
            .collect();
        results.into_iter().collect::<Result<(), Error>>().map(|()| outcomes)
    }

    /// Records endpoints, and tracks each path that failed, or whose end was not proved, with more and more effort.
    /// Few need it, so each goes alone.
    fn settle(
        &self,
        outcomes: &mut [Outcome<Vec<Complex64>>],
        starts: &[Start],
        endpoints: &[Endpoint],
    ) -> Result<(), Error> {
        let (mut current, mut component) = (None, None);
        for ((outcome, start), mut endpoint) in outcomes.iter_mut().zip(starts).zip(endpoints) {
            if current.replace(outcome.component) != Some(outcome.component) {
                component = self.examiner.component(&self.component_number(outcome.component).0);
            }
            let mut retry;
            loop {
                outcome.steps += u64::from(endpoint.accepted_steps + endpoint.rejected_steps);
                if let Ok(terms) = &endpoint.terms {
                    outcome.end = Ok(self.examiner.examine(component.as_ref(), self.scales.point(terms)?));
                }
                let is_done =
                    outcome.end.as_ref().is_ok_and(|found| found.proof.is_some() || component.is_none());
                let Some(effort) = outcome.effort.next().filter(|_| !is_done) else { break };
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

impl Paths for Solver<'_> {
    fn degree(&self) -> u64 {
        self.request.degree
    }

    fn component_number(&self, component: u64) -> Integer {
        Integer(&self.request.first_component + component)
    }

    fn retrack(&self, component: u64, paths: &BTreeSet<u64>, effort: Effort) -> Result<Outcomes, Error> {
        let (mut dealer, mut bundles) = (Dealer::new(self.subdivision, self.request), Vec::new());
        for path in paths.iter().map(|path| component * self.request.degree + path) {
            bundles.extend(dealer.deal(path..path + 1)?);
        }
        self.solve(&bundles, effort)
    }
}
