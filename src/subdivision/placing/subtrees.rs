//! The placing triangulation as a numbered list of independent subtrees.
//!
//! The cells of the first so many points form the top of the search tree. Each of them, with all that later points hang
//! on it, is one subtree. Their sizes vary widely, so there are many, and they are shuffled: any long range of the list
//! then holds about its share of the cells.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;

use dashu_int::IBig;
use rand::seq::SliceRandom;

use super::search::{State, Step};
use super::widths::{self, step};
use super::{FirstCell, Sum, round};
use crate::options::Purpose;
use crate::subdivision::{Subdivision, Tally};
use crate::work::Writer;

/// Finding the top of a subtree should take under a hundredth of the time of its cells.
const CELLS_PER_SUBTREE: f64 = 2048.0;
const FEWEST_SUBTREES: f64 = 64.0;
const MOST_SUBTREES: f64 = (1 << 20) as f64;

/// A cell of the top: its parent's index, and the step from there. The first cell has neither.
type Link = Option<(u32, Step)>;

struct Block {
    state: State,
    round: u16,
    /// Columns before this one make the top.
    cut: u32,
    top: Vec<Link>,
}

pub(crate) struct PlacedSubtrees<'a> {
    subdivision: &'a Subdivision,
    first_volume: IBig,
    blocks: Vec<Block>,
    /// A block and a cell of its top.
    list: Vec<(u32, u32)>,
    pub(crate) estimated_cells: f64,
}

/// The cells of the columns before `cut`, up to `most` of them.
fn top(state: &State, cut: u32, most: usize, arch: pulp::Arch) -> Vec<Link> {
    let (mut search, mut top, mut ancestors) = (widths::search(state, 0), vec![None], vec![0]);
    while top.len() < most
        && let Some(&next) = search.pending().last()
    {
        if next.column >= cut {
            search.pending().pop();
            continue;
        }
        ancestors.truncate(next.level as usize + 1);
        top.push(Some((ancestors[next.level as usize], next)));
        ancestors.push(top.len() as u32 - 1);
        step(&mut search, arch);
    }
    top
}

impl Subdivision {
    /// The list depends on the points and the seed alone.
    pub(crate) fn placed_subtrees(&self) -> PlacedSubtrees<'_> {
        let (first, estimated_cells) = (FirstCell::near(&self.root), self.guess_cells());
        let tables: Vec<_> = first.blocks(Purpose::Lifting.generator(self.seed, 1)).collect();
        let wanted = (estimated_cells / CELLS_PER_SUBTREE).clamp(FEWEST_SUBTREES, MOST_SUBTREES) as usize
            / tables.len().max(1);
        let block = |table: super::table::Table| {
            let (cuts, round, state) =
                (Vec::from_iter(0..table.columns() as u32), round(&table), State::new(table));
            let cut = cuts.partition_point(|&cut| top(&state, cut, wanted, self.arch).len() < wanted) as u32;
            Block { top: top(&state, cut, usize::MAX, self.arch), state, round, cut }
        };
        let blocks: Vec<Block> = tables.into_iter().map(block).collect();
        let mut list: Vec<(u32, u32)> = (0..)
            .zip(&blocks)
            .flat_map(|(index, block)| (0..block.top.len() as u32).map(move |cell| (index, cell)))
            .collect();
        list.shuffle(&mut Purpose::Lifting.generator(self.seed, 2));
        PlacedSubtrees { subdivision: self, first_volume: first.volume, blocks, list, estimated_cells }
    }
}

impl PlacedSubtrees<'_> {
    pub(crate) fn len(&self) -> u64 {
        self.list.len() as u64
    }

    /// Writes all that fixes the list.
    pub(crate) fn describe(&self, out: &mut Writer) {
        for Block { state, cut, .. } in &self.blocks {
            out.word((*cut).into());
            state.tables[0].entries.iter().for_each(|entry| out.integer(entry));
        }
        self.list.iter().for_each(|&(block, cell)| out.word(u64::from(block) << 32 | u64::from(cell)));
    }

    /// The number of cells in some subtrees, and their volume in each block. The very first cell is in none.
    pub(crate) fn search(&self, subtrees: Range<u64>) -> (u64, BTreeMap<u64, IBig>) {
        let mut subtrees = self.list[subtrees.start as usize..subtrees.end as usize].to_vec();
        subtrees.sort_unstable();
        let (tally, arch) = (Tally::silent(), self.subdivision.arch);
        let of_block = |subtrees: &[(u32, u32)]| {
            let Block { state, round, cut, top } = &self.blocks[subtrees[0].0 as usize];
            let sum = Sum {
                subdivision: self.subdivision,
                tally: &tally,
                estimate: None,
                deadline: None,
                round: *round,
                volume: Mutex::default(),
            };
            let mut search = widths::search(state, 0);
            let first_steps = search.pending().clone();
            rayon::in_place_scope(|scope| {
                for &(_, cell) in subtrees {
                    let path: Vec<(u32, Step)> =
                        std::iter::successors(top[cell as usize], |&(parent, _)| top[parent as usize])
                            .collect();
                    search.pending().clone_from(&first_steps);
                    let mut last = None;
                    for &(_, next) in path.iter().rev() {
                        search.pending().clear();
                        search.pending().push(next);
                        last = Some(step(&mut search, arch));
                    }
                    last.into_iter().for_each(|found| sum.add(found));
                    search.pending().retain(|step| step.column >= *cut);
                    sum.run(&mut search, scope);
                }
            });
            (subtrees[0].0.into(), sum.volume.into_inner().expect("no thread panicked"))
        };
        let volumes = subtrees.chunk_by(|a, b| a.0 == b.0).map(of_block).collect();
        (tally.cells(), volumes)
    }

    /// From the volume that all subtrees together have in each block.
    pub(crate) fn volume(&self, volumes: &BTreeMap<u64, IBig>) -> IBig {
        let first = &self.first_volume;
        volumes.values().fold(first.clone(), |volume, block| volume * (block + first) / first)
    }
}
