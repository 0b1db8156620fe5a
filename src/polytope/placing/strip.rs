//! A pivot on one strip of a tableau's rows, and what the new signs say.
//!
//! Each loop over the lanes of a strip compiles to vector instructions. They are kept apart, since one loop that
//! mixes widths or kinds of sum does not.

use crate::polytope::lane::{Lane, Update};

/// With p < 0 the pivot and Δ the old volume, a column c becomes (-p c + c[row] u) / Δ, where u is the entering
/// column less Δ in the pivot's row.
pub(super) struct StripPivot<'a, T, const WIDTH: usize> {
    pub(super) old: &'a [[T; WIDTH]],
    /// The strip that holds the pivot's row, and the lane there.
    pub(super) multipliers: &'a [[T; WIDTH]],
    pub(super) pivot_lane: usize,
    /// The pivot's lane in `old`, or `WIDTH` if that is another strip.
    pub(super) own_lane: usize,
    pub(super) entering: usize,
    pub(super) volume: &'a T,
    pub(super) old_volume: &'a T,
}

/// The children of a cell across the facets of one strip, apart from those by the last point.
pub(super) struct Children<T: Lane, const WIDTH: usize> {
    /// 1 in each lane that has one.
    flags: [u8; WIDTH],
    pub(super) columns: [T::Index; WIDTH],
}

impl<T: Lane, const WIDTH: usize> Children<T, WIDTH> {
    /// A bit for each lane that has a child. The product moves bit 8k to bit 56 + k, with no carries.
    #[inline(always)]
    pub(super) fn lanes(&self) -> u32 {
        let mut lanes = 0;
        for (index, flags) in self.flags.chunks(8).enumerate() {
            let mut word = [0; 8];
            word[..flags.len()].copy_from_slice(flags);
            lanes |=
                ((u64::from_le_bytes(word).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32) << (8 * index);
        }
        lanes
    }
}

/// The extreme entries and the leaves of a batch of pivots, lane by lane.
pub(super) struct Gathered<T, const WIDTH: usize> {
    least: [T; WIDTH],
    largest: [T; WIDTH],
    /// Children by the last point have none of their own, so they are counted here and need no pivot.
    leaves: [T; WIDTH],
    leaf_volumes: [T; WIDTH],
}

impl<T: Lane, const WIDTH: usize> Gathered<T, WIDTH> {
    /// So many pivots can be gathered: their sums then fit in 16 bits.
    pub(super) const MOST_PIVOTS: usize = 8;

    #[inline(always)]
    pub(super) fn new() -> Self {
        let zeros = || [const { T::ZERO }; WIDTH];
        Self { least: zeros(), largest: zeros(), leaves: zeros(), leaf_volumes: zeros() }
    }

    /// The number of leaves and their volume, unless an entry has passed the limit.
    #[inline(always)]
    pub(super) fn leaves(&self) -> Option<(u32, T::Total)> {
        let (mut largest, mut count, mut volume) = (T::ZERO, T::ZERO, T::ZERO);
        for lane in 0..WIDTH {
            largest = largest.max(self.largest[lane].clone().max(self.least[lane].negated()));
            count = count.wrapping_minus(&self.leaves[lane]);
            volume = volume.wrapping_minus(&self.leaf_volumes[lane]);
        }
        let is_within = T::limit().is_none_or(|limit| largest <= limit);
        is_within.then(|| (count.negated().to_i128() as u32, volume.negated().to_total()))
    }
}

/// The extremes of each row of the new tableau.
struct Signs<T: Lane, const WIDTH: usize> {
    /// Over the columns that are placed.
    least_placed: [T; WIDTH],
    least: [T; WIDTH],
    largest: [T; WIDTH],
    /// The first column that is not placed and has a negative entry, or else the number of columns.
    first: [T::Index; WIDTH],
}

impl<T: Lane, const WIDTH: usize> StripPivot<'_, T, WIDTH> {
    #[inline(always)]
    pub(super) fn run(
        &self,
        new: &mut [[T; WIDTH]],
        gathered: &mut Gathered<T, WIDTH>,
    ) -> Children<T, WIDTH> {
        let (mut direction, mut leaving) = ([const { T::ZERO }; WIDTH], [const { T::ZERO }; WIDTH]);
        let (entering, own_lane) = (&self.old[self.entering], T::index(self.own_lane));
        for lane in 0..WIDTH {
            let (entry, is_own) = (&entering[lane], T::LANE_NUMBERS[lane] == own_lane);
            direction[lane] = entry.wrapping_minus(&if is_own { self.old_volume.clone() } else { T::ZERO });
            leaving[lane] = if is_own { self.old_volume.negated() } else { entry.clone() };
        }
        let Signs { least_placed, least, largest, mut first } =
            match (*self.volume == T::ONE) & (*self.old_volume == T::ONE) {
                true => self.update::<true>(direction, leaving, new),
                false => self.update::<false>(direction, leaving, new),
            };
        let (none, last, last_column) = (T::index(new.len()), T::index(new.len() - 1), &new[new.len() - 1]);
        for lane in 0..WIDTH {
            let is_on_boundary = least_placed[lane] >= T::ZERO;
            first[lane] = if is_on_boundary { first[lane] } else { none };
        }
        let mut flags = [0; WIDTH];
        for lane in 0..WIDTH {
            flags[lane] = u8::from(first[lane] < last);
        }
        for lane in 0..WIDTH {
            let (is_leaf, entry) = (first[lane] == last, last_column[lane].clone());
            let (count, volume) = if is_leaf { (T::MINUS_ONE, entry) } else { (T::ZERO, T::ZERO) };
            gathered.leaves[lane] = gathered.leaves[lane].wrapping_minus(&count);
            gathered.leaf_volumes[lane] = gathered.leaf_volumes[lane].wrapping_minus(&volume);
            gathered.least[lane] = gathered.least[lane].clone().min(least[lane].clone());
            gathered.largest[lane] = gathered.largest[lane].clone().max(largest[lane].clone());
        }
        Children { flags, columns: first }
    }

    #[inline(always)]
    fn update<const UNIMODULAR: bool>(
        &self,
        mut direction: [T; WIDTH],
        leaving: [T; WIDTH],
        new: &mut [[T; WIDTH]],
    ) -> Signs<T, WIDTH> {
        let update = Update::new(self.volume, self.old_volume);
        for entry in &mut direction {
            *entry = update.direction::<UNIMODULAR>(entry);
        }
        let (entering, pivot_lane, columns) = (self.entering, self.pivot_lane % WIDTH, new.len());
        let (old, multipliers) = (&self.old[..columns], &self.multipliers[..columns]);
        macro_rules! updated {
            ($column:expr, $lane:expr) => {
                update.apply::<UNIMODULAR>(
                    &old[$column][$lane],
                    &multipliers[$column][pivot_lane],
                    &direction[$lane],
                )
            };
        }
        let (mut least_placed, mut largest) = (leaving.clone(), leaving.clone());
        new[entering] = leaving;
        for column in 0..entering {
            let mut result = [const { T::ZERO }; WIDTH];
            for lane in 0..WIDTH {
                result[lane] = updated!(column, lane);
                least_placed[lane] = least_placed[lane].clone().min(result[lane].clone());
                largest[lane] = largest[lane].clone().max(result[lane].clone());
            }
            new[column] = result;
        }
        let (mut least, mut first) = (least_placed.clone(), [T::index(columns); WIDTH]);
        for column in (entering + 1..columns).rev() {
            let mut result = [const { T::ZERO }; WIDTH];
            for lane in 0..WIDTH {
                result[lane] = updated!(column, lane);
                least[lane] = least[lane].clone().min(result[lane].clone());
                largest[lane] = largest[lane].clone().max(result[lane].clone());
                first[lane] = if result[lane] < T::ZERO { T::index(column) } else { first[lane] };
            }
            new[column] = result;
        }
        Signs { least_placed, least, largest, first }
    }
}
