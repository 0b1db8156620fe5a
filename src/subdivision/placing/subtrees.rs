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
use super::table::Table;
use super::widths::{self, AnySearch, step};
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
    table: Table,
    /// At the first cell, and the steps from there.
    start: Box<dyn AnySearch>,
    first_steps: Vec<Step>,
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

fn first_columns(table: &Table, count: usize) -> State {
    State::new(table.with_columns(&Vec::from_iter(0..count.min(table.columns()))))
}

/// Whether the columns before `cut` make so many cells.
fn reaches(table: &Table, cut: u32, wanted: u64, arch: pulp::Arch) -> bool {
    let (mut search, mut cells) = (widths::search(&first_columns(table, cut as usize), 0), 1);
    while cells < wanted && !search.pending().is_empty() {
        let found = search.advance(round(table).min(wanted.try_into().unwrap_or(u16::MAX)), arch);
        if found.is_too_narrow {
            search = search.widened();
        }
        cells += found.cells;
    }
    cells >= wanted
}

/// The cells of the columns before `cut`.
fn top(table: &Table, cut: u32, arch: pulp::Arch) -> Vec<Link> {
    // A search makes no steps into its last column.
    let mut search = widths::search(&first_columns(table, cut as usize + 1), 0);
    let (mut top, mut ancestors) = (vec![None], vec![0]);
    while let Some(&next) = search.pending().last() {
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
        let wanted = (estimated_cells / CELLS_PER_SUBTREE).clamp(FEWEST_SUBTREES, MOST_SUBTREES) as u64
            / tables.len().max(1) as u64;
        let block = |table: Table| {
            let cuts = Vec::from_iter(0..table.columns() as u32);
            let cut = cuts.partition_point(|&cut| !reaches(&table, cut, wanted, self.arch)) as u32;
            let mut start = widths::search(&State::new(table.clone()), 0);
            Block {
                top: top(&table, cut, self.arch),
                first_steps: start.pending().clone(),
                start,
                table,
                cut,
            }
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
        for Block { table, cut, .. } in &self.blocks {
            out.word((*cut).into());
            table.entries.iter().for_each(|entry| out.integer(entry));
        }
        self.list.iter().for_each(|&(block, cell)| out.word(u64::from(block) << 32 | u64::from(cell)));
    }

    /// The number of cells in some subtrees, and their volume in each block. The very first cell is in none.
    pub(crate) fn search(&self, subtrees: Range<u64>) -> (u64, BTreeMap<u64, IBig>) {
        let mut subtrees = self.list[subtrees.start as usize..subtrees.end as usize].to_vec();
        subtrees.sort_unstable();
        let (tally, arch) = (Tally::silent(), self.subdivision.arch);
        let of_block = |subtrees: &[(u32, u32)]| {
            let Block { table, start, first_steps, cut, top } = &self.blocks[subtrees[0].0 as usize];
            let sum = Sum {
                subdivision: self.subdivision,
                tally: &tally,
                estimate: None,
                deadline: None,
                round: round(table),
                volume: Mutex::default(),
            };
            let (mut search, mut path) = (start.branch(first_steps[0]), Vec::new());
            rayon::in_place_scope(|scope| {
                for &(_, cell) in subtrees {
                    path.clear();
                    path.extend(std::iter::successors(top[cell as usize], |&(parent, _)| {
                        top[parent as usize]
                    }));
                    search.pending().clone_from(first_steps);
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
