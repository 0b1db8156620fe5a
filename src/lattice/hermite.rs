//! Hermite form by rows, in the order of Kannan and Bachem: the form is reduced after each new row, which
//! keeps its entries the size of minors.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use dashu_base::ExtendedGcd;
use dashu_int::IBig;

use super::sparse::SparseVector;
use super::transform::Operation;
use crate::arithmetic::nearest_quotient;

/// Brings `rows` to echelon form, with each entry above a pivot at most half of it in size. Every operation
/// goes to `record`. Returns the non-zero rows, by increasing pivot column.
pub(super) fn hermite(rows: &mut [SparseVector], width: usize, record: impl FnMut(Operation)) -> Vec<usize> {
    let count = rows.len();
    let mut form = Echelon { rows, pivot_row: vec![None; width], extents: BTreeSet::new(), record };
    for row in 0..count {
        let Some(changed) = form.insert(row) else { continue };
        // Only entries in the columns from the first changed pivot on can have become too large.
        let reaching = form.extents.range((*changed.start(), 0)..).map(|(_, column)| *column);
        let mut columns: Vec<usize> = reaching.filter(|column| column <= changed.end()).collect();
        columns.sort_unstable();
        columns.into_iter().rev().for_each(|column| form.reduce(column, *changed.start()));
    }
    form.pivot_row.into_iter().flatten().collect()
}

/// For g = gcd(a, b), the matrix of determinant 1 that takes (a, b) to (g, 0).
pub(super) fn gcd_matrix(a: &IBig, b: &IBig) -> [[IBig; 2]; 2] {
    let (gcd, s, t) = a.gcd_ext(b);
    [[s, t], [-(b / &gcd), a / &gcd]]
}

struct Echelon<'a, F> {
    rows: &'a mut [SparseVector],
    pivot_row: Vec<Option<usize>>,
    /// The last column and the first of each row that has a pivot.
    extents: BTreeSet<(usize, usize)>,
    record: F,
}

impl<F: FnMut(Operation)> Echelon<'_, F> {
    fn perform(&mut self, operation: Operation) {
        operation.apply(self.rows);
        (self.record)(operation);
    }

    /// Clears `row` from the left until it is zero or starts in a free column. Returns the columns from the
    /// first to the last whose pivot changed.
    fn insert(&mut self, row: usize) -> Option<RangeInclusive<usize>> {
        let mut changed: Option<RangeInclusive<usize>> = None;
        while let Some((column, value)) = self.rows[row].entries().first().cloned() {
            let with_column = Some(changed.as_ref().map_or(column, |columns| *columns.start())..=column);
            let Some(source) = self.pivot_row[column] else {
                self.pivot_row[column] = Some(row);
                self.extents.insert(self.extent(row));
                return with_column;
            };
            let pivot = &self.rows[source].entries()[0].1;
            if (&value % pivot).is_zero() {
                let factor = -(value / pivot);
                self.perform(Operation::Add { target: row, source, factor });
            } else {
                let matrix = Box::new(gcd_matrix(pivot, &value));
                self.change(source, Operation::Mix { pair: [source, row], matrix });
                self.reduce(column, column);
                changed = with_column;
            }
        }
        changed
    }

    fn extent(&self, row: usize) -> (usize, usize) {
        let entries = self.rows[row].entries();
        (entries[entries.len() - 1].0, entries[0].0)
    }

    /// Performs an operation that changes `row`, which has a pivot.
    fn change(&mut self, row: usize, operation: Operation) {
        let before = self.extent(row);
        self.perform(operation);
        if self.extent(row) != before {
            self.extents.remove(&before);
            self.extents.insert(self.extent(row));
        }
    }

    /// Reduces the row whose pivot is in `column`, if there is one, by the rows below it from column `from` on.
    fn reduce(&mut self, column: usize, from: usize) {
        let Some(target) = self.pivot_row[column] else { return };
        let mut at = self.rows[target].entries().partition_point(|entry| entry.0 < from).max(1);
        while let Some((later, value)) = self.rows[target].entries().get(at) {
            let later = *later;
            if let Some(source) = self.pivot_row[later] {
                let factor = -nearest_quotient(value, &self.rows[source].entries()[0].1);
                if !factor.is_zero() {
                    self.change(target, Operation::Add { target, source, factor });
                }
            }
            at += usize::from(self.rows[target].entries().get(at).is_some_and(|entry| entry.0 == later));
        }
    }
}
