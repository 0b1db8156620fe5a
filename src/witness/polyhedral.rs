//! The polyhedral homotopy: from the start solutions of each cell to a random slice.

use std::ops::Range;

use pulp::Arch;
use rayon::prelude::*;
use torwit_tracker::{Effort, Endpoint, Homotopy, Start};

use super::request::Request;
use super::slice::Scales;
use crate::homotopy::{
    Bundle, Examiner, PATHS_PER_TASK, Path, PathCursor, Paths, paths_per_device, track_on_devices,
};
use crate::polytope::Subdivision;
use crate::run::Plan;
use crate::{Error, Gpus, Integer};

pub(super) struct Polyhedral<'a> {
    pub(super) subdivision: &'a Subdivision,
    pub(super) request: &'a Request,
    pub(super) scales: &'a Scales<'a>,
    pub(super) homotopy: Homotopy,
    /// The number of the slice among those of the seed.
    pub(super) slice_number: u64,
    pub(super) examiner: &'a Examiner<'a>,
    /// They make the first attempt. A batch is then so large that all threads share the rest of its work.
    pub(super) gpus: Option<&'a Gpus>,
    pub(super) arch: Arch,
}

impl Paths for Polyhedral<'_> {
    type Batch = Vec<Bundle>;
    type State = Start;

    fn component_number(&self, component: u64) -> Integer {
        let listed = self.request.listed.get(component as usize).cloned();
        listed.unwrap_or_else(|| Integer(&self.request.first_component + component))
    }

    fn adjust(&self, plan: Plan) -> Plan {
        let plan = Plan { variant: Some(self.slice_number), ..plan };
        let on_gpus =
            |gpus: &Gpus| (paths_per_device(&self.subdivision.polytope) * gpus.devices().len()) as u64;
        self.gpus.map_or(plan, |gpus| Plan { batch: on_gpus(gpus), is_serial: true, ..plan })
    }

    fn batches(&self) -> impl FnMut(Range<u64>) -> Result<Vec<Bundle>, Error> + Send {
        let mut cursor = PathCursor::new(self.subdivision, &self.request.traversal, self.request.degree);
        move |paths| cursor.bundles(paths)
    }

    fn starts(&self, bundles: Vec<Bundle>) -> Result<Vec<Option<Start>>, Error> {
        Ok(match self.gpus {
            Some(_) => {
                bundles.par_chunks(PATHS_PER_TASK).flat_map_iter(|some| self.solve_starts(some)).collect()
            }
            None => self.solve_starts(&bundles),
        })
    }

    fn attempt(&self, paths: &mut [&mut Path<Start>], effort: Effort) -> Result<(), Error> {
        let polytope = &self.subdivision.polytope;
        if polytope.dimension == 0 {
            for Path { outcome, .. } in paths.iter_mut().map(|path| &mut **path) {
                let number = self.component_number(outcome.component).0;
                let point = self.scales.isolated_point(&number);
                outcome.end = Ok(self.examiner.examine(self.examiner.coset(&number).as_ref(), point));
            }
            return Ok(());
        }
        let starts: Vec<Start> = paths.iter().map(|path| path.state.clone()).collect();
        let Some(gpus) = self.gpus else {
            return self.record(paths, &self.homotopy.track(&starts, effort, self.arch));
        };
        let endpoints = match effort {
            Effort::Fast => track_on_devices(polytope, &self.homotopy, &starts, gpus, self.arch)?,
            _ => starts
                .par_chunks(1)
                .flat_map_iter(|start| self.homotopy.track(start, effort, self.arch))
                .collect(),
        };
        let tasks = paths.par_chunks_mut(PATHS_PER_TASK).zip(endpoints.par_chunks(PATHS_PER_TASK));
        let results: Vec<_> = tasks.map(|(paths, endpoints)| self.record(paths, endpoints)).collect();
        results.into_iter().collect()
    }
}

impl Polyhedral<'_> {
    fn solve_starts(&self, bundles: &[Bundle]) -> Vec<Option<Start>> {
        let (polytope, mut starts) = (&self.subdivision.polytope, Vec::new());
        for group in bundles.chunk_by(|a, b| a.component == b.component) {
            let offsets = self.scales.offsets(&self.component_number(group[0].component).0);
            for Bundle { cell, solutions, .. } in group {
                starts.extend(
                    cell.starts(solutions.clone(), polytope, &self.homotopy, &offsets).into_iter().map(Some),
                );
            }
        }
        starts
    }

    fn record(&self, paths: &mut [&mut Path<Start>], endpoints: &[Endpoint]) -> Result<(), Error> {
        let (mut current, mut coset) = (None, None);
        for (outcome, endpoint) in paths.iter_mut().map(|path| &mut path.outcome).zip(endpoints) {
            if current.replace(outcome.component) != Some(outcome.component) {
                coset = self.examiner.coset(&self.component_number(outcome.component).0);
            }
            outcome.steps += u64::from(endpoint.accepted_steps + endpoint.rejected_steps);
            if let Ok(terms) = &endpoint.terms {
                outcome.end = Ok(self.examiner.examine(coset.as_ref(), self.scales.point(terms)?));
            }
        }
        Ok(())
    }
}
