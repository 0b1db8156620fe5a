//! Unimodular matrices, kept as the row operations whose product they are.
//!
//! The product of sparse operations is dense, and callers need only a few of its rows or its action on a
//! vector.

use dashu_int::IBig;

use super::sparse::{SparseVector, transpose};

/// What a row operation acts on: the entries of a vector, or the rows of a matrix.
pub(super) trait Row: Default {
    fn add_scaled(&mut self, factor: &IBig, other: &Self);
}

impl Row for IBig {
    fn add_scaled(&mut self, factor: &IBig, other: &Self) {
        *self += factor * other;
    }
}

impl Row for SparseVector {
    fn add_scaled(&mut self, factor: &IBig, other: &Self) {
        self.add_multiple(factor, other);
    }
}

#[derive(Clone, Debug)]
pub(super) enum Operation {
    /// `row[target] += factor * row[source]`.
    Add {
        target: usize,
        source: usize,
        factor: IBig,
    },
    /// Multiplies two rows by a 2 × 2 matrix of determinant 1.
    Mix {
        pair: [usize; 2],
        matrix: Box<[[IBig; 2]; 2]>,
    },
    Negate(usize),
}

impl Operation {
    pub(super) fn apply<R: Row>(&self, rows: &mut [R]) {
        match self {
            Self::Add { target, source, factor } => {
                let mut sum = std::mem::take(&mut rows[*target]);
                sum.add_scaled(factor, &rows[*source]);
                rows[*target] = sum;
            }
            Self::Mix { pair, matrix } => {
                let old = pair.map(|index| std::mem::take(&mut rows[index]));
                for (index, factors) in pair.iter().zip(matrix.iter()) {
                    rows[*index].add_scaled(&factors[0], &old[0]);
                    rows[*index].add_scaled(&factors[1], &old[1]);
                }
            }
            Self::Negate(index) => {
                let old = std::mem::take(&mut rows[*index]);
                rows[*index].add_scaled(&IBig::NEG_ONE, &old);
            }
        }
    }

    /// The same operation on rows that go by other numbers.
    pub(super) fn relabelled(self, labels: &[usize]) -> Self {
        match self {
            Self::Add { target, source, factor } => {
                Self::Add { target: labels[target], source: labels[source], factor }
            }
            Self::Mix { pair, matrix } => Self::Mix { pair: pair.map(|index| labels[index]), matrix },
            Self::Negate(index) => Self::Negate(labels[index]),
        }
    }

    fn transposed(&self) -> Self {
        match self.clone() {
            Self::Add { target, source, factor } => Self::Add { target: source, source: target, factor },
            Self::Mix { pair, matrix } => {
                let [[a, b], [c, d]] = *matrix;
                Self::Mix { pair, matrix: Box::new([[a, c], [b, d]]) }
            }
            negation @ Self::Negate(_) => negation,
        }
    }
}

/// A square unimodular matrix.
#[derive(Clone, Debug)]
pub(super) struct Transform {
    size: usize,
    operations: Vec<Operation>,
}

impl Transform {
    pub(super) fn identity(size: usize) -> Self {
        Self { size, operations: Vec::new() }
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    /// Multiplies by `operation` on the left.
    pub(super) fn push(&mut self, operation: Operation) {
        self.operations.push(operation);
    }

    pub(super) fn apply<R: Row>(&self, rows: &mut [R]) {
        self.operations.iter().for_each(|operation| operation.apply(rows));
    }

    pub(super) fn apply_transposed<R: Row>(&self, rows: &mut [R]) {
        self.operations.iter().rev().for_each(|operation| operation.transposed().apply(rows));
    }

    pub(super) fn rows(&self, wanted: &[usize]) -> Vec<SparseVector> {
        let mut columns = vec![SparseVector::default(); self.size];
        for (position, &row) in wanted.iter().enumerate() {
            columns[row] = SparseVector::unit(position);
        }
        self.apply_transposed(&mut columns);
        transpose(&columns, wanted.len())
    }
}
