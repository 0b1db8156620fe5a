//! The lattice that the columns of a matrix generate, and short relations among them.
//!
//! Reducing the kernel of a wide matrix would cost far more than anything done with it later. But a few short
//! columns generate the whole lattice, and each of the others is a combination of those.

use dashu_int::IBig;
use nalgebra::{DMatrix, DVector};

use super::{Smith, SparseVector, reduce_basis, transpose};

/// Up to this many columns, and four for each row, the whole kernel is reduced.
const FEW_COLUMNS: usize = 96;

pub(crate) struct ColumnLattice {
    width: usize,
    /// The columns that generate it.
    core: Vec<usize>,
    smith: Smith,
    /// Each other column, with its coefficients in the core.
    others: Vec<(usize, Vec<IBig>)>,
}

impl ColumnLattice {
    pub(crate) fn new(rows: Vec<SparseVector>, width: usize) -> Self {
        let height = rows.len();
        if width <= FEW_COLUMNS.max(4 * height) {
            return Self {
                width,
                core: (0..width).collect(),
                smith: Smith::new(rows, width),
                others: Vec::new(),
            };
        }
        let columns = transpose(&rows, width);
        let mut core: Vec<usize> = (0..width).collect();
        core.sort_by_cached_key(|&column| columns[column].norm_squared());
        let rest = core.split_off(2 * height + 8);
        let form = |core: &[usize]| {
            let chosen: Vec<SparseVector> = core.iter().map(|&column| columns[column].clone()).collect();
            Smith::new(transpose(&chosen, height), core.len())
        };
        let (mut smith, mut others) = (form(&core), Vec::new());
        for column in rest {
            let mut miss = columns[column].clone();
            let coefficients = smith
                .solve_rounded((0..height).map(|row| miss.get(row).cloned().unwrap_or_default()).collect());
            coefficients
                .iter()
                .zip(&core)
                .for_each(|(factor, &generator)| miss.add_multiple(&-factor, &columns[generator]));
            if miss.is_zero() {
                others.push((column, coefficients));
            } else {
                // This raises the rank or at least halves the index, so it is rare.
                core.push(column);
                smith = form(&core);
            }
        }
        Self { width, core, smith, others }
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// The least positive value that an integer linear form takes on all the columns alike, if there is one.
    pub(crate) fn common_degree(&self) -> Option<IBig> {
        let is_affine =
            self.others.iter().all(|(_, coefficients)| coefficients.iter().sum::<IBig>().is_one());
        self.smith.order_of(vec![IBig::ONE; self.core.len()]).filter(|_| is_affine)
    }

    /// In the lattice of all integer points of its span.
    pub(crate) fn index(&self) -> IBig {
        self.smith.index()
    }

    /// A basis of the kernel, with small entries.
    pub(crate) fn relations(&self) -> Vec<SparseVector> {
        let mut kernel = self.smith.kernel();
        reduce_basis(&mut kernel, self.core.len());
        if self.others.is_empty() && self.core.is_sorted() {
            return kernel;
        }
        let mut basis = DMatrix::zeros(kernel.len(), self.core.len());
        for (row, vector) in kernel.iter().enumerate() {
            vector.to_floats().into_iter().for_each(|(column, value)| basis[(row, column)] = value);
        }
        let projection = (&basis * basis.transpose()).lu().solve(&basis);
        let placed = |vector: &SparseVector| {
            vector.entries().iter().map(|(at, value)| (self.core[*at], value.clone())).collect::<Vec<_>>()
        };
        let relation = |(column, coefficients): &(usize, Vec<IBig>)| {
            let mut vector: SparseVector = coefficients.iter().map(|factor| -factor).enumerate().collect();
            while let Some(shorter) =
                projection.as_ref().and_then(|projection| shortened(&vector, &kernel, projection))
            {
                vector = shorter;
            }
            placed(&vector).into_iter().chain([(*column, IBig::ONE)]).collect()
        };
        kernel
            .iter()
            .map(|vector| placed(vector).into_iter().collect())
            .chain(self.others.iter().map(relation))
            .collect()
    }
}

/// The vector less the basis vectors' whole multiples that least squares suggest, if that is shorter.
fn shortened(
    vector: &SparseVector,
    basis: &[SparseVector],
    projection: &DMatrix<f64>,
) -> Option<SparseVector> {
    let mut multiples = DVector::zeros(basis.len());
    vector
        .to_floats()
        .into_iter()
        .for_each(|(index, value)| multiples.axpy(value, &projection.column(index), 1.0));
    let mut shorter = vector.clone();
    for (row, multiple) in basis.iter().zip(&multiples) {
        shorter.add_multiple(&IBig::try_from(-multiple.round()).ok()?, row);
    }
    Some(shorter).filter(|shorter| shorter.norm_squared() < vector.norm_squared())
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::arithmetic::Purpose;

    /// The short columns are even, so others have to join the core.
    #[test]
    fn a_wide_matrix_has_the_lattice_of_its_whole_smith_form() {
        for seed in 0..12 {
            let (mut generator, width) = (Purpose::Sampling.generator(seed, 0), 120);
            let mut entry = |column: usize| match column {
                0..60 => 2 * generator.random_range(-3i64..=3),
                _ => generator.random_range(-90..=90),
            };
            let mut rows: Vec<SparseVector> = (1..4)
                .map(|factor| (0..width).map(|column| (column, (factor * entry(column)).into())).collect())
                .collect();
            rows.push(if seed % 2 == 0 {
                (0..width).map(|column| (column, 5.into())).collect()
            } else {
                rows[0].clone()
            });
            let (whole, lattice) = (Smith::new(rows.clone(), width), ColumnLattice::new(rows.clone(), width));
            assert_eq!(
                (lattice.index(), lattice.common_degree()),
                (whole.index(), whole.order_of(vec![IBig::ONE; width]))
            );
            let relations = lattice.relations();
            assert!(lattice.core.len() < 30 && relations.len() == whole.kernel().len());
            assert!(relations.iter().all(|relation| rows.iter().all(|row| row.dot(relation).is_zero())));
            let saturation = Smith::new(relations, width);
            assert!(saturation.index().is_one() && saturation.relations().is_empty());
        }
    }
}
