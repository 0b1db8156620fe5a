//! Takes the outcomes of paths in order, passes the distinct points on, and settles each component's account.

use std::collections::BTreeSet;

use torwit_tracker::Effort;

use super::WitnessSummary;
use super::distinct::Seen;
use super::paths;
use super::sink::Sink;
use super::solver::{Outcome, Solver};
use crate::{Error, Integer};

pub(super) struct Ledger<'a, S> {
    solver: &'a Solver<'a>,
    sink: &'a mut S,
    summary: &'a mut WitnessSummary,
    seen: Seen,
    /// Paths of the current component that share an endpoint. One of each pair has jumped, and either may have.
    suspects: BTreeSet<u64>,
    /// Paths of the current component that have been tracked more than once.
    retried: BTreeSet<u64>,
}

impl<'a, S: Sink> Ledger<'a, S> {
    pub(super) fn new(solver: &'a Solver<'a>, sink: &'a mut S, summary: &'a mut WitnessSummary) -> Self {
        Self {
            solver,
            sink,
            summary,
            seen: Seen::default(),
            suspects: BTreeSet::new(),
            retried: BTreeSet::new(),
        }
    }

    pub(super) fn enter(&mut self, outcome: Outcome<S::Encoded>) -> Result<(), Error> {
        let Outcome { component, path, .. } = outcome;
        let request = self.solver.request;
        if path == 0 {
            self.sink.begin_set(Integer(&request.first_component + component))?;
        }
        self.admit(outcome)?;
        if path + 1 == request.degree {
            self.retry_suspects(component)?;
            self.summary.points += std::mem::take(&mut self.seen).count();
            self.summary.retried_paths += std::mem::take(&mut self.retried).len() as u64;
            self.suspects.clear();
        }
        Ok(())
    }

    fn admit(
        &mut self,
        Outcome { path, point, effort, steps, .. }: Outcome<S::Encoded>,
    ) -> Result<(), Error> {
        self.summary.steps += steps;
        if effort > Effort::Fast {
            self.retried.insert(path);
        }
        let Some((fingerprint, point)) = point else { return Ok(()) };
        match self.seen.insert(fingerprint, path) {
            Ok(()) => self.sink.point(point)?,
            Err(earlier) => self.suspects.extend([earlier, path]),
        }
        Ok(())
    }

    /// Tracks the suspects again with more and more effort. A point that they find anew goes to the end of the
    /// set. One that they find taken makes a suspect of the path that took it.
    fn retry_suspects(&mut self, component: u64) -> Result<(), Error> {
        let Solver { subdivision, request, .. } = self.solver;
        for effort in std::iter::successors(Effort::Fast.next(), |effort| effort.next()) {
            let mut done = BTreeSet::new();
            while self.seen.count() < request.degree && done.len() < self.suspects.len() {
                let due = &self.suspects - &done;
                let mut bundles = Vec::new();
                for bundle in paths::bundles(subdivision, request, component) {
                    let bundle = bundle?;
                    bundles.extend(due.range(bundle.paths()).map(|&path| bundle.only(path)));
                    if bundles.len() == due.len() {
                        break;
                    }
                }
                done.extend(due);
                for outcome in self.solver.solve::<S>(&bundles, effort)? {
                    self.admit(outcome)?;
                }
            }
        }
        Ok(())
    }
}
