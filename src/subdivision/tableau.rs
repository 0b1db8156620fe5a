//! The fraction-free simplex tableau of one cell, and the pivot to a neighbour.
//!
//! There is a row for each vertex of the cell and a column for each other point. A column holds its point's
//! barycentric coordinates, and `heights` its lift's height above the cell's plane. Everything is multiplied by
//! the determinant, which is the cell's normalized volume, so every number is a minor and every division exact.

use super::number::{Entry, Number};

/// Rows are stored in blocks of this many, and every loop over a block compiles to vector instructions.
pub(super) const LANES: usize = 16;
/// Lists with one number per column are padded with zeros to a multiple of this.
pub(super) const COLUMN_LANES: usize = 8;
/// The label of the rows that pad the last block.
pub(super) const NO_POINT: u32 = u32::MAX;

pub(super) type Block<T> = [T; LANES];

/// An exchange: the point of `column` replaces the vertex of `row`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Step {
    pub(super) row: u32,
    pub(super) column: u32,
}

#[derive(Clone, Default)]
pub(super) struct Tableau<T: Entry> {
    pub(super) rows: usize,
    /// The point of each row.
    pub(super) vertices: Vec<Block<u32>>,
    /// The point of each column.
    pub(super) outside: Vec<u32>,
    /// Column after column.
    pub(super) entries: Vec<Block<T>>,
    pub(super) heights: Vec<T::Wide>,
    /// The coordinates of the query point, which lies inside the first cell.
    pub(super) query: Vec<Block<T::Query>>,
    pub(super) determinant: T,
    pub(super) limit: Option<T>,
    /// Scratch space: the row of the last pivot.
    pub(super) pivot_row: Vec<T>,
}

/// Splits a list into blocks, padding the last.
fn into_blocks<T: Clone>(values: impl IntoIterator<Item = T>, padding: T) -> Vec<Block<T>> {
    let mut values = values.into_iter().peekable();
    let mut blocks = Vec::new();
    while values.peek().is_some() {
        blocks.push(std::array::from_fn(|_| values.next().unwrap_or_else(|| padding.clone())));
    }
    blocks
}

impl<T: Entry> Tableau<T> {
    /// The tableau of a simplex with no columns yet. The query point is the sum of its vertices.
    pub(super) fn new(vertices: &[u32], determinant: T) -> Self {
        Self {
            rows: vertices.len(),
            vertices: into_blocks(vertices.iter().copied(), NO_POINT),
            query: into_blocks(vertices.iter().map(|_| determinant.to_query()), T::Query::ZERO),
            determinant,
            limit: T::limit(vertices.len()),
            ..Self::default()
        }
    }

    #[inline(always)]
    pub(super) fn blocks(&self) -> usize {
        self.vertices.len()
    }

    #[inline(always)]
    pub(super) fn columns(&self) -> usize {
        self.outside.len()
    }

    #[inline(always)]
    pub(super) fn column(&self, column: usize) -> &[Block<T>] {
        &self.entries[column * self.blocks()..][..self.blocks()]
    }

    #[inline(always)]
    pub(super) fn entry(&self, row: usize, column: usize) -> &T {
        &self.entries[column * self.blocks() + row / LANES][row % LANES]
    }

    #[inline(always)]
    pub(super) fn vertex(&self, row: usize) -> u32 {
        self.vertices.as_flattened()[row]
    }

    /// Adds a column, given its non-zero entries by row.
    pub(super) fn push_column(&mut self, point: u32, entries: impl Iterator<Item = (usize, T)>, height: T::Wide) {
        let (column, start) = (self.columns(), self.entries.len());
        self.entries.resize(start + self.blocks(), [T::ZERO; LANES]);
        entries.for_each(|(row, value)| self.entries[start..].as_flattened_mut()[row] = value);
        self.outside.push(point);
        self.heights.resize(self.columns().next_multiple_of(COLUMN_LANES), T::Wide::ZERO);
        self.heights[column] = height;
    }

    /// Removes a column; the last one takes its place.
    pub(super) fn remove_column(&mut self, column: usize) {
        self.outside.swap_remove(column);
        let (blocks, last) = (self.blocks(), self.columns());
        for block in (0..blocks).rev() {
            self.entries.swap_remove(column * blocks + block);
        }
        self.heights.swap(column, last);
        self.heights[last] = T::Wide::ZERO;
        self.heights.truncate(last.next_multiple_of(COLUMN_LANES));
        self.pivot_row.clear();
    }

    /// The size of the largest entry, the determinant included.
    pub(super) fn largest_entry(&self) -> T {
        self.entries.as_flattened().iter().map(T::magnitude).fold(self.determinant.clone(), T::max)
    }

    /// The same tableau in another type, which must be able to hold it.
    pub(super) fn converted<U: Entry>(&self) -> Tableau<U> {
        fn convert<A: Number, B: Number>(value: &A) -> B {
            B::from_i128(value.to_i128())
        }
        Tableau {
            rows: self.rows,
            vertices: self.vertices.clone(),
            outside: self.outside.clone(),
            entries: self.entries.iter().map(|block| block.each_ref().map(convert)).collect(),
            heights: self.heights.iter().map(convert).collect(),
            query: self.query.iter().map(|block| block.each_ref().map(convert)).collect(),
            determinant: convert(&self.determinant),
            limit: U::limit(self.rows),
            pivot_row: Vec::new(),
        }
    }

    /// Writes the tableau after `step` to `next`, which is exact if this one is within its limit. Returns
    /// whether `next` is within the limit too.
    #[inline(always)]
    pub(super) fn pivot_into(&self, step: Step, next: &mut Self) -> bool {
        let pivot = self.entry(step.row as usize, step.column as usize).magnitude();
        let largest = if pivot == T::ONE && self.determinant == T::ONE {
            self.exchange::<true>(step, next)
        } else {
            self.exchange::<false>(step, next)
        };
        self.limit.as_ref().is_none_or(|limit| largest <= *limit)
    }

    /// The rank-one update. With p the pivot, s its sign and Δ the determinant, a column c becomes
    /// (|p| c + c[row] u) / Δ, where u is -s times the entering column, plus s Δ in the pivot's row. Between
    /// two cells of volume 1, by far the most common case, nothing is scaled. Returns the largest new entry.
    #[inline(always)]
    fn exchange<const UNIMODULAR: bool>(&self, step: Step, next: &mut Self) -> T {
        let (row, column, blocks) = (step.row as usize, step.column as usize, self.blocks());
        let pivot = self.entry(row, column);
        let minus_sign = if *pivot < T::ZERO { T::ONE } else { T::ONE.negated() };
        let signed_determinant = self.determinant.times(&minus_sign).negated();
        next.take_shape(self);
        next.determinant = pivot.magnitude();
        let for_entries = Scaling::new(pivot.magnitude(), self.determinant.clone());
        let for_query = Scaling::new(pivot.magnitude().to_query(), self.determinant.to_query());
        let for_heights = Scaling::new(pivot.magnitude().widened(), self.determinant.widened());
        std::mem::swap(&mut next.vertices.as_flattened_mut()[row], &mut next.outside[column]);

        let pivot_row = &mut next.pivot_row[..];
        for (slot, entries) in pivot_row.iter_mut().zip(self.entries.chunks_exact(blocks)) {
            *slot = entries[row / LANES][row % LANES].clone();
        }
        // With this multiplier the entering column turns into the column of the leaving vertex.
        pivot_row[column] = pivot.plus(&self.determinant);

        let query_multiplier = self.query.as_flattened()[row].clone();
        let mut largest = [T::ZERO; LANES];
        for (block, entering) in self.column(column).iter().enumerate() {
            let mut direction = [T::ZERO; LANES];
            let own_lane = row.wrapping_sub(block * LANES).min(LANES) as u16;
            for lane in 0..LANES {
                let extra = if lane as u16 == own_lane { signed_determinant.clone() } else { T::ZERO };
                direction[lane] = entering[lane].times(&minus_sign).plus(&extra);
            }
            let columns = self.entries.chunks_exact(blocks).zip(next.entries.chunks_exact_mut(blocks));
            for ((old, new), multiplier) in columns.zip(&*pivot_row) {
                let (old, multiplier) = (&old[block], multiplier.clone());
                let mut result = [T::ZERO; LANES];
                for lane in 0..LANES {
                    result[lane] = for_entries.update::<UNIMODULAR>(&old[lane], &multiplier, &direction[lane]);
                    largest[lane] = result[lane].magnitude().max(largest[lane].clone());
                }
                new[block] = result;
            }
            let mut result = [T::Query::ZERO; LANES];
            for lane in 0..LANES {
                result[lane] = for_query.update::<UNIMODULAR>(&self.query[block][lane], &query_multiplier, &direction[lane].to_query());
            }
            next.query[block] = result;
        }

        let rise = self.heights[column].times(&minus_sign.widened());
        let old_heights = self.heights.as_chunks::<COLUMN_LANES>().0.iter();
        let multipliers = old_heights.zip(pivot_row.as_chunks::<COLUMN_LANES>().0);
        for (new, (old, multipliers)) in next.heights.as_chunks_mut().0.iter_mut().zip(multipliers) {
            let mut result = [T::Wide::ZERO; COLUMN_LANES];
            for lane in 0..COLUMN_LANES {
                result[lane] = for_heights.update::<UNIMODULAR>(&old[lane], &multipliers[lane].widened(), &rise);
            }
            *new = result;
        }
        largest.into_iter().fold(T::ZERO, T::max)
    }

    /// Copies the labels of `other`, and makes room for its numbers.
    #[inline(always)]
    fn take_shape(&mut self, other: &Self) {
        if (self.rows, self.columns(), self.pivot_row.len()) != (other.rows, other.columns(), other.heights.len()) {
            *self = Self { pivot_row: vec![T::ZERO; other.heights.len()], ..other.clone() };
        }
        self.vertices.copy_from_slice(&other.vertices);
        self.outside.copy_from_slice(&other.outside);
    }
}

/// The coefficient of an old entry in a pivot, and the divisor of the result.
struct Scaling<N: Number> {
    pivot: N,
    determinant: N::Divisor,
}

impl<N: Number> Scaling<N> {
    #[inline(always)]
    fn new(pivot: N, determinant: N) -> Self {
        Self { pivot, determinant: determinant.divisor() }
    }

    /// (|p| old + a b) / Δ.
    #[inline(always)]
    fn update<const UNIMODULAR: bool>(&self, old: &N, a: &N, b: &N) -> N {
        if UNIMODULAR { old.plus(&a.times(b)) } else { self.pivot.times(old).plus(&a.times(b)).divide_exactly(&self.determinant) }
    }
}
