//! The volume alone, from the cells of a placing triangulation.
//!
//! That is the regular subdivision of a lexicographic lifting, in which each point lies far above those before it.
//! Its lifts are useless for a homotopy, but its cells are found with no ratio test.

mod blocks;
mod interior;
mod lane;
mod sampling;
mod search;
mod strip;
mod subtrees;
mod table;
#[cfg(test)]
mod tests;
mod widths;

use std::sync::{Mutex, Once};
use std::time::Instant;

use dashu_int::IBig;
use rayon::Scope;

use super::{Subdivision, Tally, Totals};
use crate::Options;
use crate::options::Purpose;
use blocks::FirstCell;
use search::{Found, State};
use table::Table;

use widths::AnySearch;

/// A thread reports, and offers a branch to idle threads, after updating about this many entries.
const ENTRIES_PER_ROUND: usize = 1 << 22;
/// A run that is so long can spare the time to estimate its length.
const CELLS_BEFORE_ESTIMATE: u64 = 1 << 23;

/// The pivots of one round.
fn round(table: &Table) -> u16 {
    (ENTRIES_PER_ROUND / table.entries.len().max(1)).clamp(16, 1 << 13) as u16
}

impl Subdivision {
    /// A function from a number to a sample of how many cells [`volume_by_placing`](Self::volume_by_placing) visits,
    /// and of the volume.
    pub(crate) fn sampler(&self) -> impl Fn(u64) -> (f64, f64) + Sync {
        let first = FirstCell::near(&self.root);
        let blocks: Vec<Table> = first.blocks(Purpose::Lifting.generator(self.seed, 1)).collect();
        let first_volume = first.volume.to_f64().value();
        move |number| {
            let mut generator = Purpose::Sampling.generator(self.seed, number);
            let samples = blocks.iter().map(|block| sampling::sample(block, self.arch, &mut generator));
            samples.fold((1.0, first_volume), |all, (cells, volume)| {
                (all.0 + cells - 1.0, all.1 * (volume / first_volume))
            })
        }
    }

    /// If it is stopped at the deadline, only the count of cells has a meaning.
    pub(crate) fn volume_by_placing(&self, options: &Options, deadline: Option<Instant>) -> Totals {
        let first = FirstCell::near(&self.root);
        let (tally, estimate) = (Tally::new(options, None, 0.0), Once::new());
        tally.add(1, IBig::ZERO, 0.0);
        let mut volume = first.volume.clone();
        for block in first.blocks(Purpose::Lifting.generator(self.seed, 1)) {
            let sum = Sum {
                subdivision: self,
                tally: &tally,
                estimate: Some(&estimate),
                deadline,
                round: round(&block),
                volume: Mutex::new(block.volume.clone()),
            };
            rayon::in_place_scope(|scope| sum.run(&mut widths::search(&State::new(block), 0), scope));
            volume = volume * sum.volume.into_inner().expect("no thread panicked") / &first.volume;
        }
        Totals {
            volume,
            is_stopped: deadline.is_some_and(|deadline| Instant::now() >= deadline),
            ..tally.finish()
        }
    }
}

/// The volume of one block, which many threads add to.
struct Sum<'a> {
    subdivision: &'a Subdivision,
    tally: &'a Tally<'a>,
    estimate: Option<&'a Once>,
    deadline: Option<Instant>,
    round: u16,
    volume: Mutex<IBig>,
}

impl Sum<'_> {
    fn add(&self, found: Found) {
        *self.volume.lock().expect("no thread panicked") += found.volume;
        self.tally.add(found.cells, IBig::ZERO, found.cells as f64);
        if let Some(estimate) = self.estimate.filter(|_| self.tally.cells() > CELLS_BEFORE_ESTIMATE) {
            estimate.call_once(|| _ = self.tally.add(0, IBig::ZERO, -self.subdivision.guess_cells()));
        }
    }

    fn run<'a>(&'a self, search: &mut Box<dyn AnySearch>, scope: &Scope<'a>) {
        while !search.pending().is_empty() && self.deadline.is_none_or(|deadline| Instant::now() < deadline) {
            let found = search.advance(self.round, self.subdivision.arch);
            if let Some(mut branch) = search.split_off() {
                scope.spawn(move |scope| self.run(&mut branch, scope));
            }
            if found.is_too_narrow {
                *search = search.widened();
            }
            self.add(found);
        }
    }
}
