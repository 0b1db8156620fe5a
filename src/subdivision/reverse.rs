//! The spanning tree of reverse search.
//!
//! The query point is the sum of the first cell's vertices. A cell's parent lies across the facet opposite the
//! vertex with the most negative coordinate of the query point, the least such vertex if there are several.
//! That is the dual simplex method for finding the cell that holds the query point, so every chain of parents
//! ends in the first cell, and a neighbour is a child exactly when the rule leads back. Taking the most negative
//! coordinate, and not just any negative one, keeps the tree shallow and its subtrees' sizes predictable.

use super::number::{Entry, Number};
use super::ratio::{BOUNDARY, UNDECIDED};
use super::tableau::{LANES, Step, Tableau};

/// The facets of this many blocks share one bit mask.
const GROUP: usize = u64::BITS as usize / LANES;

impl<T: Entry> Tableau<T> {
    /// Replaces `children` by the steps to this cell's children. `weights` is scratch space.
    #[inline(always)]
    pub(super) fn find_children(&self, weights: &mut Vec<f32>, children: &mut Vec<Step>) {
        children.clear();
        self.weigh_columns(weights);
        for (group, queries) in self.query.chunks(GROUP).enumerate() {
            let mut winners = [[BOUNDARY; LANES]; GROUP];
            let mut facets = 0u64;
            for (block, query) in queries.iter().enumerate() {
                winners[block] = self.winners(group * GROUP + block, weights);
                let mut mask = 0u32;
                for lane in 0..LANES {
                    mask |= u32::from((winners[block][lane] != BOUNDARY) & (query[lane] > T::Query::ZERO)) << lane;
                }
                facets |= u64::from(mask) << (block * LANES);
            }
            // Whether a neighbour is a child is unpredictable, so it moves an index instead of a branch.
            let mut found = children.len();
            children.resize(found + facets.count_ones() as usize, Step::default());
            while facets != 0 {
                let lane = facets.trailing_zeros() as usize;
                facets &= facets - 1;
                let row = group * GROUP * LANES + lane;
                let column = match winners.as_flattened()[lane] {
                    UNDECIDED => self.exact_ratio_test(row),
                    column => Some(column as usize),
                };
                if let Some(column) = column {
                    children[found] = Step { row: row as u32, column: column as u32 };
                    found += usize::from(self.leads_back(row, column));
                }
            }
            children.truncate(found);
        }
    }

    /// Whether the neighbour across the facet opposite `row`, which has a positive coordinate, is a child. There
    /// the entering vertex has that coordinate negated, and no other vertex may outdo it.
    #[inline(always)]
    fn leads_back(&self, row: usize, column: usize) -> bool {
        let entering = self.outside[column];
        let (depth, own) = (self.entry(row, column).negated().to_query(), self.query[row / LANES][row % LANES].clone());
        // The other coordinates are still to be divided by the determinant.
        let allowance = own.times(&self.determinant.to_query());
        let mut is_outdone = [0u32; LANES];
        for ((vertices, query), entries) in self.vertices.iter().zip(&self.query).zip(self.column(column)) {
            for lane in 0..LANES {
                let margin = query[lane].times(&depth).plus(&own.times(&entries[lane].to_query())).plus(&allowance);
                let needed = if vertices[lane] < entering { T::Query::ONE } else { T::Query::ZERO };
                is_outdone[lane] |= u32::from(margin < needed);
            }
        }
        is_outdone.into_iter().fold(0, |any, lane| any | lane) == 0
    }
}
