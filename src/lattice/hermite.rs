//! Hermite form by rows, in the order of Kannan and Bachem: the form is reduced after each new row, which
//! keeps its entries the size of minors.

use dashu_base::ExtendedGcd;
use dashu_int::IBig;

use super::nearest_quotient;
use super::sparse::SparseVector;
use super::transform::Operation;

/// Brings `rows` to echelon form, with each entry above a pivot at most half of it in size. Every operation
/// goes to `record`. Returns the non-zero rows, by increasing pivot column.
pub(super) fn hermite(rows: &mut [SparseVector], width: usize, record: impl FnMut(Operation)) -> Vec<usize> {
    let count = rows.len();
    let mut form = Echelon { rows, pivot_row: vec![None; width], record };
    for row in 0..count {
        if let Some(last_changed) = form.insert(row) {
            (0..=last_changed).rev().for_each(|column| form.reduce(column));
        }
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
    record: F,
}

impl<F: FnMut(Operation)> Echelon<'_, F> {
    fn perform(&mut self, operation: Operation) {
        operation.apply(self.rows);
        (self.record)(operation);
    }

    /// Clears `row` from the left until it is zero or starts in a free column. Returns the last column whose
    /// pivot changed.
    fn insert(&mut self, row: usize) -> Option<usize> {
        let mut last_changed = None;
        while let Some((column, value)) = self.rows[row].entries().first().cloned() {
            let Some(source) = self.pivot_row[column] else {
                self.pivot_row[column] = Some(row);
                return Some(column);
            };
            let pivot = &self.rows[source].entries()[0].1;
            if (&value % pivot).is_zero() {
                let factor = -(value / pivot);
                self.perform(Operation::Add { target: row, source, factor });
            } else {
                let matrix = Box::new(gcd_matrix(pivot, &value));
                self.perform(Operation::Mix { pair: [source, row], matrix });
                self.reduce(column);
                last_changed = Some(column);
            }
        }
        last_changed
    }

    /// Reduces the row whose pivot is in `column`, if there is one, by the rows below it.
    fn reduce(&mut self, column: usize) {
        let Some(target) = self.pivot_row[column] else { return };
        let mut at = 1;
        while let Some((later, value)) = self.rows[target].entries().get(at) {
            let later = *later;
            if let Some(source) = self.pivot_row[later] {
                let factor = -nearest_quotient(value, &self.rows[source].entries()[0].1);
                if !factor.is_zero() {
                    self.perform(Operation::Add { target, source, factor });
                }
            }
            at += usize::from(self.rows[target].entries().get(at).is_some_and(|entry| entry.0 == later));
        }
    }
}
