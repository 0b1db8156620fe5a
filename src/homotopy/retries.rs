//! The ladder of retries: a path is followed with more and more effort until its end can be trusted.

use num_complex::Complex64;
use torwit_tracker::Effort;

use super::{Outcome, PathEnd};
use crate::Error;

/// A path, with what its homotopy needs in order to follow it.
pub(crate) struct Path<S> {
    pub(crate) state: S,
    pub(crate) outcome: Outcome<Vec<Complex64>>,
    /// Whether the verdict of the outcome is one that more precision cannot change.
    pub(crate) is_conclusive: bool,
}

pub(crate) fn efforts_from(first: Effort) -> impl Iterator<Item = Effort> {
    std::iter::successors(Some(first), |effort| effort.next())
}

/// Makes an `attempt` on all paths, and then again with each higher effort on those that have failed, or that have
/// ended without a proof although one is wanted. Rounding can make a regular end look singular or divergent, and shorter
/// steps do not help there. So those verdicts are tried again at once with the last effort, which has more precision.
pub(super) fn until_settled<S>(
    paths: &mut [Path<S>],
    first: Effort,
    is_proof_wanted: bool,
    attempt: impl Fn(&mut [&mut Path<S>], Effort) -> Result<(), Error>,
) -> Result<(), Error> {
    for effort in efforts_from(first) {
        let is_due = |path: &&mut Path<S>| match &path.outcome.end {
            Ok(found) => is_proof_wanted && found.proof.is_none(),
            Err(PathEnd::Failed) => true,
            Err(_) => !path.is_conclusive && effort.next().is_none(),
        };
        let mut due: Vec<&mut Path<S>> = paths.iter_mut().filter(is_due).collect();
        due.iter_mut().for_each(|path| path.outcome.effort = effort);
        if !due.is_empty() {
            attempt(&mut due, effort)?;
        }
    }
    Ok(())
}
