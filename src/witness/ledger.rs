//! Takes the outcomes of paths in order, passes the distinct points on, and settles each component's account.

use std::collections::{BTreeMap, BTreeSet};

use torwit_tracker::Effort;

use super::sink::Sink;
use super::{LostPath, WitnessSummary};
use crate::certificate::Seen;
use crate::homotopy::{Found, Outcome, Paths, Tracking, efforts_from};
use crate::{Error, PathEnd};

pub(super) struct Ledger<'a, P, S> {
    tracking: &'a Tracking<'a, P>,
    sink: &'a mut S,
    summary: &'a mut WitnessSummary,
    account: Account,
}

/// What is known of the current component.
#[derive(Default)]
struct Account {
    seen: Seen,
    /// The indices of the real points.
    real: Vec<u64>,
    /// Paths that share an endpoint. One of each pair has jumped, and either may have.
    suspects: BTreeSet<u64>,
    /// Paths that have been tracked more than once.
    retried: BTreeSet<u64>,
    /// Paths that have given no point. Past those that the summary lists, only the kind of end is kept.
    lost: BTreeMap<u64, PathEnd>,
}

impl<'a, P: Paths, S: Sink> Ledger<'a, P, S> {
    pub(super) fn new(
        tracking: &'a Tracking<'a, P>,
        sink: &'a mut S,
        summary: &'a mut WitnessSummary,
    ) -> Self {
        Self { tracking, sink, summary, account: Account::default() }
    }

    pub(super) fn enter(&mut self, outcome: Outcome<S::Encoded>) -> Result<(), Error> {
        let Outcome { component, path, .. } = outcome;
        if path == 0 {
            self.sink.begin_set(self.tracking.paths.component_number(component))?;
        }
        self.admit(outcome, true)?;
        if path + 1 == self.tracking.degree {
            self.retry_suspects(component)?;
            self.close(component)?;
        }
        Ok(())
    }

    fn admit(&mut self, outcome: Outcome<S::Encoded>, is_first_try: bool) -> Result<(), Error> {
        let (Outcome { path, end, effort, steps, .. }, account) = (outcome, &mut self.account);
        self.summary.steps += steps;
        if effort > Effort::Fast {
            account.retried.insert(path);
        }
        let end = match end {
            Ok(found) => {
                let earlier = account.seen.near(found.fingerprint).next().map(|(_, earlier)| *earlier);
                let Some(earlier) = earlier else { return self.pass_on(path, found) };
                account.suspects.extend([earlier, path]);
                PathEnd::Failed
            }
            Err(end) if account.lost.len() < WitnessSummary::MOST_LOST_PATHS => end,
            Err(PathEnd::Singular { .. }) => PathEnd::Singular { near: Vec::new() },
            Err(PathEnd::LeavesTorus { .. }) => {
                PathEnd::LeavesTorus { vanishing: Vec::new(), growing: Vec::new() }
            }
            Err(PathEnd::Failed) => PathEnd::Failed,
        };
        if is_first_try || (end != PathEnd::Failed && account.lost.contains_key(&path)) {
            account.lost.insert(path, end);
        }
        Ok(())
    }

    fn pass_on(
        &mut self,
        path: u64,
        Found { fingerprint, point, proof }: Found<S::Encoded>,
    ) -> Result<(), Error> {
        let account = &mut self.account;
        if let Some(proof) = proof {
            self.summary.certificate.iter_mut().for_each(|certificate| certificate.add(&proof));
            account.real.extend(proof.is_real.then_some(account.seen.count()));
        }
        account.seen.insert(fingerprint, path);
        // If this path was not lost, it had jumped onto the end of one that was, and that one gets its point back.
        if account.lost.remove(&path).is_none() && account.suspects.contains(&path) {
            let is_owed = |other: &&u64| account.lost.get(other) == Some(&PathEnd::Failed);
            account.suspects.iter().find(is_owed).and_then(|other| account.lost.remove(&{ *other }));
        }
        self.sink.point(point)
    }

    /// Tracks the suspects again with more and more effort. A point that they find anew goes to the end of the
    /// set. One that they find taken makes a suspect of the path that took it.
    fn retry_suspects(&mut self, component: u64) -> Result<(), Error> {
        for effort in efforts_from(Effort::Careful) {
            let mut done = BTreeSet::new();
            while self.account.seen.count() < self.tracking.degree && done.len() < self.account.suspects.len()
            {
                let due = &self.account.suspects - &done;
                for outcome in self.tracking.retrack(component, &due, effort)? {
                    self.admit(outcome.map(S::encode), false)?;
                }
                done.extend(due);
            }
        }
        Ok(())
    }

    fn close(&mut self, component: u64) -> Result<(), Error> {
        let (Account { seen, real, retried, lost, .. }, summary) =
            (std::mem::take(&mut self.account), &mut *self.summary);
        summary.points += seen.count();
        summary.retried_paths += retried.len() as u64;
        for (path, end) in lost.into_iter().filter(|_| seen.count() < self.tracking.degree) {
            summary.singular_paths += u64::from(matches!(end, PathEnd::Singular { .. }));
            summary.escaping_paths += u64::from(matches!(end, PathEnd::LeavesTorus { .. }));
            if summary.lost_paths.len() < WitnessSummary::MOST_LOST_PATHS {
                summary.lost_paths.push(LostPath {
                    component: self.tracking.paths.component_number(component),
                    path,
                    end,
                });
            }
        }
        summary.real_points.iter_mut().for_each(|count| *count += real.len() as u64);
        self.sink.end_set(summary.real_points.map(|_| real))
    }
}
