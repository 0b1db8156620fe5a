//! Checks of a Smith form that do not depend on how it was found.

use std::collections::{BTreeMap, HashMap, HashSet};

use dashu_base::Signed;
use dashu_int::IBig;

use super::{Smith, SparseVector, transpose};

impl Smith {
    /// Whether this is a Smith form of the matrix M with these rows: L and R are unimodular, and L M Rᵀ, multiplied
    /// out, is zero but for a chain of divisors. Its rank, index and relations are then those of M.
    pub(crate) fn is_form_of(&self, rows: &[SparseVector], width: usize) -> bool {
        let (left, right) = (&self.left, &self.right);
        if (left.size(), right.size()) != (rows.len(), width)
            || !left.is_unimodular()
            || !right.is_unimodular()
        {
            return false;
        }
        let mut rows = rows.to_vec();
        left.apply(&mut rows);
        let mut columns = transpose(&rows, width);
        right.apply(&mut columns);
        let (mut pivot_rows, mut divisor) = (HashSet::new(), &IBig::ONE);
        let has_pivots = self.pivots.iter().all(|pivot| {
            pivot.value.is_positive()
                && (&pivot.value % std::mem::replace(&mut divisor, &pivot.value)).is_zero()
                && pivot_rows.insert(pivot.row)
                && std::mem::take(&mut columns[pivot.column]).entries() == [(pivot.row, pivot.value.clone())]
        });
        has_pivots && columns.iter().all(SparseVector::is_zero)
    }
}

/// Whether the matrix with these rows is proved to map the integer vectors of this width onto all integer vectors.
pub(crate) fn is_onto(rows: &[SparseVector], width: usize) -> bool {
    let smith = Smith::new(rows.to_vec(), width);
    smith.is_form_of(rows, width) && smith.pivots.len() == rows.len() && smith.largest_pivot().is_one()
}

/// The rank modulo a prime that does not divide `avoided`, by Gaussian elimination. That is never above the rank, and
/// is the rank if `avoided` is the index of the rows' lattice.
pub(crate) fn modular_rank(rows: &[SparseVector], width: usize, avoided: &IBig) -> usize {
    let is_prime = |number: u64| (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor));
    let suits = |&number: &u64| is_prime(number) && !(avoided % IBig::from(number)).is_zero();
    let prime = (1 << 20..1 << 32).find(suits).expect("no index in memory has all these factors");
    let residue = |value: &IBig| (value % prime as i64).rem_euclid(prime as i64) as u64;
    // By Fermat's little theorem.
    let inverse = |value: u64| {
        let factor = |bit: u32| if (prime - 2) >> bit & 1 == 1 { value } else { 1 };
        (0..32).rev().fold(1, |power, bit| power * power % prime * factor(bit) % prime)
    };
    // The emptiest columns go first, which keeps the rows sparse.
    let mut counts = vec![0usize; width];
    rows.iter().flat_map(SparseVector::indices).for_each(|column| counts[column] += 1);
    let mut echelon: HashMap<(usize, usize), Vec<_>> = HashMap::new();
    for row in rows {
        let mut rest: BTreeMap<_, _> = row
            .entries()
            .iter()
            .map(|(column, value)| ((counts[*column], *column), residue(value)))
            .collect();
        while let Some((column, lead)) = rest.pop_first() {
            if lead == 0 {
                continue;
            }
            let Some(tail) = echelon.get(&column) else {
                let scale = prime - inverse(lead);
                let tail = rest.into_iter().filter(|(_, value)| *value != 0);
                echelon.insert(column, tail.map(|(later, value)| (later, value * scale % prime)).collect());
                break;
            };
            for &(later, value) in tail {
                let entry = rest.entry(later).or_default();
                *entry = (*entry + lead * value) % prime;
            }
        }
    }
    echelon.len()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::super::transform::Operation;
    use super::*;
    use crate::arithmetic::Purpose;

    #[test]
    fn right_forms_pass_and_altered_ones_fail() {
        for seed in 0..200 {
            let mut generator = Purpose::Sampling.generator(seed, 0);
            let (height, width) = (generator.random_range(1..7), generator.random_range(1..7));
            let mut row =
                || (0..width).map(|at| (at, IBig::from(generator.random_range(-5..=5) / 2))).collect();
            let rows: Vec<SparseVector> = (0..height).map(|_| row()).collect();
            let smith = Smith::new(rows.clone(), width);
            assert!(smith.is_form_of(&rows, width));
            assert_eq!(modular_rank(&rows, width, &smith.index()), smith.pivots.len());
            let Some(last) = smith.pivots.last() else { continue };
            let passes = |alter: &dyn Fn(&mut Smith)| {
                let mut altered = smith.clone();
                alter(&mut altered);
                altered.is_form_of(&rows, width)
            };
            let double = |smith: &mut Smith| smith.pivots.last_mut().unwrap().value *= 2;
            assert!(!passes(&double));
            assert!(!passes(&|smith| drop(smith.pivots.pop())));
            assert!(!passes(&|smith| smith.pivots.push(last.clone())));
            assert!(!passes(&|smith| smith.right.push(Operation::Negate(last.column))));
            // This multiplies out, but has the determinant 2.
            let matrix = Box::new([[2, 0], [0, 1]].map(|row| row.map(IBig::from)));
            let stretch = Operation::Mix { pair: [last.row, (last.row + 1) % height], matrix };
            assert!(!passes(&|smith| (double(smith), smith.left.push(stretch.clone())).1));
        }
    }

    #[test]
    fn the_prime_avoids_the_index() {
        let index = IBig::from(1_048_583);
        let rows = [SparseVector::unit(0).scaled(&index)];
        assert_eq!((modular_rank(&rows, 1, &IBig::ONE), modular_rank(&rows, 1, &index)), (0, 1));
    }
}
