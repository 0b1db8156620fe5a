//! The Smith form with its transforms: L M Rᵀ is zero but for the pivots d₁ | d₂ | … | dᵣ.
//!
//! With a row of M for each equation, M is Aᵀ in the notation x^A = b, and P A Q = D holds for P = R and
//! Q = Lᵀ, once the pivots are moved to the diagonal.

use dashu_base::{Gcd, RemEuclid, Signed};
use dashu_int::IBig;

use super::elimination::{Ties, eliminate_unit_pivots};
use super::hermite::{gcd_matrix, hermite};
use super::sparse::{SparseVector, transpose};
use super::transform::{Operation, Transform};
use crate::arithmetic::nearest_quotient;

const LEAST_ROWS_TO_BALANCE: usize = 2000;

#[derive(Clone, Debug)]
pub(super) struct Pivot {
    pub(super) row: usize,
    pub(super) column: usize,
    pub(super) value: IBig,
}

#[derive(Clone, Debug)]
pub(crate) struct Smith {
    pub(super) left: Transform,
    pub(super) right: Transform,
    /// Positive, each dividing the next.
    pub(super) pivots: Vec<Pivot>,
}

/// A cyclic factor of the group of solutions of M θ = 0 modulo 1: the multiples of `generator / order`.
#[derive(Clone, Debug)]
pub(crate) struct CyclicFactor {
    pub(crate) order: IBig,
    /// Entries lie in `0..order`.
    pub(crate) generator: SparseVector,
}

impl Smith {
    pub(crate) fn new(rows: Vec<SparseVector>, width: usize) -> Self {
        Self::after(Transform::identity(rows.len()), rows, width)
    }

    /// The form of the matrix that `left` has taken to `rows`.
    pub(super) fn after(left: Transform, rows: Vec<SparseVector>, width: usize) -> Self {
        if rows.len() >= LEAST_ROWS_TO_BALANCE {
            let smith = Self::in_order(left.clone(), rows.clone(), width, Ties::Balanced);
            // The numbers of the components follow from the order, and witness files store them.
            if smith.largest_pivot().is_one() {
                return smith;
            }
        }
        Self::in_order(left, rows, width, Ties::AsWritten)
    }

    fn in_order(left: Transform, mut rows: Vec<SparseVector>, width: usize, ties: Ties) -> Self {
        let mut smith = Self { left, right: Transform::identity(width), pivots: Vec::new() };
        eliminate_unit_pivots(&mut rows, ties, &mut smith);
        smith.diagonalize_core(rows);
        smith.order_pivots();
        smith
    }

    /// Alternates Hermite forms by rows and by columns. Each round isolates the first pivot that is not yet
    /// isolated, or replaces it by a proper divisor.
    fn diagonalize_core(&mut self, mut rows: Vec<SparseVector>) {
        let mut row_labels: Vec<usize> = (0..rows.len()).collect();
        let mut column_labels: Vec<usize> = (0..self.right.size()).collect();
        for transposed in [false, true].into_iter().cycle() {
            let transform = if transposed { &mut self.right } else { &mut self.left };
            let order = hermite(&mut rows, column_labels.len(), |operation| {
                transform.push(operation.relabelled(&row_labels));
            });
            rows = order.iter().map(|&row| std::mem::take(&mut rows[row])).collect();
            row_labels = order.iter().map(|&row| row_labels[row]).collect();
            if rows.iter().all(|row| row.entries().len() == 1) {
                self.pivots.extend(rows.iter().zip(&row_labels).map(|(vector, &first)| {
                    let (index, value) = vector.entries()[0].clone();
                    let second = column_labels[index];
                    let (row, column) = if transposed { (second, first) } else { (first, second) };
                    Pivot { row, column, value }
                }));
                return;
            }
            rows = transpose(&rows, column_labels.len());
            std::mem::swap(&mut row_labels, &mut column_labels);
        }
    }

    /// Makes the pivots a positive chain of divisors, by replacing pairs with their gcd and lcm.
    fn order_pivots(&mut self) {
        for pivot in self.pivots.iter_mut().filter(|pivot| pivot.value.is_negative()) {
            self.left.push(Operation::Negate(pivot.row));
            pivot.value = -&pivot.value;
        }
        self.pivots.sort_by(|a, b| a.value.cmp(&b.value));
        for index in self.pivots.partition_point(|pivot| pivot.value.is_one())..self.pivots.len() {
            // The pivot before divides all the rest, so no gcd is smaller.
            let least = index.checked_sub(1).map_or(IBig::ONE, |before| self.pivots[before].value.clone());
            let (first, later) = self.pivots[index..].split_first_mut().expect("the index is in range");
            for second in later {
                if first.value == least {
                    break;
                }
                if (&second.value % &first.value).is_zero() {
                    continue;
                }
                let on_rows = gcd_matrix(&first.value, &second.value);
                let [[s, t], [minus_b, a]] = &on_rows;
                let on_columns = [[IBig::ONE, IBig::ONE], [t * minus_b, s * a]];
                (first.value, second.value) = (&first.value / a, &second.value * a);
                self.left.push(Operation::Mix { pair: [first.row, second.row], matrix: Box::new(on_rows) });
                let pair = [first.column, second.column];
                self.right.push(Operation::Mix { pair, matrix: Box::new(on_columns) });
            }
        }
    }

    /// The number of rows of M.
    pub(crate) fn height(&self) -> usize {
        self.left.size()
    }

    /// The least positive multiple of `vector` that is an integer combination of the rows of M, if any is.
    pub(crate) fn order_of(&self, mut vector: Vec<IBig>) -> Option<IBig> {
        self.right.apply(&mut vector);
        let order = self.pivots.iter().fold(IBig::ONE, |order, pivot| {
            let entry = std::mem::take(&mut vector[pivot.column]) * &order;
            order * (&pivot.value / entry.gcd(&pivot.value))
        });
        vector.iter().all(IBig::is_zero).then_some(order)
    }

    /// The product of the pivots.
    pub(crate) fn index(&self) -> IBig {
        self.pivots.iter().map(|pivot| &pivot.value).product()
    }

    /// Every other pivot divides it.
    pub(crate) fn largest_pivot(&self) -> IBig {
        self.pivots.last().map_or(IBig::ONE, |pivot| pivot.value.clone())
    }

    /// A basis of the integer vectors v with M v = 0.
    pub(crate) fn kernel(&self) -> Vec<SparseVector> {
        rows_without(&self.right, self.pivots.iter().map(|pivot| pivot.column))
    }

    /// A basis of the integer vectors q with qᵀ M = 0.
    pub(crate) fn relations(&self) -> Vec<SparseVector> {
        rows_without(&self.left, self.pivots.iter().map(|pivot| pivot.row))
    }

    /// One factor for each pivot above 1.
    pub(crate) fn torsion(&self) -> Vec<CyclicFactor> {
        let pivots = &self.pivots[self.pivots.partition_point(|pivot| pivot.value.is_one())..];
        let columns: Vec<usize> = pivots.iter().map(|pivot| pivot.column).collect();
        let factor = |(pivot, row): (&Pivot, SparseVector)| CyclicFactor {
            order: pivot.value.clone(),
            generator: row
                .entries()
                .iter()
                .map(|(at, value)| (*at, value.rem_euclid(&pivot.value).into()))
                .collect(),
        };
        pivots.iter().zip(self.right.rows(&columns)).map(factor).collect()
    }

    /// Rᵀ D⁺ L b, with each division by a pivot rounded. This solves M w = b where a solution exists and the
    /// divisions are exact; on fixed-point numbers it solves it approximately.
    pub(crate) fn solve_rounded(&self, mut right_side: Vec<IBig>) -> Vec<IBig> {
        self.left.apply(&mut right_side);
        let mut solution = vec![IBig::ZERO; self.right.size()];
        for pivot in &self.pivots {
            solution[pivot.column] = nearest_quotient(&right_side[pivot.row], &pivot.value);
        }
        self.right.apply_transposed(&mut solution);
        solution
    }
}

fn rows_without(transform: &Transform, left_out: impl Iterator<Item = usize>) -> Vec<SparseVector> {
    let mut wanted = vec![true; transform.size()];
    left_out.for_each(|index| wanted[index] = false);
    transform.basis(&(0..transform.size()).filter(|&index| wanted[index]).collect::<Vec<_>>())
}

/// An element of a product of cyclic groups, by its number in mixed radix. For each entry of each generator that takes
/// part, it gives the index and the fraction of a turn, as a numerator and an order.
pub(crate) fn turns<'a>(
    factors: &'a [CyclicFactor],
    number: &IBig,
) -> impl Iterator<Item = (usize, IBig, &'a IBig)> {
    let mut rest = number.clone();
    factors.iter().flat_map(move |CyclicFactor { order, generator }| {
        let digit = &rest % order;
        rest /= order;
        let entries = if digit.is_zero() { &[] } else { generator.entries() };
        entries.iter().map(move |(index, power)| (*index, power * &digit % order, order))
    })
}
