//! The ratio test for a strip of facets at once.
//!
//! Across the facet opposite a row, the neighbour's new vertex is the column with the largest -entry / height.
//! Single-precision quotients find it wherever the winner's lead exceeds their rounding error, which is nearly
//! always; the other facets are left to the exact test.

use super::entry::Entry;
use super::tableau::{COLUMN_LANES, Tableau, strip};
use crate::polytope::lane::Lane;

/// Stands in for a height of zero. A key that it enters is at least `FROM_ZERO_HEIGHT`; no other key is.
const TINY_HEIGHT: f32 = 1.0 / (1u64 << 63) as f32;
const FROM_ZERO_HEIGHT: i32 = ((1u64 << 62) as f32).to_bits() as i32;
/// A key is rounded four times, each by at most a unit in the last place, and there are two keys.
const ROUNDING_ULPS: i32 = 16;

/// In a [`Tableau::winners`] lane: no point lies beyond the facet.
pub(super) const BOUNDARY: i32 = -1;
/// In a [`Tableau::winners`] lane: the exact test must decide.
pub(super) const UNDECIDED: i32 = -2;

impl<T: Entry> Tableau<T> {
    /// Sets `weights` to -1 / height for each column.
    #[inline(always)]
    pub(super) fn weigh_columns(&self, weights: &mut Vec<f32>) {
        weights.resize(self.heights.len(), 0.0);
        let heights = self.heights.as_chunks::<COLUMN_LANES>().0;
        for (weights, heights) in weights.as_chunks_mut().0.iter_mut().zip(heights) {
            let mut result = [0.0; COLUMN_LANES];
            for lane in 0..COLUMN_LANES {
                result[lane] = -1.0 / (heights[lane].to_f32() + TINY_HEIGHT);
            }
            *weights = result;
        }
    }

    /// For each of the `WIDTH` rows from `start`, the entering column, [`BOUNDARY`] or [`UNDECIDED`].
    #[inline(always)]
    pub(super) fn winners<const WIDTH: usize>(
        &self,
        stride: usize,
        start: usize,
        weights: &[f32],
    ) -> [i32; WIDTH] {
        // Big integers can pass the range of a float, and a key has room for only so many columns.
        if self.limit.is_none() || self.columns() > 1 << 20 {
            return [UNDECIDED; WIDTH];
        }
        // Positive floats are ordered as their bits are. The low bits of a key are given to its column.
        let column_mask = self.columns().next_power_of_two() as i32 - 1;
        let (mut best, mut second) = ([0i32; WIDTH], [0i32; WIDTH]);
        for (column, (entries, weight)) in self.entries.chunks_exact(stride).zip(weights).enumerate() {
            let entries = strip::<_, WIDTH>(entries, start);
            for lane in 0..WIDTH {
                let key = (entries[lane].to_f32() * weight).to_bits() as i32 & !column_mask | column as i32;
                second[lane] = second[lane].max(best[lane].min(key));
                best[lane] = best[lane].max(key);
            }
        }
        let mut winners = [BOUNDARY; WIDTH];
        for lane in 0..WIDTH {
            let is_clear = (best[lane] - second[lane] > 2 * column_mask + ROUNDING_ULPS)
                & (best[lane] < FROM_ZERO_HEIGHT);
            let winner = if is_clear { best[lane] & column_mask } else { UNDECIDED };
            winners[lane] = if best[lane] > 0 { winner } else { BOUNDARY };
        }
        winners
    }
}
