use dashu_base::{Abs, BitTest, Gcd};
use dashu_int::IBig;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

type Dense = Vec<Vec<IBig>>;

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() }
}

pub(crate) fn sparse(rows: &[Vec<i64>]) -> Vec<SparseVector> {
    rows.iter().map(|row| row.iter().map(|&value| IBig::from(value)).enumerate().collect()).collect()
}

pub(crate) fn dense(rows: &[SparseVector], width: usize) -> Dense {
    rows.iter().map(|row| (0..width).map(|at| row.get(at).cloned().unwrap_or_default()).collect()).collect()
}

/// Bareiss's elimination, which shares nothing with the code under test.
pub(crate) fn determinant(mut matrix: Dense) -> IBig {
    let (mut previous, mut sign) = (IBig::ONE, 1);
    for k in 0..matrix.len() {
        let Some(row) = (k..matrix.len()).find(|&row| !matrix[row][k].is_zero()) else { return IBig::ZERO };
        if row != k {
            matrix.swap(row, k);
            sign = -sign;
        }
        for i in k + 1..matrix.len() {
            for j in k + 1..matrix.len() {
                matrix[i][j] = (&matrix[i][j] * &matrix[k][k] - &matrix[i][k] * &matrix[k][j]) / &previous;
            }
        }
        previous = matrix[k][k].clone();
    }
    previous * sign
}

pub(crate) fn subsets(size: usize, of: usize) -> impl Iterator<Item = Vec<usize>> {
    let masks = (0u32..1 << of).filter(move |mask| mask.count_ones() as usize == size);
    masks.map(move |mask| (0..of).filter(|bit| mask >> bit & 1 == 1).collect())
}

fn gcd_of_minors(matrix: &Dense, width: usize, size: usize) -> IBig {
    let mut gcd = IBig::ZERO;
    for rows in subsets(size, matrix.len()) {
        for columns in subsets(size, width) {
            let minor = determinant(
                rows.iter().map(|&i| columns.iter().map(|&j| matrix[i][j].clone()).collect()).collect(),
            );
            if !minor.is_zero() {
                gcd = gcd.gcd(minor).into();
            }
        }
    }
    gcd
}

fn gram_determinant(basis: &[SparseVector]) -> IBig {
    determinant(basis.iter().map(|a| basis.iter().map(|b| a.dot(b)).collect()).collect())
}

fn check_smith(rows: &[SparseVector], width: usize) -> Smith {
    let smith = Smith::new(rows.to_vec(), width);
    let left = smith.left.rows(&(0..rows.len()).collect::<Vec<_>>());
    let right = smith.right.rows(&(0..width).collect::<Vec<_>>());
    assert!(determinant(dense(&left, rows.len())).abs().is_one());
    assert!(determinant(dense(&right, width)).abs().is_one());
    for (j, column) in right.iter().enumerate() {
        let image: Vec<IBig> = rows.iter().map(|row| row.dot(column)).collect();
        for (i, row) in left.iter().enumerate() {
            let pivot = smith.pivots.iter().find(|pivot| (pivot.row, pivot.column) == (i, j));
            assert_eq!(row.dot_dense(&image), pivot.map(|pivot| pivot.value.clone()).unwrap_or_default());
        }
    }
    for (index, pivot) in smith.pivots.iter().enumerate() {
        assert!(pivot.value > IBig::ZERO);
        for later in &smith.pivots[index + 1..] {
            assert!(later.row != pivot.row && later.column != pivot.column);
            assert!((&later.value % &pivot.value).is_zero());
        }
    }
    smith
}

fn matrices() -> impl Strategy<Value = (Vec<Vec<i64>>, usize)> {
    let entry =
        prop_oneof![3 => Just(0), 3 => -2i64..=2, 2 => (-6i64..=6).prop_map(|x| 6 * x), 1 => any::<i64>()];
    (0usize..6, 0usize..6).prop_flat_map(move |(height, width)| {
        (prop::collection::vec(prop::collection::vec(entry.clone(), width), height), Just(width))
    })
}

fn random_matrix(height: usize, width: usize, entry: impl Fn(&mut ChaCha8Rng) -> i64) -> Vec<SparseVector> {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    sparse(&(0..height).map(|_| (0..width).map(|_| entry(&mut rng)).collect()).collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn transforms_are_unimodular_and_give_the_diagonal((rows, width) in matrices()) {
        check_smith(&sparse(&rows), width);
    }

    #[test]
    fn pivots_multiply_to_the_gcds_of_minors((rows, width) in matrices()) {
        let rows = sparse(&rows);
        let smith = Smith::new(rows.clone(), width);
        let mut product = IBig::ONE;
        for size in 1..=rows.len().min(width) {
            product *= smith.pivots.get(size - 1).map_or(&IBig::ZERO, |pivot| &pivot.value);
            prop_assert_eq!(&product, &gcd_of_minors(&dense(&rows, width), width, size));
        }
    }

    #[test]
    fn the_reduced_kernel_is_the_whole_kernel((rows, width) in matrices()) {
        let rows = sparse(&rows);
        let smith = Smith::new(rows.clone(), width);
        let mut kernel = smith.kernel();
        reduce_basis(&mut kernel, width);
        prop_assert_eq!(kernel.len(), width - smith.pivots.len());
        prop_assert!(kernel.iter().all(|vector| rows.iter().all(|row| row.dot(vector).is_zero())));
        prop_assert!(gcd_of_minors(&dense(&kernel, width), width, kernel.len()).is_one());
    }
}

#[test]
fn a_dense_matrix_without_units_keeps_small_transforms() {
    let rows = random_matrix(30, 40, |rng| rng.random_range(2..100));
    let mut kernel = check_smith(&rows, 40).kernel();
    let volume = gram_determinant(&kernel);
    reduce_basis(&mut kernel, 40);
    assert_eq!(gram_determinant(&kernel), volume);
    // Ten nearly orthogonal vectors of equal length have the 20th root of the Gram determinant as length.
    let largest =
        kernel.iter().flat_map(|vector| vector.entries()).map(|entry| entry.1.bit_len()).max().unwrap();
    assert!(largest <= volume.bit_len() / 20 + 2);
}

#[test]
fn a_basis_too_large_for_lll_is_still_reduced() {
    // A chain of additions hides the standard basis behind Fibonacci numbers.
    let mut basis: Vec<_> = (0..520).map(SparseVector::unit).collect();
    for current in 2..basis.len() {
        for source in [current - 1, current - 2] {
            let source = basis[source].clone();
            basis[current].add_multiple(&IBig::ONE, &source);
        }
    }
    reduce_basis(&mut basis, 520);
    assert_eq!(basis, (0..520).map(SparseVector::unit).collect::<Vec<_>>());
}

#[test]
fn full_rows_are_replaced_by_their_differences() {
    // The first 600 rows of the transform become e_i + (i mod 3 + 1) f, for one full vector f.
    let mut transform = transform::Transform::identity(2000);
    for source in 601..2000 {
        transform.push(transform::Operation::Add { target: 600, source, factor: IBig::ONE });
    }
    for target in 0..600 {
        transform.push(transform::Operation::Add { target, source: 600, factor: (target % 3 + 1).into() });
    }
    let wanted: Vec<usize> = (0..600).collect();
    let (rows, basis) = (transform.rows(&wanted), transform.basis(&wanted));
    assert_eq!(basis.iter().filter(|vector| vector.entries().len() > 2).count(), 1);
    // The first 600 coordinates are the weights of the rows, which are triangular around the full one.
    let full = basis.iter().position(|vector| vector.entries().len() > 2).unwrap();
    for (index, vector) in basis.iter().enumerate() {
        let mut expected = rows[index].clone();
        if index != full {
            expected.add_multiple(vector.get(full).unwrap(), &rows[full]);
        }
        assert_eq!(*vector, expected);
    }
}

#[test]
fn a_sparse_matrix_of_units_has_a_valid_form() {
    check_smith(
        &random_matrix(60, 50, |rng| if rng.random_ratio(1, 12) { rng.random_range(-1..=1) } else { 0 }),
        50,
    );
}
