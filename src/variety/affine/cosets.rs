//! Sets of pieces that congruences describe, counted without being listed.
//!
//! The pieces of a set of zeros are numbered by their digits k₀, k₁, … in a product of cyclic groups.

use dashu_base::RemEuclid;
use dashu_int::IBig;

use crate::lattice::{Smith, SparseVector};
use crate::{Error, Options};

/// Σ `weights`ᵢ kᵢ = `residue` modulo `modulus`. Each weight times the order of its digit is 0 modulo that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Congruence {
    pub(super) weights: SparseVector,
    pub(super) residue: IBig,
    pub(super) modulus: IBig,
}

/// The pieces that meet all these congruences.
pub(super) type Coset = Vec<Congruence>;

/// All pieces, by the orders of their digits.
#[derive(Clone, Debug, Default)]
pub(super) struct Group(pub(super) Vec<IBig>);

impl Group {
    fn size(&self) -> IBig {
        self.0.iter().product()
    }

    pub(super) fn digits(&self, number: &IBig) -> Vec<IBig> {
        let mut rest = number.clone();
        let digit = |order: &IBig| {
            let digit = &rest % order;
            rest /= order;
            digit
        };
        self.0.iter().map(digit).collect()
    }

    pub(super) fn is_in(&self, coset: &[Congruence], number: &IBig) -> bool {
        let digits = self.digits(number);
        coset.iter().all(|Congruence { weights, residue, modulus }| {
            (weights.dot_dense(&digits) - residue).rem_euclid(modulus).is_zero()
        })
    }

    /// The size of a coset.
    pub(super) fn count(&self, coset: &[Congruence]) -> IBig {
        let with_modulus = |(row, Congruence { weights, modulus, .. }): (usize, &Congruence)| {
            weights.entries().iter().cloned().chain([(self.0.len() + row, modulus.clone())]).collect()
        };
        let rows: Vec<SparseVector> = coset.iter().enumerate().map(with_modulus).collect();
        let smith = Smith::new(rows.clone(), self.0.len() + coset.len());
        let solution =
            smith.solve_rounded(coset.iter().map(|congruence| congruence.residue.clone()).collect());
        match rows.iter().zip(coset).all(|(row, congruence)| row.dot_dense(&solution) == congruence.residue) {
            // The residues that the digits reach are a subgroup of this index among all.
            true => {
                self.size() * smith.index()
                    / coset.iter().map(|congruence| &congruence.modulus).product::<IBig>()
            }
            false => IBig::ZERO,
        }
    }

    /// How many pieces of `within` are in none of the `cosets`, by inclusion and exclusion.
    pub(super) fn count_outside(
        &self,
        within: &[Congruence],
        cosets: &[Coset],
        options: &Options,
    ) -> Result<IBig, Error> {
        options.require_not_cancelled()?;
        let mut count = self.count(within);
        let meet = |coset: &Coset| [within, coset].concat();
        let sizes: Vec<IBig> = cosets.iter().map(|coset| self.count(&meet(coset))).collect();
        if sizes.contains(&count) {
            return Ok(IBig::ZERO);
        }
        for (place, coset) in cosets.iter().enumerate().filter(|(place, _)| !sizes[*place].is_zero()) {
            count -= self.count_outside(&meet(coset), &cosets[..place], options)?;
        }
        Ok(count)
    }

    /// The numbers of the pieces of `within` that are in none of the `cosets`, in increasing order.
    ///
    /// The digits are chosen from the highest down, and a choice is followed only if a wanted piece has it.
    pub(super) fn numbers_outside<'a>(
        &'a self,
        within: Coset,
        cosets: &'a [Coset],
    ) -> impl Iterator<Item = IBig> + Send + 'a {
        let (size, mut next, options) = (self.size(), IBig::ZERO, Options::new());
        let is_wanted = {
            let within = within.clone();
            move |number: &IBig| {
                self.is_in(&within, number) && !cosets.iter().any(|coset| self.is_in(coset, number))
            }
        };
        // The size of the largest run of numbers from this one on that share their high digits and are not wanted.
        let unwanted_run = move |number: &IBig| {
            let digits = self.digits(number);
            let fixed = |place: usize| Congruence {
                weights: SparseVector::unit(place),
                residue: digits[place].clone(),
                modulus: self.0[place].clone(),
            };
            let is_empty = |free: &usize| {
                let run = Vec::from_iter(within.iter().cloned().chain((*free..digits.len()).map(fixed)));
                self.count_outside(&run, cosets, &options).is_ok_and(|count| count.is_zero())
            };
            let zeros = digits.iter().take_while(|digit| digit.is_zero()).count();
            self.0[..(1..=zeros).rev().find(is_empty).unwrap_or(0)].iter().product::<IBig>()
        };
        std::iter::from_fn(move || {
            while next < size && !is_wanted(&next) {
                next += unwanted_run(&next);
            }
            (next < size).then(|| {
                next += 1;
                &next - 1
            })
        })
    }
}
