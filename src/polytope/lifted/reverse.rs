//! The spanning tree of reverse search.
//!
//! The query point is the sum of the first cell's vertices. A cell's parent lies across the facet opposite the
//! vertex with the most negative coordinate of the query point, the least such vertex if there are several.
//! That is the dual simplex method for finding the cell that holds the query point, so every chain of parents
//! ends in the first cell, and a neighbour is a child exactly when the rule leads back. Taking the most negative
//! coordinate, and not just any negative one, keeps the tree shallow and its subtrees' sizes predictable.

use std::hint::black_box;

use super::entry::Entry;
use super::ratio::{BOUNDARY, UNDECIDED};
use super::tableau::{LANES, STRIP, Tableau, strip};
use crate::polytope::lane::Lane;
use crate::polytope::search::Step;

static LANE_BITS: [u32; STRIP] = {
    let (mut bits, mut lane) = ([0; STRIP], 0);
    while lane < STRIP {
        bits[lane] = 1 << lane;
        lane += 1;
    }
    bits
};

impl<T: Entry> Tableau<T> {
    /// Adds the steps to this cell's children to `children`, at level 0. `weights` is scratch space.
    #[inline(always)]
    pub(super) fn find_children(&self, stride: usize, weights: &mut Vec<f32>, children: &mut Vec<Step>) {
        self.weigh_columns(weights);
        for start in (0..stride).step_by(STRIP) {
            if start + STRIP <= stride {
                self.children_in_strip::<STRIP>(stride, start, weights, children);
            } else {
                self.children_in_strip::<LANES>(stride, start, weights, children);
            }
        }
    }

    #[inline(always)]
    fn children_in_strip<const WIDTH: usize>(
        &self,
        stride: usize,
        start: usize,
        weights: &[f32],
        children: &mut Vec<Step>,
    ) {
        let winners = self.winners::<WIDTH>(stride, start, weights);
        // Seen as constants, the bits would be gathered one by one.
        let (query, bits) = (strip::<_, WIDTH>(&self.query, start), black_box(&LANE_BITS));
        let mut facets = 0;
        for lane in 0..WIDTH {
            facets |= bits[lane]
                & u32::from((winners[lane] != BOUNDARY) & (query[lane] > T::Query::ZERO)).wrapping_neg();
        }
        while facets != 0 {
            let lane = facets.trailing_zeros() as usize % WIDTH;
            facets &= facets - 1;
            let row = start + lane;
            let column = match winners[lane] {
                UNDECIDED => self.exact_ratio_test(row),
                column => Some(column as usize),
            };
            if let Some(column) = column {
                // Whether a neighbour is a child is unpredictable, so it sets a length instead of a branch.
                let kept = children.len() + usize::from(self.leads_back(stride, row, column));
                children.push(Step { level: 0, row: row as u32, column: column as u32 });
                children.truncate(kept);
            }
        }
    }

    /// Whether the neighbour across the facet opposite `row`, which has a positive coordinate, is a child. There
    /// the entering vertex has that coordinate negated, and no other vertex may outdo it.
    #[inline(always)]
    fn leads_back(&self, stride: usize, row: usize, column: usize) -> bool {
        let mut is_outdone = false;
        for start in (0..stride).step_by(STRIP) {
            is_outdone |= if start + STRIP <= stride {
                self.is_outdone_in_strip::<STRIP>(stride, start, row, column)
            } else {
                self.is_outdone_in_strip::<LANES>(stride, start, row, column)
            };
        }
        !is_outdone
    }

    #[inline(always)]
    fn is_outdone_in_strip<const WIDTH: usize>(
        &self,
        stride: usize,
        start: usize,
        row: usize,
        column: usize,
    ) -> bool {
        let (entering, own) = (self.outside[column], self.query[row].clone());
        let (depth, determinant) = (self.entry(row, column).negated().to_query(), self.determinant.clone());
        let (vertices, query) =
            (strip::<_, WIDTH>(&self.vertices, start), strip::<_, WIDTH>(&self.query, start));
        let entries = strip::<_, WIDTH>(&self.entries, column * stride + start);
        let mut is_outdone = false;
        for lane in 0..WIDTH {
            // The vertex's new coordinate less that of the entering one, times the determinant.
            let margin: T::Query =
                query[lane].times(&depth).plus(&own.times(&entries[lane].plus(&determinant).to_query()));
            is_outdone |=
                (margin < T::Query::ZERO) | ((margin == T::Query::ZERO) & (vertices[lane] < entering));
        }
        is_outdone
    }
}
