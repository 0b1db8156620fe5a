//! The exact ratio test, with ties broken symbolically.
//!
//! The lift of point l is taken to be ω(l) + ε^(l+1) for an infinitesimal ε. A difference of ratios that is zero
//! then takes the sign of its coefficient on the least label, so every lifting gives a regular triangulation.

use super::entry::Entry;
use super::tableau::Tableau;
use crate::polytope::lane::Lane;

impl<T: Entry> Tableau<T> {
    /// The point beyond the facet opposite `row` that the cell's plane meets first as it turns about that
    /// facet; `None` on the boundary of the polytope.
    pub(super) fn exact_ratio_test(&self, row: usize) -> Option<usize> {
        let beyond = (0..self.columns()).filter(|&column| *self.entry(row, column) < T::ZERO);
        beyond.reduce(|best, column| if self.is_met_before(row, column, best) { column } else { best })
    }

    fn is_met_before(&self, row: usize, a: usize, b: usize) -> bool {
        let (depth_a, depth_b) = (self.entry(row, a).negated(), self.entry(row, b).negated());
        let (cross_a, cross_b) =
            (self.heights[a].times(&depth_b.widened()), self.heights[b].times(&depth_a.widened()));
        if cross_a != cross_b {
            return cross_a < cross_b;
        }
        let on_vertices = (0..self.rows).map(|k| {
            (
                self.vertices[k],
                self.entry(k, b).times(&depth_a).plus(&self.entry(k, a).times(&depth_b).negated()),
            )
        });
        let coefficients =
            on_vertices.chain([(self.outside[a], T::ONE), (self.outside[b], T::ONE.negated())]);
        let leading = coefficients.filter(|(_, value)| *value != T::ZERO).min_by_key(|(label, _)| *label);
        leading.is_some_and(|(_, value)| value < T::ZERO)
    }
}
