//! The fraction-free simplex tableau of one cell, and the pivot to a neighbour.
//!
//! There is a row for each vertex of the cell and a column for each other point. A column holds its point's
//! barycentric coordinates, and `heights` its lift's height above the cell's plane. Everything is multiplied by
//! the determinant, which is the cell's normalized volume, so every number is a minor and every division exact.

use aligned_vec::{AVec, ConstAlign};

use super::entry::Entry;
use crate::polytope::lane::{Lane, Update};
use crate::polytope::search::Step;

/// Columns are padded to a multiple of this many rows. They are worked on in strips of a fixed width, `STRIP`
/// or at the end `LANES`, and every loop over a strip compiles to vector instructions.
pub(super) const LANES: usize = 16;
pub(super) const STRIP: usize = 2 * LANES;
/// Lists with one number per column are padded with zeros to a multiple of this.
pub(super) const COLUMN_LANES: usize = 8;
/// The label of the rows that pad a column.
pub(super) const NO_POINT: u32 = u32::MAX;

/// A vector that starts on a cache line.
type Aligned<T> = AVec<T, ConstAlign<64>>;

#[derive(Clone)]
pub(super) struct Tableau<T: Entry> {
    pub(super) rows: usize,
    /// The point of each row.
    pub(super) vertices: Aligned<u32>,
    /// The point of each column.
    pub(super) outside: Vec<u32>,
    /// Column after column.
    pub(super) entries: Aligned<T>,
    pub(super) heights: Aligned<T::Wide>,
    /// The coordinates of the query point, which lies inside the first cell.
    pub(super) query: Aligned<T::Query>,
    pub(super) determinant: T,
    pub(super) limit: Option<T>,
    /// Scratch space: the row of the last pivot.
    pub(super) pivot_row: Vec<T>,
}

#[inline(always)]
pub(super) fn strip<T, const WIDTH: usize>(values: &[T], start: usize) -> &[T; WIDTH] {
    values[start..start + WIDTH].try_into().expect("the length is WIDTH")
}

#[inline(always)]
fn strip_mut<T, const WIDTH: usize>(values: &mut [T], start: usize) -> &mut [T; WIDTH] {
    (&mut values[start..start + WIDTH]).try_into().expect("the length is WIDTH")
}

fn padded<T: Clone>(values: impl ExactSizeIterator<Item = T>, padding: T) -> Aligned<T> {
    let length = values.len().next_multiple_of(LANES);
    Aligned::from_iter(0, values.chain(std::iter::repeat(padding)).take(length))
}

impl<T: Entry> Default for Tableau<T> {
    fn default() -> Self {
        Self::new(&[], T::ONE)
    }
}

impl<T: Entry> Tableau<T> {
    /// The tableau of a simplex with no columns yet. The query point is the sum of its vertices.
    pub(super) fn new(vertices: &[u32], determinant: T) -> Self {
        Self {
            rows: vertices.len(),
            vertices: padded(vertices.iter().copied(), NO_POINT),
            query: padded(vertices.iter().map(|_| determinant.to_query()), T::Query::ZERO),
            determinant,
            limit: T::limit_for(vertices.len()),
            outside: Vec::new(),
            entries: Aligned::new(0),
            heights: Aligned::new(0),
            pivot_row: Vec::new(),
        }
    }

    /// The length of a padded column.
    #[inline(always)]
    pub(super) fn stride(&self) -> usize {
        self.vertices.len()
    }

    #[inline(always)]
    pub(super) fn columns(&self) -> usize {
        self.outside.len()
    }

    #[inline(always)]
    pub(super) fn column(&self, column: usize) -> &[T] {
        &self.entries[column * self.stride()..][..self.stride()]
    }

    #[inline(always)]
    pub(super) fn entry(&self, row: usize, column: usize) -> &T {
        &self.entries[column * self.stride() + row]
    }

    /// Adds a column, given its non-zero entries by row.
    pub(super) fn push_column(
        &mut self,
        point: u32,
        entries: impl Iterator<Item = (usize, T)>,
        height: T::Wide,
    ) {
        let (column, start) = (self.columns(), self.entries.len());
        self.entries.resize(start + self.stride(), T::ZERO);
        entries.for_each(|(row, value)| self.entries[start + row] = value);
        self.outside.push(point);
        self.heights.resize(self.columns().next_multiple_of(COLUMN_LANES), T::Wide::ZERO);
        self.heights[column] = height;
    }

    /// Removes a column; the last one takes its place.
    pub(super) fn remove_column(&mut self, column: usize) {
        self.outside.swap_remove(column);
        let (stride, last) = (self.stride(), self.columns());
        (0..stride).for_each(|row| self.entries.swap(column * stride + row, last * stride + row));
        self.entries.truncate(last * stride);
        self.heights.swap(column, last);
        self.heights[last] = T::Wide::ZERO;
        self.heights.truncate(last.next_multiple_of(COLUMN_LANES));
        self.pivot_row.clear();
    }

    /// The size of the largest entry, the determinant included.
    pub(super) fn largest_entry(&self) -> T {
        self.entries.iter().map(T::magnitude).fold(self.determinant.clone(), T::max)
    }

    /// The same tableau in another type, which must be able to hold it.
    pub(super) fn converted<U: Entry>(&self) -> Tableau<U> {
        fn convert<A: Lane, B: Lane>(value: &A) -> B {
            B::from_i128(value.to_i128())
        }
        Tableau {
            rows: self.rows,
            vertices: self.vertices.clone(),
            outside: self.outside.clone(),
            entries: Aligned::from_iter(0, self.entries.iter().map(convert)),
            heights: Aligned::from_iter(0, self.heights.iter().map(convert)),
            query: Aligned::from_iter(0, self.query.iter().map(convert)),
            determinant: convert(&self.determinant),
            limit: U::limit_for(self.rows),
            pivot_row: Vec::new(),
        }
    }

    /// Writes the tableau after `step` to `next`, which is exact if this one is within its limit. Returns
    /// whether `next` is within the limit too. `stride` is this tableau's, passed so that it can be a constant.
    #[inline(always)]
    pub(super) fn pivot_into(&self, stride: usize, step: Step, next: &mut Self) -> bool {
        let pivot = self.entry(step.row as usize, step.column as usize).magnitude();
        if pivot == T::ONE && self.determinant == T::ONE {
            self.exchange::<true>(stride, step, next)
        } else {
            self.exchange::<false>(stride, step, next)
        }
    }

    /// The rank-one update. With p the pivot, s its sign and Δ the determinant, a column c becomes
    /// (|p| c + c[row] u) / Δ, where u is -s times the entering column, plus s Δ in the pivot's row.
    #[inline(always)]
    fn exchange<const UNIMODULAR: bool>(&self, stride: usize, step: Step, next: &mut Self) -> bool {
        let (row, column) = (step.row as usize, step.column as usize);
        let pivot = self.entry(row, column);
        let minus_sign = if *pivot < T::ZERO { T::ONE } else { T::ONE.negated() };
        let signed_determinant = self.determinant.times(&minus_sign).negated();
        next.take_shape(self);
        next.vertices[..stride].copy_from_slice(&self.vertices[..stride]);
        next.outside.copy_from_slice(&self.outside);
        next.determinant = pivot.magnitude();
        let for_entries = Update::new(&pivot.magnitude(), &self.determinant);
        let for_query = Update::new(&pivot.magnitude().to_query(), &self.determinant.to_query());
        let for_heights = Update::new(&pivot.magnitude().widened(), &self.determinant.widened());
        std::mem::swap(&mut next.vertices[row], &mut next.outside[column]);

        assert!(row < stride);
        for (slot, entries) in next.pivot_row.iter_mut().zip(self.entries.chunks_exact(stride)) {
            *slot = entries[row].clone();
        }
        // With this multiplier the entering column turns into the column of the leaving vertex.
        next.pivot_row[column] = pivot.plus(&self.determinant);

        let update =
            RankOne { stride, step, minus_sign: &minus_sign, signed_determinant, for_entries, for_query };
        let mut is_within_limit = true;
        for start in (0..stride).step_by(STRIP) {
            is_within_limit &= if start + STRIP <= stride {
                self.update_strip::<UNIMODULAR, STRIP>(start, &update, next)
            } else {
                self.update_strip::<UNIMODULAR, LANES>(start, &update, next)
            };
        }

        let rise = for_heights.direction::<UNIMODULAR>(&self.heights[column].times(&minus_sign.widened()));
        let old_heights = self.heights.as_chunks::<COLUMN_LANES>().0.iter();
        let multipliers = old_heights.zip(next.pivot_row.as_chunks::<COLUMN_LANES>().0);
        for (new, (old, multipliers)) in next.heights.as_chunks_mut().0.iter_mut().zip(multipliers) {
            let mut result = [T::Wide::ZERO; COLUMN_LANES];
            for lane in 0..COLUMN_LANES {
                result[lane] =
                    for_heights.apply::<UNIMODULAR>(&old[lane], &multipliers[lane].widened(), &rise);
            }
            *new = result;
        }
        is_within_limit
    }

    /// Updates the `WIDTH` rows from `start`, and returns whether they are within the limit.
    #[inline(always)]
    fn update_strip<const UNIMODULAR: bool, const WIDTH: usize>(
        &self,
        start: usize,
        update: &RankOne<T>,
        next: &mut Self,
    ) -> bool {
        let row = update.step.row as usize;
        let entering = strip::<_, WIDTH>(self.column(update.step.column as usize), start);
        let own_lane = row.wrapping_sub(start).min(WIDTH) as u16;
        let (mut direction, mut prepared) = ([T::ZERO; WIDTH], [T::ZERO; WIDTH]);
        for lane in 0..WIDTH {
            let extra =
                if i16::LANE_NUMBERS[lane] == own_lane { update.signed_determinant.clone() } else { T::ZERO };
            direction[lane] = entering[lane].times(update.minus_sign).plus(&extra);
            prepared[lane] = update.for_entries.direction::<UNIMODULAR>(&direction[lane]);
        }
        let mut largest = [T::ZERO; WIDTH];
        let columns =
            self.entries.chunks_exact(update.stride).zip(next.entries.chunks_exact_mut(update.stride));
        for ((old, new), multiplier) in columns.zip(&next.pivot_row) {
            let (old, multiplier) = (strip::<_, WIDTH>(old, start), multiplier.clone());
            let mut result = [T::ZERO; WIDTH];
            for lane in 0..WIDTH {
                result[lane] =
                    update.for_entries.apply::<UNIMODULAR>(&old[lane], &multiplier, &prepared[lane]);
                largest[lane] = result[lane].magnitude().max(largest[lane].clone());
            }
            *strip_mut(new, start) = result;
        }
        let (old, multiplier) = (strip::<_, WIDTH>(&self.query, start), self.query[row].clone());
        let mut result = [T::Query::ZERO; WIDTH];
        for lane in 0..WIDTH {
            let direction = update.for_query.direction::<UNIMODULAR>(&direction[lane].to_query());
            result[lane] = update.for_query.apply::<UNIMODULAR>(&old[lane], &multiplier, &direction);
        }
        *strip_mut(&mut next.query, start) = result;
        let Some(limit) = &self.limit else { return true };
        let mut is_within_limit = true;
        for lane in &largest {
            is_within_limit &= lane <= limit;
        }
        is_within_limit
    }

    /// Makes room for the numbers of `other`.
    #[inline(always)]
    fn take_shape(&mut self, other: &Self) {
        if (self.rows, self.columns(), self.pivot_row.len())
            != (other.rows, other.columns(), other.heights.len())
        {
            self.reshape(other);
        }
    }

    #[cold]
    fn reshape(&mut self, other: &Self) {
        *self = Self { pivot_row: vec![T::ZERO; other.heights.len()], ..other.clone() };
    }
}

/// What one pivot does to every row.
struct RankOne<'a, T: Entry> {
    stride: usize,
    step: Step,
    minus_sign: &'a T,
    signed_determinant: T,
    for_entries: Update<T>,
    for_query: Update<T::Query>,
}
