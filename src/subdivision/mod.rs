//! The regular subdivision of a point set that a random lifting induces.

mod cells;
mod cursor;
mod device_search;
mod extension;
mod hashed;
mod kernels;
mod key;
mod node;
mod number;
mod placing;
mod ratio;
mod reverse;
mod sampling;
mod subtrees;
mod tableau;
mod tally;
#[cfg(test)]
mod tests;
mod ties;
mod walk;

use dashu_int::IBig;
use pulp::Arch;
use rand::RngExt;

pub use cells::{Cell, Cells, cells};
pub(crate) use cursor::{Cursor, Traversal};
pub(crate) use hashed::Rounds;
pub(crate) use node::{Node, VolumeSum};
pub(crate) use subtrees::Subtree;
pub(crate) use tally::{Tally, Totals};
pub(crate) use walk::Walk;

use crate::lattice::SparseVector;
use crate::options::Purpose;
use crate::{Error, Options, Parametrization};
use node::Pivoter;
use number::LIFT_BITS;

/// Lifted points and a first cell, from which every other cell can be reached.
pub(crate) struct Subdivision {
    pub(crate) dimension: usize,
    pub(crate) points: Vec<SparseVector>,
    lifts: Vec<u64>,
    root: Node,
    /// The vertices that every cell has.
    apexes: Vec<u32>,
    seed: u64,
    arch: Arch,
}

impl Subdivision {
    /// Point 0 is the origin, and point j + 1 the exponent vector of variable j.
    pub(crate) fn new(map: &Parametrization, options: &Options) -> Result<Self, Error> {
        let points = [SparseVector::default()].into_iter().chain(map.exponents.iter().cloned()).collect();
        Ok(Self::of_points(points, map.dimension(), options.seed, LIFT_BITS, options.arch()?))
    }

    /// The points must span the space. Fewer bits than [`LIFT_BITS`] only make ties more common.
    fn of_points(points: Vec<SparseVector>, dimension: usize, seed: u64, lift_bits: u32, arch: Arch) -> Self {
        let mut generator = Purpose::Lifting.generator(seed, 0);
        let pins: Vec<usize> = (0..=dimension).collect();
        loop {
            let lifts: Vec<u64> = points.iter().map(|_| generator.random_range(1..1 << lift_bits)).collect();
            if let Some(first) = extension::first_cell(&points, &pins, &lifts, &Pivoter::new(arch)) {
                return Self { dimension, points, lifts, root: first.node, apexes: first.apexes, seed, arch };
            }
        }
    }

    /// The vertices of a cell, in increasing order.
    pub(crate) fn vertices(&self, cell: &Node) -> Vec<usize> {
        let mut vertices: Vec<usize> =
            cell.vertices().iter().chain(&self.apexes).map(|&point| point as usize).collect();
        vertices.sort_unstable();
        vertices
    }

    /// The height of each lifted point above a cell's plane, with lifts scaled to lie between 0 and 1.
    pub(crate) fn heights(&self, cell: &Node) -> Vec<f64> {
        let mut heights = cell.heights(self.points.len());
        heights.iter_mut().for_each(|height| *height /= (1u64 << LIFT_BITS) as f64);
        heights
    }

    /// The vectors from the first of these vertices to the others.
    pub(crate) fn edges(&self, vertices: &[usize]) -> Vec<SparseVector> {
        let edge = |&vertex: &usize| {
            let mut edge = self.points[vertex].clone();
            edge.add_multiple(&IBig::NEG_ONE, &self.points[vertices[0]]);
            edge
        };
        vertices[1..].iter().map(edge).collect()
    }
}
