//! Finds points that lie in the convex hull of others, and so do not change the volume.
//!
//! The points are taken from the outside inwards, and each is located among those kept so far by the dual simplex
//! method in floating point. A point is dropped only once integers confirm the combination that this suggests.

use nalgebra::{DMatrix, DVector};

use super::tableau::Tableau;

const TOLERANCE: f64 = 1e-9;

/// The columns that may be vertices.
pub(super) fn outer_columns(tableau: &Tableau) -> Vec<usize> {
    let (rows, columns) = (tableau.rows, tableau.columns());
    let narrow = |entry| i64::try_from(entry).ok().filter(|entry| entry.abs() < 1 << 53);
    let (Some(entries), Some(volume)) =
        (tableau.entries.iter().map(narrow).collect::<Option<Vec<_>>>(), narrow(&tableau.volume))
    else {
        return (0..columns).collect();
    };
    let points =
        DMatrix::from_iterator(rows, columns, entries.iter().map(|&entry| entry as f64 / volume as f64));
    let mut hull = Hull { rows, volume, entries: &entries, kept: Vec::new(), by_row: vec![Vec::new(); rows] };
    for column in outermost_first(&points) {
        let point = &points.as_slice()[column * rows..][..rows];
        if !hull.holds(column, point) {
            hull.kept.push(column);
            hull.by_row.iter_mut().zip(point).for_each(|(row, &entry)| row.push(entry));
        }
    }
    hull.kept
}

/// By the distance from the centre, in coordinates in which the points are spread alike in all directions.
fn outermost_first(points: &DMatrix<f64>) -> Vec<usize> {
    let spread = points * points.transpose() + DMatrix::identity(points.nrows(), points.nrows());
    let mut order: Vec<usize> = (0..points.ncols()).collect();
    if let Some(solved) = spread.lu().solve(points) {
        let distances: DVector<f64> = solved.component_mul(points).row_sum_tr();
        order.sort_by(|&a, &b| distances[b].total_cmp(&distances[a]));
    }
    order
}

/// Of the tableau's own vertices and the columns that were kept.
struct Hull<'a> {
    rows: usize,
    volume: i64,
    entries: &'a [i64],
    kept: Vec<usize>,
    /// The barycentric coordinates of those.
    by_row: Vec<Vec<f64>>,
}

impl Hull<'_> {
    /// Candidates for the basis are numbered: the tableau's vertices, and then the kept columns.
    fn holds(&self, column: usize, point: &[f64]) -> bool {
        let rows = self.rows;
        let (mut basis, mut weights) = ((0..rows).collect::<Vec<_>>(), point.to_vec());
        let mut inverse: Vec<f64> =
            (0..rows * rows).map(|index| f64::from(index % (rows + 1) == 0)).collect();
        // Any heights will do that are 0 on the first simplex, positive elsewhere and without pattern.
        let height = |index: usize| 1.0 + (index as f64).sqrt().fract() + 1.0 / (index + 1) as f64;
        let mut heights: Vec<f64> =
            (0..rows + self.kept.len()).map(|index| if index < rows { 0.0 } else { height(index) }).collect();
        let (mut volume, mut slopes) = (self.volume as f64, vec![0.0; heights.len()]);
        for _ in 0..8 * rows + 32 {
            let row = (0..rows).min_by(|&a, &b| weights[a].total_cmp(&weights[b])).expect("there are rows");
            if weights[row] > -TOLERANCE {
                return self.confirms(column, &basis, &weights, volume);
            }
            let functional = inverse[row * rows..][..rows].to_vec();
            slopes[..rows].copy_from_slice(&functional);
            slopes[rows..].fill(0.0);
            for (factor, coordinates) in functional.iter().zip(&self.by_row) {
                slopes[rows..]
                    .iter_mut()
                    .zip(coordinates)
                    .for_each(|(slope, coordinate)| *slope += factor * coordinate);
            }
            let (mut entering, mut ratio) = (None, f64::INFINITY);
            for (index, (&slope, &height)) in slopes.iter().zip(&heights).enumerate() {
                if (slope < -TOLERANCE) & (height < -slope * ratio) {
                    (entering, ratio) = (Some(index), -height / slope);
                }
            }
            let Some(entering) = entering else { return false };
            heights.iter_mut().zip(&slopes).for_each(|(height, slope)| *height += ratio * slope);
            let coordinates: Vec<f64> = match entering.checked_sub(rows) {
                Some(kept) => self.by_row.iter().map(|coordinates| coordinates[kept]).collect(),
                None => (0..rows).map(|index| f64::from(index == entering)).collect(),
            };
            let (pivot, weight) = (slopes[entering], weights[row]);
            for (index, (line, share)) in inverse.chunks_mut(rows).zip(&mut weights).enumerate() {
                let entry: f64 = line.iter().zip(&coordinates).map(|(a, b)| a * b).sum();
                let factor = (entry - f64::from(index == row)) / pivot;
                line.iter_mut().zip(&functional).for_each(|(entry, leading)| *entry -= factor * leading);
                *share -= factor * weight;
            }
            (basis[row], volume) = (entering, -volume * pivot);
        }
        false
    }

    /// Times the volume of their simplex, the weights are integers.
    fn confirms(&self, column: usize, basis: &[usize], weights: &[f64], volume: f64) -> bool {
        let whole = |value: f64| {
            Some(value.round()).filter(|value| (0.0..1e15).contains(value)).map(|value| value as i128)
        };
        let entry = |column: usize, row: usize| i128::from(self.entries[column * self.rows + row]);
        let coordinate = |candidate: usize, row: usize| match candidate.checked_sub(self.rows) {
            Some(kept) => entry(self.kept[kept], row),
            None => i128::from(candidate == row) * i128::from(self.volume),
        };
        let multiples: Option<Vec<i128>> = weights.iter().map(|weight| whole(weight * volume)).collect();
        let (Some(multiples), Some(total @ 1..)) = (multiples, whole(volume)) else { return false };
        (0..self.rows).all(|row| {
            let mut terms = basis
                .iter()
                .zip(&multiples)
                .map(|(&candidate, multiple)| multiple * coordinate(candidate, row));
            terms.try_fold(0, i128::checked_add) == Some(total * entry(column, row))
        })
    }
}
