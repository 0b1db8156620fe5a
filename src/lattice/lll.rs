//! The LLL algorithm in integers (de Weger): no rounding error, whatever the size of the entries.

use dashu_base::{AbsOrd, BitTest};
use dashu_int::IBig;

use super::sparse::SparseVector;
use crate::arithmetic::nearest_quotient;

/// Lovász's constant, in hundredths.
const LOVASZ_PERCENT: u8 = 99;
/// From this many vectors on, a Gram–Schmidt coefficient may reach [`SLACK_BITS`] bits before it is reduced.
const LEAST_LAZY: usize = 32;
const SLACK_BITS: usize = 32;

/// Reduces linearly independent vectors in place.
pub(super) fn lll(basis: &mut [SparseVector]) {
    // The swaps depend on no coefficient but that on the vector just before. The others need only stay short.
    let is_lazy = basis.len() >= LEAST_LAZY;
    let mut state = GramSchmidt { basis, gram: vec![IBig::ONE], lambda: Vec::new() };
    let mut k = 0;
    while k < state.basis.len() {
        if k == state.lambda.len() {
            state.orthogonalize(k);
        }
        if k > 0 {
            state.size_reduce(k, k - 1);
            if state.swap_if_shorter(k) {
                k -= 1;
                continue;
            }
            if !is_lazy || state.has_grown(k) {
                state.size_reduce_fully(k);
            }
        }
        k += 1;
    }
    (1..k).filter(|_| is_lazy).for_each(|k| state.size_reduce_fully(k));
}

struct GramSchmidt<'a> {
    basis: &'a mut [SparseVector],
    /// `gram[k]` is the Gram determinant of the first k vectors.
    gram: Vec<IBig>,
    /// `lambda[k][j] / gram[j + 1]` is the Gram–Schmidt coefficient of vector k on vector j < k.
    lambda: Vec<Vec<IBig>>,
}

impl GramSchmidt<'_> {
    fn orthogonalize(&mut self, k: usize) {
        let mut row: Vec<IBig> = Vec::with_capacity(k + 1);
        for j in 0..=k {
            let other = if j == k { &row } else { &self.lambda[j] };
            let entry = (0..j).fold(self.basis[k].dot(&self.basis[j]), |entry, i| {
                (&self.gram[i + 1] * entry - &row[i] * &other[i]) / &self.gram[i]
            });
            row.push(entry);
        }
        self.gram.extend(row.pop());
        self.lambda.push(row);
    }

    fn has_grown(&self, k: usize) -> bool {
        self.lambda[k]
            .iter()
            .zip(&self.gram[1..])
            .any(|(lambda, gram)| lambda.bit_len() > gram.bit_len() + SLACK_BITS)
    }

    fn size_reduce_fully(&mut self, k: usize) {
        (0..k).rev().for_each(|earlier| self.size_reduce(k, earlier));
    }

    fn size_reduce(&mut self, k: usize, earlier: usize) {
        if (&self.lambda[k][earlier] << 1).abs_cmp(&self.gram[earlier + 1]).is_le() {
            return;
        }
        let factor = -nearest_quotient(&self.lambda[k][earlier], &self.gram[earlier + 1]);
        let (before, from_k) = self.basis.split_at_mut(k);
        from_k[0].add_multiple(&factor, &before[earlier]);
        let (before, from_k) = self.lambda.split_at_mut(k);
        for (entry, source) in
            from_k[0].iter_mut().zip(before[earlier].iter().chain([&self.gram[earlier + 1]]))
        {
            *entry += &factor * source;
        }
    }

    /// Exchanges vectors k - 1 and k if that shrinks the Gram determinant of the first k enough.
    fn swap_if_shorter(&mut self, k: usize) -> bool {
        let link = self.lambda[k][k - 1].clone();
        let swapped = (&self.gram[k - 1] * &self.gram[k + 1] + &link * &link) / &self.gram[k];
        if &swapped * 100u8 >= &self.gram[k] * LOVASZ_PERCENT {
            return false;
        }
        self.basis.swap(k - 1, k);
        let (before, from_k) = self.lambda.split_at_mut(k);
        before[k - 1].swap_with_slice(&mut from_k[0][..k - 1]);
        for row in &mut from_k[1..] {
            let old = row[k].clone();
            row[k] = (&self.gram[k + 1] * &row[k - 1] - &link * &old) / &self.gram[k];
            row[k - 1] = (&swapped * old + &link * &row[k]) / &self.gram[k + 1];
        }
        self.gram[k] = swapped;
        true
    }
}
