//! Depth-first search of a tree of cells, which can pause and be divided.

use dashu_int::IBig;

use super::Tally;
use crate::run::spread;
use crate::{Error, Options};

/// A pivot: in the cell at `level` of the search's stack, the point of `column` replaces the vertex of `row`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Step {
    pub(super) level: u32,
    pub(super) row: u32,
    pub(super) column: u32,
}

/// Some cells, and the sum of their normalized volumes.
#[derive(Clone, Default)]
pub(crate) struct Found {
    pub(super) cells: u64,
    pub(super) volume: IBig,
}

/// A stack of cells, and the steps to those of their children that have not been visited.
pub(crate) trait Search: Send + Sync + Sized {
    /// The steps that are still to be made, by increasing level. The last is made first.
    fn pending(&mut self) -> &mut Vec<Step>;
    /// The search of one step alone, from a cell that is on the stack.
    fn branch(&self, step: Step) -> Self;
    /// Makes at least one of the pending steps and at most `most_steps`, in integers as wide as it takes.
    fn advance(&mut self, most_steps: u16) -> Found;
    /// How many steps a thread makes before it reports, and offers a branch to idle threads.
    fn round(&self) -> u16;

    /// The search below one step, and what that step found. It may reuse the memory of a `spare` search.
    fn child(&self, step: Step, _spare: Option<Self>) -> (Self, Found) {
        let mut child = self.branch(step);
        let found = child.advance(1);
        (child, found)
    }

    /// Gives away the branch that tends to be the largest, unless it is the last: the earliest nearest the top.
    fn split_off(&mut self) -> Option<Self> {
        let pending = self.pending();
        let level = pending.first().filter(|_| pending.len() > 1)?.level;
        let siblings = pending.iter().enumerate().take_while(|(_, step)| step.level == level);
        let step = pending.remove(siblings.min_by_key(|(_, step)| step.column)?.0);
        Some(self.branch(step))
    }
}

/// Finishes the searches on all threads, unless the tally stops them. Each comes with the block that it adds to.
pub(super) fn finish<S: Search>(
    searches: impl Iterator<Item = (u64, S)>,
    tally: &Tally,
    options: &Options,
) -> Result<(), Error> {
    spread(searches, options, |(block, mut search), offer| {
        if search.pending().is_empty() || tally.is_stopped() {
            return None;
        }
        let found = search.advance(search.round());
        search.split_off().into_iter().for_each(|branch| offer((block, branch)));
        tally.add(block, found);
        Some((block, search))
    })
}
