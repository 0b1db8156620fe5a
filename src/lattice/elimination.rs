//! The sparse phase of the Smith form: pivots on ±1 in a fill-reducing order.
//!
//! What remains is a Schur complement, whose entries are minors of the input, so numbers stay small.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use dashu_int::IBig;

use super::smith::{Pivot, Smith};
use super::sparse::SparseVector;
use super::transform::Operation;

/// Pivots until no entry is ±1, recording in `smith`. The pivots' rows are left zero. Of rows of one length, the
/// one with the least entry in `ranks` goes first.
pub(super) fn eliminate_unit_pivots(rows: &mut [SparseVector], ranks: &[usize], smith: &mut Smith) {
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
        // On a tie the later variable is eliminated, so that the first ones become the parameters.
        let Some((column, unit)) =
            units.rev().min_by_key(|(column, _)| rows_in_column[*column].len()).cloned()
        else {
            continue;
        };
        let pivot_row = std::mem::take(&mut rows[row]);
        for index in pivot_row.indices() {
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
