//! Splits a polytope where its points fall into groups that share no axis. The normalized volumes then multiply.

use indexmap::{IndexMap, IndexSet};

use super::Polytope;
use crate::lattice::SparseVector;

/// A tableau with so few rows is cheap, and its blocks are found from it.
const SMALL_DIMENSION: usize = 64;

impl Polytope {
    /// Polytopes whose volumes multiply to this one's. It takes time in step with the non-zero coordinates, whereas a
    /// first cell of the whole would take the cube of the dimension.
    pub(crate) fn factors(self) -> Vec<Self> {
        if self.dimension <= SMALL_DIMENSION {
            return vec![self];
        }
        let points = self.points.iter().filter(|point| !point.is_zero());
        let groups = connected_groups(self.dimension, points, |point| point.indices());
        if groups.len() == 1 {
            return vec![self];
        }
        let factor = |points: Vec<&SparseVector>| {
            let mut axes = IndexSet::new();
            let renumbered = |point: &SparseVector| {
                point
                    .entries()
                    .iter()
                    .map(|(axis, value)| (axes.insert_full(*axis).0, value.clone()))
                    .collect()
            };
            let points = [&SparseVector::default()].into_iter().chain(points).map(renumbered).collect();
            Self { dimension: axes.len(), points }
        };
        groups.into_iter().map(factor).collect()
    }
}

/// Groups items so that no two groups share an index, in the order of their first items. Each item has a `support` of
/// one or more indices below `size`.
pub(super) fn connected_groups<T: Copy, I: Iterator<Item = usize>>(
    size: usize,
    items: impl IntoIterator<Item = T>,
    support: impl Fn(T) -> I,
) -> Vec<Vec<T>> {
    let (items, mut leaders) = (Vec::from_iter(items), Vec::from_iter(0..size));
    let first_index = |item| support(item).next().expect("no support is empty");
    for &item in &items {
        let first = leader(&mut leaders, first_index(item));
        for index in support(item) {
            let other = leader(&mut leaders, index);
            leaders[other] = first;
        }
    }
    let mut groups: IndexMap<usize, Vec<T>> = IndexMap::new();
    for item in items {
        groups.entry(leader(&mut leaders, first_index(item))).or_default().push(item);
    }
    groups.into_values().collect()
}

/// The representative of an index's group.
fn leader(leaders: &mut [usize], mut index: usize) -> usize {
    while leaders[index] != index {
        leaders[index] = leaders[leaders[index]];
        index = leaders[index];
    }
    index
}
