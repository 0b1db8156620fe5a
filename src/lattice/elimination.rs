//! The sparse phase of the Smith form: pivots on ±1 in a fill-reducing order.
//!
//! What remains is a Schur complement, whose entries are minors of the input, so numbers stay small.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use dashu_int::IBig;
use rand::seq::SliceRandom;

use super::smith::{Pivot, Smith};
use super::sparse::SparseVector;
use super::transform::Operation;
use crate::arithmetic::Purpose;

/// How to choose among pivots that are equally sparse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ties {
    /// The first row and its last variable, so that the first variables become the parameters.
    AsWritten,
    /// A random row, and the variable that the fewest eliminated ones depend on, as in a union by size. In the
    /// written order a grid is eliminated in strips, which make long kernel vectors.
    Balanced,
}

/// Pivots until no entry is ±1, recording in `smith`. The pivots' rows are left zero.
pub(super) fn eliminate_unit_pivots(rows: &mut [SparseVector], ties: Ties, smith: &mut Smith) {
    let mut ranks: Vec<usize> = (0..rows.len()).collect();
    // Counted with repeats, so they can pass any integer type. Positive doubles compare as their bits do.
    let mut dependents = vec![0f64; smith.right.size()];
    if ties == Ties::Balanced {
        ranks.shuffle(&mut Purpose::Sampling.generator(0, 0));
        dependents.fill(1.0);
    }
    let mut rows_in_column = vec![BTreeSet::new(); smith.right.size()];
    for (row, vector) in rows.iter().enumerate() {
        for column in vector.indices() {
            rows_in_column[column].insert(row);
        }
    }
    // Markowitz's rule, one factor at a time: the shortest row, then its emptiest column.
    let mut shortest: BinaryHeap<_> = rows
        .iter()
        .enumerate()
        .map(|(row, vector)| Reverse((vector.entries().len(), ranks[row], row)))
        .collect();
    while let Some(Reverse((length, _, row))) = shortest.pop() {
        if length != rows[row].entries().len() {
            continue;
        }
        let units = rows[row].entries().iter().filter(|(_, value)| value.is_one() || *value == IBig::NEG_ONE);
        let Some((column, unit)) = units
            .rev()
            .min_by_key(|(column, _)| (rows_in_column[*column].len(), dependents[*column].to_bits()))
            .cloned()
        else {
            continue;
        };
        let pivot_row = std::mem::take(&mut rows[row]);
        let inherited = dependents[column];
        for index in pivot_row.indices() {
            dependents[index] += inherited;
            rows_in_column[index].remove(&row);
        }
        for target in std::mem::take(&mut rows_in_column[column]) {
            let factor = -(rows[target].get(column).expect("the column lists its rows") * &unit);
            rows[target].add_multiple(&factor, &pivot_row);
            for index in pivot_row.indices() {
                match rows[target].get(index) {
                    Some(_) => rows_in_column[index].insert(target),
                    None => rows_in_column[index].remove(&target),
                };
            }
            shortest.push(Reverse((rows[target].entries().len(), ranks[target], target)));
            smith.left.push(Operation::Add { target, source: row, factor });
        }
        // Right to left, so that `Transform::rows`, which runs backwards, only ever appends.
        for (target, value) in pivot_row.entries().iter().rev().filter(|entry| entry.0 != column) {
            smith.right.push(Operation::Add { target: *target, source: column, factor: -(value * &unit) });
        }
        smith.pivots.push(Pivot { row, column, value: unit });
    }
}
