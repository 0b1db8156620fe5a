//! The running totals of a traversal, which any thread may add to.

use std::sync::Mutex;

use dashu_int::IBig;

use crate::{Options, Stage};

#[derive(Clone, Debug, Default)]
pub(crate) struct Totals {
    pub(crate) volume: IBig,
    pub(crate) cells: u64,
    /// Subtrees or cells that a GPU left to the CPU.
    pub(crate) handed_back: u64,
    /// Whether the volume passed its bound, so that cells may be left over.
    pub(crate) is_stopped: bool,
}

pub(crate) struct Tally<'a> {
    /// Whom to tell of progress.
    options: Option<&'a Options>,
    bound: Option<&'a IBig>,
    /// With the estimated number of cells still to come.
    state: Mutex<(Totals, f64)>,
}

impl<'a> Tally<'a> {
    pub(crate) fn new(options: &'a Options, bound: Option<&'a IBig>, estimated_cells: f64) -> Self {
        Self { options: Some(options), bound, state: Mutex::new((Totals::default(), estimated_cells)) }
    }

    /// For a traversal that reports no progress.
    pub(crate) fn silent() -> Self {
        Self { options: None, bound: None, state: Mutex::default() }
    }

    /// Adds cells that account for `expected` of the estimate. Returns whether the traversal should go on.
    pub(crate) fn add(&self, cells: u64, volume: IBig, expected: f64) -> bool {
        let (totals, to_come) = &mut *self.state.lock().expect("no thread panicked");
        totals.volume += volume;
        totals.cells += cells;
        totals.is_stopped |= self.bound.is_some_and(|bound| totals.volume > *bound);
        *to_come -= expected;
        if let Some(options) = self.options {
            options.report(Stage::Cells, totals.cells, totals.cells.saturating_add(*to_come as u64));
        }
        !totals.is_stopped
    }

    pub(super) fn cells(&self) -> u64 {
        self.state.lock().expect("no thread panicked").0.cells
    }

    pub(super) fn hand_back(&self, count: usize) {
        self.state.lock().expect("no thread panicked").0.handed_back += count as u64;
    }

    pub(crate) fn finish(self) -> Totals {
        let (totals, _) = self.state.into_inner().expect("no thread panicked");
        self.options.inspect(|options| options.report(Stage::Cells, totals.cells, totals.cells));
        totals
    }
}
