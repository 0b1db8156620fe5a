//! Takes the outcomes of paths in order, passes the distinct points on, and settles each component's account.

use std::collections::{BTreeMap, BTreeSet};

use torwit_tracker::Effort;

use super::sink::Sink;
use super::{LostPath, WitnessSummary};
use crate::certificate::{Fingerprint, Seen, are_apart};
use crate::homotopy::{Found, Outcome, Paths, Tracking, efforts_from};
use crate::variety::with_zeros;
use crate::{Complex64, Error, PathEnd};

/// Solutions too close for their fingerprints are ill-conditioned, so their proofs are less accurate than this.
const SHARP: f64 = 1e-11;
/// The coordinates of such points that are kept, at most.
const MOST_KEPT_COORDINATES: usize = 1 << 20;

/// A point as the sink wants it, and its coordinates too if it may have a close neighbour.
pub(super) type Entry<S> = (<S as Sink>::Encoded, Option<Vec<Complex64>>);

/// The part of entering an outcome that can run in parallel. The sink gets a 0 for each of the `zeros`.
pub(super) fn entry<S: Sink>(outcome: Outcome<Vec<Complex64>>, zeros: &[usize]) -> Outcome<Entry<S>> {
    let proof = outcome.end.as_ref().ok().and_then(|found| found.proof);
    let is_ill_conditioned = proof.is_some_and(|proof| proof.took_higher_precision || proof.distance > SHARP);
    outcome.map(|point| {
        let coordinates = is_ill_conditioned.then(|| point.clone());
        (S::encode(with_zeros(point, zeros)), coordinates)
    })
}

pub(super) struct Ledger<'a, P, S> {
    tracking: &'a Tracking<'a, P>,
    zeros: &'a [usize],
    sink: &'a mut S,
    summary: &'a mut WitnessSummary,
    account: &'a mut Account,
}

/// What is known of the current component.
#[derive(Default)]
pub(super) struct Account {
    seen: Seen,
    /// The coordinates of the points that may have a close neighbour, by their entries in `seen`.
    kept: BTreeMap<(Fingerprint, u64), Vec<Complex64>>,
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
        zeros: &'a [usize],
        sink: &'a mut S,
        summary: &'a mut WitnessSummary,
        account: &'a mut Account,
    ) -> Self {
        Self { tracking, zeros, sink, summary, account }
    }

    pub(super) fn enter(&mut self, outcome: Outcome<Entry<S>>) -> Result<(), Error> {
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

    fn admit(&mut self, outcome: Outcome<Entry<S>>, is_first_try: bool) -> Result<(), Error> {
        let (Outcome { path, end, effort, steps, .. }, account) = (outcome, &mut self.account);
        self.summary.steps += steps;
        if effort > Effort::Fast {
            account.retried.insert(path);
        }
        let end = match end {
            Ok(found) => {
                let is_apart = |other: &(Fingerprint, u64)| {
                    let both = account.kept.get(other).zip(found.point.1.as_ref());
                    *other != (found.fingerprint, path)
                        && both.is_some_and(|(other, own)| are_apart(other, own))
                };
                let earlier =
                    account.seen.near(found.fingerprint).find(|other| !is_apart(other)).map(|other| other.1);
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
        Found { fingerprint, point: (point, coordinates), proof }: Found<Entry<S>>,
    ) -> Result<(), Error> {
        let account = &mut self.account;
        if let Some(proof) = proof {
            self.summary.certificate.iter_mut().for_each(|certificate| certificate.add(&proof));
            account.real.extend(proof.is_real.then_some(account.seen.count()));
        }
        account.seen.insert(fingerprint, path);
        let coordinates =
            coordinates.filter(|point| account.kept.len() * point.len() < MOST_KEPT_COORDINATES);
        account.kept.extend(coordinates.map(|point| ((fingerprint, path), point)));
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
                    self.admit(entry::<S>(outcome, self.zeros), false)?;
                }
                done.extend(due);
            }
        }
        Ok(())
    }

    fn close(&mut self, component: u64) -> Result<(), Error> {
        let (Account { seen, real, retried, lost, .. }, summary) =
            (std::mem::take(self.account), &mut *self.summary);
        summary.points += seen.count();
        summary.retried_paths += retried.len() as u64;
        for (path, end) in lost.into_iter().filter(|_| seen.count() < self.tracking.degree) {
            summary.singular_paths += u64::from(matches!(end, PathEnd::Singular { .. }));
            summary.escaping_paths += u64::from(matches!(end, PathEnd::LeavesTorus { .. }));
            if summary.lost_paths.len() < WitnessSummary::MOST_LOST_PATHS {
                summary.lost_paths.push(LostPath {
                    family: 0,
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
