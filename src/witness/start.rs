//! The binomial start system of a cell, and its solutions.
//!
//! At s = 0 only the cell's d + 1 terms are left in the d equations, which fixes their ratios. In logarithms that
//! is E z = r modulo 2πi, for the matrix E of the cell's edges. One solution comes from a linear solve. The others
//! differ from it by the solutions of E θ = 0 modulo 1, a group that the Smith form of E splits into cyclic factors
//! and whose order is the cell's volume.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;
use torwit_tracker::{Homotopy, Start};

use crate::lattice::{Smith, SparseVector};
use crate::subdivision::{Node, Subdivision};

/// What the paths of a cell need to know about it.
#[derive(Clone)]
pub(super) struct StartCell {
    vertices: Vec<usize>,
    heights: Arc<[f64]>,
    pub(super) volume: u64,
}

impl StartCell {
    pub(super) fn new(subdivision: &Subdivision, cell: &Node) -> Self {
        Self {
            vertices: subdivision.vertices(cell),
            heights: subdivision.heights(cell).into(),
            volume: cell.volume().try_into().expect("a volume is at most the number of paths"),
        }
    }

    /// The solutions with these numbers, which lie below the volume. Where the slice is singular on the cell they
    /// are not finite, and the tracker reports them as failed.
    pub(super) fn starts(
        &self,
        numbers: Range<u64>,
        subdivision: &Subdivision,
        homotopy: &Homotopy,
        offsets: &Arc<[Complex64]>,
    ) -> Vec<Start> {
        let edges = subdivision.edges(&self.vertices);
        let size = edges.len();
        let first =
            self.first_solution(&edges, homotopy, offsets).unwrap_or_else(|| vec![f64::NAN.into(); size]);
        let factors = if self.volume == 1 { Vec::new() } else { Smith::new(edges, size).torsion() };
        let start = |mut number: u64| {
            let mut z = first.clone();
            for factor in &factors {
                let order = u64::try_from(&factor.order).expect("an order divides the volume");
                for (unknown, power) in factor.generator.entries() {
                    z[*unknown].im += TAU * ((power * (number % order) % order) as f64 / order as f64);
                }
                number /= order;
            }
            z.iter_mut().for_each(|z| z.im -= TAU * (z.im / TAU).round());
            Start::new(z, offsets.clone(), self.heights.clone())
        };
        numbers.map(start).collect()
    }

    fn first_solution(
        &self,
        edges: &[SparseVector],
        homotopy: &Homotopy,
        offsets: &[Complex64],
    ) -> Option<Vec<Complex64>> {
        let (&base, others) = self.vertices.split_first()?;
        let size = others.len();
        let coefficients = DMatrix::from_iterator(
            size,
            size,
            others.iter().flat_map(|&term| homotopy.column(term)).copied(),
        );
        let ratios = coefficients.lu().solve(&-DVector::from_column_slice(homotopy.column(base)))?;
        let mut logs = DMatrix::zeros(size, 2);
        let mut matrix = DMatrix::zeros(size, size);
        for (row, (&term, edge)) in others.iter().zip(edges).enumerate() {
            let log = Complex64::new(ratios[row].norm_sqr().ln() / 2.0, ratios[row].arg()) - offsets[term]
                + offsets[base];
            (logs[(row, 0)], logs[(row, 1)]) = (log.re, log.im);
            edge.entries().iter().for_each(|(column, value)| matrix[(row, *column)] = value.to_f64().value());
        }
        let solution = matrix.lu().solve(&logs)?;
        Some(solution.row_iter().map(|parts| Complex64::new(parts[0], parts[1])).collect())
    }
}
