//! The normalized volume, as a parallel sum over the cells of a subdivision.

use std::sync::Mutex;

use dashu_int::IBig;
use rayon::Scope;

use crate::subdivision::{Subdivision, Subtree, VolumeSum, Walk};
use crate::{Options, Stage};

/// A thread reports, and offers part of its subtree to idle threads, after this many cells.
const CELLS_PER_ROUND: u64 = 1 << 12;

#[derive(Debug, Default)]
pub(crate) struct Volume {
    pub(crate) total: IBig,
    pub(crate) cells: u64,
    pub(crate) subtrees: Vec<Subtree>,
    /// Whether the sum stopped above its bound, with cells left over.
    pub(crate) is_partial: bool,
}

struct Summation<'a> {
    options: &'a Options,
    bound: Option<&'a IBig>,
    state: Mutex<State>,
}

struct State {
    volume: Volume,
    progress: Vec<SubtreeProgress>,
    /// The estimated cells of unfinished subtrees that have not been seen yet.
    expected: f64,
}

struct SubtreeProgress {
    walks: usize,
    expected: f64,
}

/// Sums the volumes of all cells, or stops soon after the sum passes `bound`.
pub(crate) fn sum_volumes(subdivision: &Subdivision, bound: Option<&IBig>, options: &Options) -> Volume {
    let subtrees = subdivision.subtrees(|estimate| options.report(Stage::Cells, 0, estimate as u64));
    let state = State {
        volume: Volume::default(),
        progress: subtrees
            .iter()
            .map(|subtree| SubtreeProgress { walks: 1, expected: subtree.estimated_cells })
            .collect(),
        expected: subtrees.iter().map(|subtree| subtree.estimated_cells).sum(),
    };
    let summation = Summation { options, bound, state: Mutex::new(state) };
    rayon::scope(|scope| {
        for (number, subtree) in subtrees.iter().enumerate() {
            let summation = &summation;
            scope.spawn(move |scope| summation.run(subdivision.walk(subtree), number, scope));
        }
    });
    let volume = summation.state.into_inner().expect("no thread panicked").volume;
    options.report(Stage::Cells, volume.cells, volume.cells);
    Volume { subtrees, ..volume }
}

impl Summation<'_> {
    fn run<'scope>(&'scope self, mut walk: Walk, subtree: usize, scope: &Scope<'scope>) {
        // The first round is empty: it only finds out whether the sum has been stopped.
        let (mut volume, mut cells, mut is_finished) = (VolumeSum::default(), 0, false);
        loop {
            let branch = if cells == CELLS_PER_ROUND { walk.split_off() } else { None };
            if !self.record(subtree, &volume, cells, usize::from(branch.is_some()), is_finished) {
                return;
            }
            if let Some(branch) = branch {
                scope.spawn(move |scope| self.run(branch, subtree, scope));
            }
            (volume, cells) = (VolumeSum::default(), 0);
            while cells < CELLS_PER_ROUND
                && let Some(cell) = walk.next_cell()
            {
                volume.add(cell);
                cells += 1;
            }
            is_finished = cells < CELLS_PER_ROUND;
        }
    }

    /// Adds a round's cells. Returns whether the walk should go on.
    fn record(
        &self,
        subtree: usize,
        volume: &VolumeSum,
        cells: u64,
        new_walks: usize,
        is_finished: bool,
    ) -> bool {
        let state = &mut *self.state.lock().expect("no thread panicked");
        state.volume.total += volume.total();
        state.volume.cells += cells;
        let progress = &mut state.progress[subtree];
        progress.walks = progress.walks + new_walks - usize::from(is_finished);
        let used = if progress.walks == 0 { progress.expected } else { progress.expected.min(cells as f64) };
        progress.expected -= used;
        state.expected -= used;
        let done = state.volume.cells;
        self.options.report(Stage::Cells, done, done.saturating_add(state.expected as u64));
        state.volume.is_partial |=
            !is_finished && self.bound.is_some_and(|bound| state.volume.total > *bound);
        !(is_finished || state.volume.is_partial)
    }
}
