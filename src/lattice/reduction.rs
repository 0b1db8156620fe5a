//! Replaces a lattice basis by one with small entries, at a cost that suits its size.

use dashu_base::{AbsOrd, BitTest, Signed};
use dashu_int::IBig;
use smallvec::SmallVec;

use super::lll::lll;
use super::sparse::SparseVector;
use crate::arithmetic::nearest_quotient;

/// LLL takes cubic time and quadratic memory even on a basis that is already reduced.
const MOST_VECTORS_FOR_LLL: usize = 96;
/// A dense basis has paid that price already, and pairwise reduction does little for it.
const MOST_DENSE_VECTORS_FOR_LLL: usize = 512;
/// In a coordinate shared by many vectors, only this many of the shortest are tried as partners.
const PARTNERS_PER_COORDINATE: usize = 8;
const MOST_SWEEPS: usize = 64;

/// Reduces linearly independent vectors with `width` coordinates. The result is in echelon order, and the
/// first entry of each vector is positive.
pub(crate) fn reduce_basis(basis: &mut [SparseVector], width: usize) {
    let bits: usize = basis.iter().flat_map(SparseVector::entries).map(|(_, value)| value.bit_len()).sum();
    let is_dense = basis.len() <= MOST_DENSE_VECTORS_FOR_LLL && bits >= basis.len().pow(2);
    let for_lll = if is_dense { basis.len() } else { basis.len().min(MOST_VECTORS_FOR_LLL) };
    let is_large = for_lll < basis.len();
    if is_large {
        reduce_pairwise(basis, width);
    }
    basis.sort_by_cached_key(SparseVector::norm_squared);
    let longest = basis.len() - for_lll;
    lll(&mut basis[longest..]);
    if is_large {
        reduce_pairwise(basis, width);
    }
    for vector in basis.iter_mut().filter(|vector| vector.entries()[0].1.is_negative()) {
        *vector = vector.scaled(&IBig::NEG_ONE);
    }
    basis.sort_by(|a, b| a.entries().cmp(b.entries()));
}

/// Sweeps from short vectors to long ones, shortening each by those before it, until little is gained.
fn reduce_pairwise(basis: &mut [SparseVector], width: usize) {
    let mut vector = Scattered::new(width);
    for _ in 0..MOST_SWEEPS {
        basis.sort_by_cached_key(SparseVector::norm_squared);
        let mut partners = Partners::new(width);
        let mut norms: Vec<IBig> = Vec::with_capacity(basis.len());
        let mut some_halved = false;
        for current in 0..basis.len() {
            let before = basis[current].norm_squared();
            let mut norm = before.clone();
            vector.add_multiple(&IBig::ONE, basis[current].entries());
            loop {
                let nominees = partners.nominees(&vector);
                let gain = shorten(&mut vector, &nominees, basis, &norms);
                let is_little = &gain * 16u8 < norm;
                norm -= gain;
                if is_little {
                    break;
                }
            }
            basis[current] = vector.take();
            some_halved |= &norm << 1 <= before;
            partners.push(&basis[current], &norm);
            norms.push(norm);
        }
        if !some_halved {
            return;
        }
    }
}

/// One pass over the `nominees`, from the last. Returns how much of its squared norm `vector` lost.
fn shorten(vector: &mut Scattered, nominees: &[usize], basis: &[SparseVector], norms: &[IBig]) -> IBig {
    let mut gain = IBig::ZERO;
    for &partner in nominees.iter().rev() {
        let (dot, norm) = (basis[partner].dot_dense(&vector.values), &norms[partner]);
        if (&dot << 1).abs_cmp(norm).is_gt() {
            let factor = nearest_quotient(&dot, norm);
            gain += &factor * ((dot << 1) - &factor * norm);
            vector.add_multiple(&-factor, basis[partner].entries());
        }
    }
    gain
}

/// The vectors that a sweep has finished, by coordinate. They only nominate, so doubles will do.
struct Partners {
    entries: Vec<SmallVec<[(usize, f64); 2]>>,
    /// For each, half its squared norm, and room for its overlap with a vector.
    overlaps: Vec<(f64, f64)>,
}

impl Partners {
    fn new(width: usize) -> Self {
        Self { entries: vec![SmallVec::new(); width], overlaps: Vec::new() }
    }

    fn push(&mut self, vector: &SparseVector, norm: &IBig) {
        for (index, value) in vector.to_floats() {
            if self.entries[index].len() < PARTNERS_PER_COORDINATE {
                self.entries[index].push((self.overlaps.len(), value));
            }
        }
        self.overlaps.push((norm.to_f64().value() / 2.0, 0.0));
    }

    /// Those that seem to shorten `vector`, in order. An overlap misses the crowded coordinates.
    fn nominees(&mut self, vector: &Scattered) -> Vec<usize> {
        let mut touched = Vec::new();
        for (index, value) in vector.entries() {
            let value = value.to_f64().value();
            for &(partner, entry) in &self.entries[index] {
                self.overlaps[partner].1 += value * entry;
                touched.push(partner);
            }
        }
        touched.retain(|&partner| {
            let overlap = std::mem::take(&mut self.overlaps[partner].1);
            overlap.abs() > self.overlaps[partner].0 || !overlap.is_finite()
        });
        touched.sort_unstable();
        touched
    }
}

/// A sparse vector in a full array, so that adding a short vector to a long one takes the time of the short one.
struct Scattered {
    values: Vec<IBig>,
    /// The places that may not be zero, each once.
    touched: Vec<usize>,
    is_touched: Vec<bool>,
}

impl Scattered {
    fn new(width: usize) -> Self {
        Self { values: vec![IBig::ZERO; width], touched: Vec::new(), is_touched: vec![false; width] }
    }

    fn add_multiple(&mut self, factor: &IBig, entries: &[(usize, IBig)]) {
        for (index, value) in entries {
            if !std::mem::replace(&mut self.is_touched[*index], true) {
                self.touched.push(*index);
            }
            self.values[*index] += factor * value;
        }
    }

    fn entries(&self) -> impl Iterator<Item = (usize, &IBig)> {
        self.touched.iter().map(|&index| (index, &self.values[index])).filter(|(_, value)| !value.is_zero())
    }

    /// Leaves zero behind.
    fn take(&mut self) -> SparseVector {
        let take = |index: usize| {
            self.is_touched[index] = false;
            (index, std::mem::take(&mut self.values[index]))
        };
        self.touched.drain(..).map(take).collect()
    }
}
