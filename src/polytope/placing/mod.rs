//! The volume alone, from the cells of a placing triangulation.
//!
//! That is the regular subdivision of a lexicographic lifting, in which each point lies far above those before it.
//! Its lifts are useless for a homotopy, but its cells are found with no ratio test.

mod blocks;
mod interior;
mod search;
mod strip;
mod tableau;
#[cfg(test)]
mod tests;
mod top;
mod widths;

use std::time::Instant;

use dashu_int::IBig;

use super::sampling::{Sampler, Strata};
use super::subtrees::Tree;
use super::{Subdivision, Subtrees, Tally, Volume};
use crate::arithmetic::Purpose;
use crate::{Error, Options};
use blocks::FirstSimplex;
use tableau::Tableau;
use widths::PlacingSearch;

/// The entries that the tableaux of a sample have in all, and the most probes that wait for one point.
const MOST_SAMPLED_ENTRIES: usize = 1 << 25;
const MOST_PROBES: usize = 256;

/// The first tableau of each block of a polytope.
pub(crate) struct Placing {
    /// Whose first cell gave the first simplex, and whose tree is quicker to sample for the number of cells.
    subdivision: Subdivision,
    first_volume: IBig,
    blocks: Vec<Tableau>,
}

impl Placing {
    pub(crate) fn new(subdivision: Subdivision) -> Self {
        let first = FirstSimplex::near(&subdivision.root);
        let blocks = first.blocks(Purpose::Lifting.generator(subdivision.seed, 1)).collect();
        Self { subdivision, first_volume: first.volume, blocks }
    }

    fn tree(&self, block: &Tableau) -> Tree<PlacingSearch> {
        Tree::new(PlacingSearch::new(block.clone(), self.subdivision.arch), block.volume.clone())
    }

    /// Stops soon after the volume passes `bound`, or after the `deadline`.
    pub(crate) fn volume(
        &self,
        bound: Option<&IBig>,
        deadline: Option<Instant>,
        options: &Options,
    ) -> Result<Volume, Error> {
        let trees = self.blocks.iter().map(|block| self.tree(block)).collect();
        let (uncut, estimator) =
            (Subtrees::new(trees, self.first_volume.clone(), 0.0), || self.subdivision.guess_cells());
        let tally = Tally::new(options, 0.0).until(bound, deadline).estimated_by(&estimator);
        uncut.search(uncut.all(), &tally, options)?;
        Ok(uncut.volume(tally.finish()))
    }

    /// An unbiased sample of the number of cells and of the volume. Each number gives another.
    pub(crate) fn sample(&self, number: u64) -> (f64, f64) {
        let mut generator = Purpose::Sampling.generator(self.subdivision.seed, number);
        self.blocks.iter().fold((1.0, self.first_volume.to_f64().value()), |(cells, volume), block| {
            let width = MOST_SAMPLED_ENTRIES / (block.entries.len() * block.columns()).max(1);
            let width = width.clamp(2, MOST_PROBES);
            let sampler =
                Sampler { strata: Strata::ByColumn, width, most_children: 1, enough: f64::INFINITY };
            let found =
                sampler.estimate(PlacingSearch::new(block.clone(), self.subdivision.arch), &mut generator);
            (cells + found.0, volume * (1.0 + found.1 / block.volume.to_f64().value()))
        })
    }
}
