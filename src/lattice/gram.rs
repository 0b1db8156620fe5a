//! Approximate least squares on a sparse integer matrix B, for choices that any value leaves correct.

use super::sparse::SparseVector;

/// The rows of B in floating point.
pub(crate) struct FloatRows {
    rows: Vec<Vec<(usize, f64)>>,
    width: usize,
}

impl FloatRows {
    pub(crate) fn new(rows: &[SparseVector], width: usize) -> Self {
        Self { rows: rows.iter().map(SparseVector::to_floats).collect(), width }
    }

    /// B with its columns times `scales`, and then its rows over their norms, which are returned too.
    pub(crate) fn equilibrated(&self, scales: &[f64]) -> (Self, Vec<f64>) {
        let scaled = |row: &Vec<(usize, f64)>| {
            let norm = row.iter().map(|&(at, value)| (value * scales[at]).powi(2)).sum::<f64>().sqrt();
            (row.iter().map(|&(at, value)| (at, value * scales[at] / norm)).collect(), norm)
        };
        let (rows, norms) = self.rows.iter().map(scaled).unzip();
        (Self { rows, width: self.width }, norms)
    }

    /// B v.
    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|row| row.iter().map(|&(at, value)| value * vector[at]).sum()).collect()
    }

    /// Bᵀ s.
    pub(crate) fn combine(&self, weights: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.width];
        for (row, weight) in self.rows.iter().zip(weights) {
            row.iter().for_each(|&(at, value)| sum[at] += weight * value);
        }
        sum
    }

    /// Solves B Bᵀ s = `target` by conjugate gradients. The result is always finite.
    pub(crate) fn solve_gram(&self, target: &[f64]) -> Vec<f64> {
        let square = |vector: &[f64]| vector.iter().map(|x| x * x).sum::<f64>();
        let mut solution = vec![0.0; target.len()];
        let (mut residual, mut direction) = (target.to_vec(), target.to_vec());
        let mut size = square(&residual);
        let goal = 1e-26 * size;
        for _ in 0..(2 * target.len() + 8).min(1000) {
            let image = self.combine(&direction);
            let step = size / square(&image);
            if !(size > goal && step.is_finite()) {
                break;
            }
            solution.iter_mut().zip(&direction).for_each(|(s, p)| *s += step * p);
            residual.iter_mut().zip(self.times(&image)).for_each(|(r, change)| *r -= step * change);
            let previous = std::mem::replace(&mut size, square(&residual));
            direction.iter_mut().zip(&residual).for_each(|(p, r)| *p = r + size / previous * *p);
        }
        if solution.iter().all(|x| x.is_finite()) { solution } else { vec![0.0; target.len()] }
    }
}
