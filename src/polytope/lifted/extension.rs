//! The first cell, by extension: a lower face grows by one vertex at a time.
//!
//! The plane starts level at height 0, below every lift, and is pinned to the vertices of the standard simplex.
//! Each extension frees one pin and turns the plane about the others until it touches a lifted point a. That
//! shows that the paper's linear program LP(F; a) has the optimum 0, for the face F found so far: F ∪ {a} is a
//! lower face, and a takes the pin's place. When no pin is left, the face is a cell.

use std::cmp::Ordering;

use dashu_base::Abs;
use dashu_int::IBig;

use super::entry::Entry;
use super::node::{Node, Pivoter, on_tableau};
use super::tableau::{NO_POINT, Tableau};
use crate::lattice::SparseVector;
use crate::polytope::lane::Lane;
use crate::polytope::search::Step;

/// A cell of the subdivision, and the vertices that it shares with every other cell.
///
/// `points` must span the space, and `pins` is the order in which its d + 1 pins are freed.
/// Returns `None` if some other lifted point lies in the cell's plane.
pub(super) fn first_cell(
    points: &[SparseVector],
    pins: &[usize],
    lifts: &[u64],
    pivoter: &Pivoter,
) -> Option<(Node, Vec<u32>)> {
    let rows = pins.len();
    // A point on a pin has a trivial column, which is not stored until that pin is freed.
    let mut point_on_pin = vec![None; rows];
    let mut columns = Vec::new();
    for (label, point) in (0u32..).zip(points) {
        let coordinates = barycentric(point);
        match coordinates.entries() {
            [(row, _)] if point_on_pin[*row].is_none() => point_on_pin[*row] = Some(label),
            _ => columns.push((label, coordinates)),
        }
    }
    let largest = columns.iter().flat_map(|(_, column)| column.entries()).map(|(_, value)| value.abs()).max();
    let mut node = Node::holding(&largest.unwrap_or_default(), rows);
    on_tableau!(&mut node.0, tableau => **tableau = Tableau::pinned(rows, &columns, lifts));

    let mut next = Node::default();
    for &row in pins {
        let point = point_on_pin[row].map(|label| (label, lifts[label as usize]));
        let column = on_tableau!(&mut node.0, tableau => tableau.free_pin(row, point));
        pivoter.pivot(&node, Step { level: 0, row: row as u32, column: column as u32 }, &mut next);
        std::mem::swap(&mut node, &mut next);
        on_tableau!(&mut node.0, tableau => tableau.remove_column(column));
    }
    let apexes = on_tableau!(&mut node.0, tableau => tableau.become_root())?;
    node.refit();
    Some((node, apexes))
}

/// Coordinates in the simplex 0, e₁, …, e_d.
fn barycentric(point: &SparseVector) -> SparseVector {
    let sum: IBig = point.entries().iter().map(|(_, value)| value).sum();
    let shifted = point.entries().iter().map(|(index, value)| (index + 1, value.clone()));
    [(0, IBig::ONE - sum)].into_iter().chain(shifted).collect()
}

impl<T: Entry> Tableau<T> {
    fn pinned(rows: usize, columns: &[(u32, SparseVector)], lifts: &[u64]) -> Self {
        let mut tableau = Self::new(&vec![NO_POINT; rows], T::ONE);
        for (label, column) in columns {
            let entries = column.entries().iter().map(|(row, value)| (*row, T::from_big(value)));
            tableau.push_column(*label, entries, T::Wide::from_i128(lifts[*label as usize].into()));
        }
        tableau
    }

    /// Stores the point on the pin of `row`, with its lift, if there is one. Returns the column that the plane
    /// touches first as it rises at that pin, or, if it would rise for ever, as it sinks there.
    fn free_pin(&mut self, row: usize, point: Option<(u32, u64)>) -> usize {
        if let Some((label, lift)) = point {
            let height = self.determinant.widened().times(&T::Wide::from_i128(lift.into()));
            self.push_column(label, [(row, self.determinant.clone())].into_iter(), height);
        }
        let weighted =
            |column: usize, by: usize| self.heights[column].times(&self.entry(row, by).magnitude().widened());
        let first_on = |side| {
            let candidates =
                (0..self.columns()).filter(|&column| self.entry(row, column).cmp(&T::ZERO) == side);
            candidates.min_by(|&a, &b| weighted(a, b).cmp(&weighted(b, a)))
        };
        first_on(Ordering::Greater).or_else(|| first_on(Ordering::Less)).expect("the points span the space")
    }

    /// Places the query point, and drops the rows that are zero: the polytope is a pyramid over those vertices,
    /// which are returned.
    fn become_root(&mut self) -> Option<Vec<u32>> {
        if self.heights[..self.columns()].contains(&T::Wide::ZERO) {
            return None;
        }
        let (kept, apexes): (Vec<usize>, Vec<usize>) = (0..self.rows)
            .partition(|&row| (0..self.columns()).any(|column| *self.entry(row, column) != T::ZERO));
        let labels = |rows: &[usize]| rows.iter().map(|&row| self.vertices[row]).collect::<Vec<_>>();
        let apexes = labels(&apexes);
        let mut root = Self::new(&labels(&kept), self.determinant.clone());
        for (column, &label) in self.outside.iter().enumerate() {
            let entries = kept.iter().map(|&row| self.entry(row, column).clone()).enumerate();
            root.push_column(label, entries, self.heights[column].clone());
        }
        *self = root;
        Some(apexes)
    }
}
