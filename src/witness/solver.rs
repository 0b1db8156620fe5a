//! Takes bundles of paths to points, climbing the ladder of retries for those that fail.

use std::sync::Arc;

use num_complex::Complex64;
use pulp::Arch;
use torwit_tracker::{Effort, Homotopy, Start};

use super::distinct::{Fingerprint, Forms};
use super::paths::Bundle;
use super::request::Request;
use super::sink::Sink;
use super::slice::Scales;
use crate::Error;
use crate::subdivision::Subdivision;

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

impl Solver<'_> {
    /// The outcomes of all paths of the bundles, in order, starting at `effort`.
    pub(super) fn solve<S: Sink>(&self, bundles: &[Bundle], effort: Effort) -> Result<Outcomes<S>, Error> {
        let unsolved = |component, path| Outcome { component, path, point: None, effort, steps: 0 };
        let mut outcomes: Vec<_> = bundles
            .iter()
            .flat_map(|bundle| bundle.paths().map(|path| unsolved(bundle.component, path)))
            .collect();
        if self.subdivision.dimension == 0 {
            for outcome in &mut outcomes {
                let point = self.scales.isolated_point(&(&self.request.first_component + outcome.component));
                outcome.point = Some((Fingerprint::default(), S::encode(point)));
            }
            return Ok(outcomes);
        }
        let mut starts = self.starts(bundles);
        let mut open: Vec<usize> = (0..starts.len()).collect();
        for effort in std::iter::successors(Some(effort), |effort| effort.next()) {
            let endpoints = self.homotopy.track(&starts, effort, self.arch);
            let mut failed = Vec::new();
            for ((index, start), endpoint) in open.into_iter().zip(starts).zip(endpoints) {
                let outcome = &mut outcomes[index];
                outcome.effort = effort;
                outcome.steps += u64::from(endpoint.accepted_steps + endpoint.rejected_steps);
                match endpoint.terms {
                    Ok(terms) => {
                        outcome.point =
                            Some((self.forms.fingerprint(&terms), S::encode(self.scales.point(&terms)?)))
                    }
                    Err(_) => failed.push((index, start)),
                }
            }
            if failed.is_empty() {
                break;
            }
            (open, starts) = failed.into_iter().unzip();
        }
        Ok(outcomes)
    }

    fn starts(&self, bundles: &[Bundle]) -> Vec<Start> {
        let mut starts = Vec::new();
        for group in bundles.chunk_by(|a, b| a.component == b.component) {
            let offsets: Arc<[Complex64]> =
                self.scales.offsets(&(&self.request.first_component + group[0].component));
            for Bundle { cell, solutions, .. } in group {
                starts.extend(cell.starts(solutions.clone(), self.subdivision, &self.homotopy, &offsets));
            }
        }
        starts
    }
}
