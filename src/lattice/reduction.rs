//! Replaces a lattice basis by one with small entries, at a cost that suits its size.

use std::collections::BTreeMap;

use dashu_base::{AbsOrd, BitTest, Signed};
use dashu_int::IBig;

use super::lll::lll;
use super::nearest_quotient;
use super::sparse::SparseVector;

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
    for _ in 0..MOST_SWEEPS {
        basis.sort_by_cached_key(SparseVector::norm_squared);
        let mut partners: Vec<Vec<(usize, IBig)>> = vec![Vec::new(); width];
        let mut norms: Vec<IBig> = Vec::with_capacity(basis.len());
        let mut some_halved = false;
        for current in 0..basis.len() {
            let (earlier, rest) = basis.split_at_mut(current);
            let vector = &mut rest[0];
            let before = vector.norm_squared();
            while shorten(vector, earlier, &norms, &partners) {}
            norms.push(vector.norm_squared());
            some_halved |= &norms[current] << 1 <= before;
            for (index, value) in vector.entries() {
                if partners[*index].len() < PARTNERS_PER_COORDINATE {
                    partners[*index].push((current, value.clone()));
                }
            }
        }
        if !some_halved {
            return;
        }
    }
}

/// One pass over the partners that overlap `vector`. Returns whether it lost a sixteenth of its squared norm.
fn shorten(
    vector: &mut SparseVector,
    earlier: &[SparseVector],
    norms: &[IBig],
    partners: &[Vec<(usize, IBig)>],
) -> bool {
    let mut overlaps = BTreeMap::<usize, IBig>::new();
    for (index, value) in vector.entries() {
        for (partner, entry) in &partners[*index] {
            *overlaps.entry(*partner).or_default() += value * entry;
        }
    }
    let before = vector.norm_squared();
    let shortens = |dot: &IBig, partner: usize| (dot << 1).abs_cmp(&norms[partner]).is_gt();
    // An overlap misses the crowded coordinates and goes stale as the vector changes: it only nominates.
    for (partner, _) in overlaps.iter().rev().filter(|(partner, overlap)| shortens(overlap, **partner)) {
        let dot = vector.dot(&earlier[*partner]);
        if shortens(&dot, *partner) {
            vector.add_multiple(&-nearest_quotient(&dot, &norms[*partner]), &earlier[*partner]);
        }
    }
    vector.norm_squared() * 16u8 <= before * 15u8
}
