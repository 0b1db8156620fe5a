//! Vectors and matrices of discs. A vector fills the lanes of consecutive packs, and is padded with zeros.

use num_complex::Complex64;

use super::{Discs, larger};

/// A vector of `length` finite numbers, each times two to a power.
#[inline(always)]
pub(crate) fn packed<D: Discs>(
    like: &D,
    length: usize,
    number: impl Fn(usize) -> (Complex64, i32),
) -> Vec<D> {
    let mut packs = Vec::with_capacity(length.div_ceil(D::LANES));
    for first in (0..length).step_by(D::LANES) {
        packs.push(like.scaled_numbers(|lane| {
            if first + lane < length { number(first + lane) } else { (Complex64::ZERO, 0) }
        }));
    }
    packs
}

/// One entry of a vector, in every lane.
#[inline(always)]
pub(crate) fn entry<D: Discs>(vector: &[D], index: usize) -> D {
    vector[index / D::LANES].broadcast(index % D::LANES)
}

/// At least the modulus of every entry, or NaN.
#[inline(always)]
pub(crate) fn largest_magnitude<D: Discs>(vector: &[D]) -> f64 {
    let mut largest = 0.0;
    for pack in vector {
        for lane in 0..D::LANES {
            largest = larger(pack.magnitude(lane), largest);
        }
    }
    largest
}

/// `target += factor * source`.
#[inline(always)]
pub(crate) fn add_multiple<D: Discs>(target: &mut [D], factor: &D, source: &[D]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = target.plus_product(factor, source);
    }
}

/// A sum of vectors whose rounding errors are small beside the result, and not just beside its terms.
pub(crate) struct AccurateSum<D> {
    high: Vec<D>,
    low: Vec<D>,
}

impl<D: Discs> AccurateSum<D> {
    #[inline(always)]
    pub(crate) fn new(like: &D, first: Vec<D>) -> Self {
        Self { low: vec![like.zero(); first.len()], high: first }
    }

    #[inline(always)]
    pub(crate) fn add_multiple(&mut self, factor: &D, source: &[D]) {
        for ((high, low), source) in self.high.iter_mut().zip(&mut self.low).zip(source) {
            let error;
            (*high, error) = high.split_plus_product(factor, source);
            *low = low.plus(&error);
        }
    }

    #[inline(always)]
    pub(crate) fn total(mut self) -> Vec<D> {
        for (high, low) in self.high.iter_mut().zip(&self.low) {
            *high = high.plus(low);
        }
        self.high
    }
}

/// A matrix, column after column.
#[derive(Clone)]
pub(crate) struct Columns<D> {
    packs: Vec<D>,
    /// The packs of one column.
    height: usize,
    width: usize,
}

impl<D: Discs> Columns<D> {
    #[inline(always)]
    pub(crate) fn zeros(like: &D, rows: usize, width: usize) -> Self {
        let height = rows.div_ceil(D::LANES);
        Self { packs: vec![like.zero(); height * width], height, width }
    }

    /// From a finite number and a power of two for each row and column.
    #[inline(always)]
    pub(crate) fn new(
        like: &D,
        rows: usize,
        width: usize,
        number: impl Fn(usize, usize) -> (Complex64, i32),
    ) -> Self {
        let height = rows.div_ceil(D::LANES);
        let mut packs = Vec::with_capacity(height * width);
        for column in 0..width {
            for first in (0..rows).step_by(D::LANES) {
                packs.push(like.scaled_numbers(|lane| {
                    if first + lane < rows { number(first + lane, column) } else { (Complex64::ZERO, 0) }
                }));
            }
        }
        Self { packs, height, width }
    }

    #[inline(always)]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    pub(crate) fn column(&self, column: usize) -> &[D] {
        &self.packs[column * self.height..][..self.height]
    }

    #[inline(always)]
    pub(crate) fn column_mut(&mut self, column: usize) -> &mut [D] {
        &mut self.packs[column * self.height..][..self.height]
    }

    #[inline(always)]
    pub(crate) fn largest_magnitude(&self) -> f64 {
        largest_magnitude(&self.packs)
    }

    #[inline(always)]
    pub(crate) fn times(&self, like: &D, vector: &[D]) -> Vec<D> {
        let mut product = vec![like.zero(); self.height];
        self.add_product(&mut product, vector);
        product
    }

    /// `target += self * vector`.
    #[inline(always)]
    pub(crate) fn add_product(&self, target: &mut [D], vector: &[D]) {
        for column in 0..self.width {
            add_multiple(target, &entry(vector, column), self.column(column));
        }
    }

    /// Numbers near the inverse of the centres of a square matrix, by Gauss-Jordan elimination on columns with
    /// pivoting. `None` if a pivot is zero.
    #[inline(always)]
    pub(crate) fn rough_inverse(mut self, identity: &Self) -> Option<Self> {
        let (height, length) = (self.height, 2 * self.height);
        // Each column is followed by that of the identity.
        let mut both = Vec::with_capacity(length * self.width);
        for column in 0..self.width {
            for pack in self.column(column).iter().chain(identity.column(column)) {
                both.push(pack.centre());
            }
        }
        for row in 0..self.width {
            let (before, rest) = both.split_at_mut(row * length);
            let (mut pivot, mut largest) = (0, 0.0);
            for (index, column) in rest.chunks_exact(length).enumerate() {
                let size = column[row / D::LANES].approximation(row % D::LANES).l1_norm();
                (pivot, largest) = if size > largest { (index, size) } else { (pivot, largest) };
            }
            if largest == 0.0 {
                return None;
            }
            let (leading, after) = rest.split_at_mut(length);
            if pivot > 0 {
                leading.swap_with_slice(&mut after[(pivot - 1) * length..][..length]);
            }
            let scale = entry(leading, row).rough_inverse();
            // The rows above are done.
            let (first, lane) = (row / D::LANES, row % D::LANES);
            for pack in &mut leading[first..] {
                *pack = pack.times(&scale).centre();
            }
            for others in [before, after] {
                for column in others.chunks_exact_mut(length) {
                    let factor = column[first].broadcast(lane).negated();
                    for (target, source) in column[first..].iter_mut().zip(&leading[first..]) {
                        target.add_rough_product(&factor, source);
                    }
                }
            }
        }
        for column in 0..self.width {
            self.column_mut(column).clone_from_slice(&both[column * length + height..][..height]);
        }
        Some(self)
    }
}
