//! Zeros that leave 0 together, and what it takes for a piece to be the limit of such a motion.
//!
//! Let the *released* variables y be t^w times constants, and let t go to 0. The equations that *come back* must keep
//! holding, so the weights w are positive and in the kernel of their exponents of y. An integer relation among those
//! exponents eliminates y, and leaves a binomial in the variables that never vanished: a *condition* on the limit.
//!
//! If a release works, so does every release within it. So only the least ones need a test. On those the weights are
//! unique up to a factor, for otherwise some of them could be made 0, which would give a smaller release.

use dashu_base::Signed;

use super::incidence::Incidence;
use super::span::{Row, Span};
use crate::lattice::{Smith, SparseVector};

/// Zeros whose removal leaves a valid set of zeros.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Release {
    pub(super) variables: Vec<usize>,
    /// The binomials that come back.
    pub(super) equations: Vec<usize>,
}

/// What a release with positive weights asks of its limit.
#[derive(Debug)]
pub(super) struct Conditions {
    /// The binomials that come back.
    pub(super) equations: Vec<usize>,
    /// The exponent vector of each condition, if they fit in machine words.
    pub(super) rows: Option<Vec<Row>>,
}

impl Release {
    /// As [`exponents`](Self::exponents), and in machine words where those suffice.
    pub(super) fn conditions(&self, incidence: &Incidence, scratch: &mut Span) -> Option<Conditions> {
        let rows = self.equations.iter().map(|&equation| incidence.narrow_rows[equation].as_ref());
        let rows = match scratch
            .eliminate(rows, &self.variables)
            .and_then(|rest| Some((rest, scratch.weights(&self.variables)?)))
        {
            Some((rest, weights)) => {
                let is_unique = scratch.rank() + 1 == weights.len();
                (is_unique && weights.iter().all(|&weight| weight > 0)).then_some(Some(rest))?
            }
            None => self.exponents(incidence)?.iter().map(Row::new).collect(),
        };
        Some(Conditions { equations: self.equations.clone(), rows })
    }

    /// The exponent vectors of the conditions; `None` unless the weights are unique and positive.
    pub(super) fn exponents(&self, incidence: &Incidence) -> Option<Vec<SparseVector>> {
        let rows = self.equations.iter().map(|&equation| incidence.rows[equation].among(&self.variables));
        let smith = Smith::new(rows.collect(), self.variables.len());
        let [weights] = <[SparseVector; 1]>::try_from(smith.kernel()).ok()?;
        let positive = weights.entries().iter().filter(|(_, weight)| weight.is_positive()).count();
        if weights.entries().len() < self.variables.len() || !positive.is_multiple_of(self.variables.len()) {
            return None;
        }
        let eliminate = |relation: &SparseVector| {
            let mut sum = SparseVector::default();
            for (place, factor) in relation.entries() {
                sum.add_multiple(factor, &incidence.rows[self.equations[*place]]);
            }
            sum
        };
        Some(smith.relations().iter().map(eliminate).filter(|sum| !sum.is_zero()).collect())
    }
}
