//! The volume alone, from the cells of a placing triangulation.
//!
//! That is the regular subdivision of a lexicographic lifting, in which each point lies far above those before it.
//! Its lifts are useless for a homotopy, but its cells are found with no ratio test.

mod blocks;
mod interior;
mod lane;
mod search;
mod table;
#[cfg(test)]
mod tests;
mod widths;

use std::sync::{Mutex, Once};

use dashu_int::IBig;
use rayon::Scope;

use super::{Subdivision, Tally, Totals};
use crate::Options;
use crate::options::Purpose;
use blocks::FirstCell;
use search::State;

use widths::AnySearch;

/// A thread reports, and offers a branch to idle threads, after updating about this many entries.
const ENTRIES_PER_ROUND: usize = 1 << 22;
/// A run that is so long can spare the time to estimate its length.
const CELLS_BEFORE_ESTIMATE: u64 = 1 << 23;

impl Subdivision {
    pub(crate) fn volume_by_placing(&self, options: &Options) -> Totals {
        let first = FirstCell::near(&self.root);
        let (tally, estimate) = (Tally::new(options, None, 0.0), Once::new());
        tally.add(1, IBig::ZERO, 0.0);
        let mut volume = first.volume.clone();
        for block in first.blocks(Purpose::Lifting.generator(self.seed, 1)) {
            let round = (ENTRIES_PER_ROUND / block.entries.len().max(1)).clamp(16, 1 << 13) as u16;
            let sum = Sum {
                subdivision: self,
                tally: &tally,
                estimate: &estimate,
                round,
                volume: Mutex::new(block.volume.clone()),
            };
            let search = widths::search(&State::new(block), 0);
            rayon::in_place_scope(|scope| sum.run(search, scope));
            volume = volume * sum.volume.into_inner().expect("no thread panicked") / &first.volume;
        }
        Totals { volume, ..tally.finish() }
    }
}

/// The volume of one block, which many threads add to.
struct Sum<'a> {
    subdivision: &'a Subdivision,
    tally: &'a Tally<'a>,
    estimate: &'a Once,
    round: u16,
    volume: Mutex<IBig>,
}

impl Sum<'_> {
    fn run<'a>(&'a self, mut search: Box<dyn AnySearch>, scope: &Scope<'a>) {
        while !search.is_finished() {
            let found = search.advance(self.round, self.subdivision.arch);
            *self.volume.lock().expect("no thread panicked") += found.volume;
            self.tally.add(found.cells, IBig::ZERO, found.cells as f64);
            if self.tally.cells() > CELLS_BEFORE_ESTIMATE && !self.estimate.is_completed() {
                self.estimate.call_once(|| {
                    _ = self.tally.add(0, IBig::ZERO, -self.subdivision.estimate_cells(u64::MAX as f64))
                });
            }
            if let Some(branch) = search.split_off() {
                scope.spawn(move |scope| self.run(branch, scope));
            }
            if found.is_too_narrow {
                search = search.widened();
            }
        }
    }
}
