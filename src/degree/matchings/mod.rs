//! The degree of a superpotential's critical set, as a sum over the perfect matchings of its graph.
//!
//! The terms are the vertices, and a variable is an edge between the two terms that hold it. If the graph is
//! connected and bipartite, and every term has degree L, the degree is 1/L times the sum, over the perfect matchings,
//! of the arborescences of the graph with that matching contracted and the other edges pointing from black to white.
//! Reversing the edges keeps that number, since every vertex has as many edges in as out. So it is the same along an
//! orbit of any automorphism, even one that exchanges the colours.

mod automorphisms;
mod determinant;
mod diagram;
mod graph;
mod modular;
mod obstacle;
mod orbits;
mod recognition;
mod sum;
#[cfg(test)]
mod tests;

use dashu_int::IBig;

use crate::{Error, Integer, Options, Parametrization, System};
use graph::Graph;
use obstacle::Obstacle;
use sum::Sum;

/// A system that meets the conditions, ready to be summed.
pub(super) struct Matchings(Box<Sum>);

impl Matchings {
    pub(super) fn new(system: &System, map: &Parametrization) -> Result<Self, Obstacle> {
        let graph = Graph::new(&recognition::recognise(system, map)?);
        graph.and_then(|graph| Sum::new(graph, None)).map(|sum| Self(Box::new(sum))).ok_or(Obstacle::TooLarge)
    }

    /// The number of perfect matchings.
    pub(super) fn count(&self) -> Integer {
        Integer(self.0.matchings().clone().into())
    }

    /// An estimate of the time that the sum takes on one core.
    pub(super) fn seconds(&self) -> f64 {
        self.0.seconds()
    }

    pub(super) fn degree(&self, options: &Options) -> Result<IBig, Error> {
        self.0.degree(options).map(IBig::from)
    }
}
