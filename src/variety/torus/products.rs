//! Decides whether a product of huge powers of coefficients is 1.
//!
//! If the parameters, sums and transcendental numbers in it cancel, some power of the product is a product of Gaussian
//! rationals, which [`coprime`] decides. The product is then a root of unity of known order, and its angle tells which.

use std::collections::BTreeMap;

use dashu_base::{Abs, BitTest, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use indexmap::IndexSet;

use super::coprime;
use crate::arithmetic::logarithm::Logarithms;
use crate::arithmetic::nearest_quotient;
use crate::lattice::SparseVector;
use crate::system::{Base, Coefficient, Gaussian};

/// A product that is neither proved nor disproved is 1 to this relative accuracy.
pub(super) const UNPROVED_TOLERANCE: f64 = 1e-300;
const UNPROVED_BITS: usize = 1024;
/// Long numbers can cancel deeply, and are compared to more bits, up to these.
const MOST_COMPARED_BITS: usize = 8192;
/// Of the numbers in a product that is formed.
pub(super) const MOST_FORMED_BITS: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    One,
    NotOne,
    /// It is not 1 for generic values of the parameters, on which it depends.
    Generic,
    /// Sums or exponentials are left in it, and it is 1 to [`UNPROVED_TOLERANCE`].
    Unproved,
}

/// A product, up to a root of unity.
struct Product<'a> {
    /// The exponent of each Gaussian rational, by its number.
    rationals: BTreeMap<usize, RBig>,
    symbols: BTreeMap<&'a Base, RBig>,
    /// A multiple of the order of that root, and of the denominators of the exponents.
    order: UBig,
}

impl<'a> Product<'a> {
    fn multiply(&mut self, value: &'a Coefficient, exponent: &RBig, numbers: &mut IndexSet<Gaussian>) {
        let (rational, powers) = value.factors();
        *self.rationals.entry(numbers.insert_full(rational.clone()).0).or_default() += exponent;
        for (base, own) in powers {
            let total = own * exponent;
            self.order *= total.denominator() / total.denominator().gcd(&self.order);
            match base {
                Base::Turn => {}
                Base::Root(radicand) => self.multiply(radicand, &total, numbers),
                Base::Integer(number) => {
                    let number = numbers.insert_full(Gaussian::real(number.clone().into())).0;
                    *self.rationals.entry(number).or_default() += total;
                }
                _ => *self.symbols.entry(base).or_default() += total,
            }
        }
    }

    /// The exponents of the Gaussian rationals in its power to the `order`.
    fn cleared(&self) -> SparseVector {
        let whole = |(number, exponent): (&usize, &RBig)| (*number, (exponent * &self.order).into_parts().0);
        if self.symbols.is_empty() {
            self.rationals.iter().map(whole).collect()
        } else {
            SparseVector::default()
        }
    }
}

/// The verdict on the product of the non-zero `values` to each vector of powers.
pub(super) fn judge(values: &[&Coefficient], powers: &[SparseVector]) -> Vec<Verdict> {
    let verdict = |is_one| if is_one { Verdict::One } else { Verdict::NotOne };
    if let Some(rationals) = values.iter().map(|value| value.as_gaussian()).collect::<Option<Vec<_>>>() {
        return coprime::products_are_one(&rationals, powers).into_iter().map(verdict).collect();
    }
    let mut numbers = IndexSet::new();
    let product = |powers: &SparseVector| {
        let mut product = Product { rationals: BTreeMap::new(), symbols: BTreeMap::new(), order: UBig::ONE };
        for (index, power) in powers.entries() {
            product.multiply(values[*index], &power.clone().into(), &mut numbers);
        }
        product.symbols.retain(|_, exponent| !exponent.is_zero());
        product
    };
    let products: Vec<Product> = powers.iter().map(product).collect();
    let cleared: Vec<SparseVector> = products.iter().map(Product::cleared).collect();
    let are_roots = coprime::products_are_one(&numbers.iter().collect::<Vec<_>>(), &cleared);
    let judged = |((product, powers), is_root): ((&Product, _), bool)| match product.symbols.is_empty() {
        true => verdict(
            is_root && (product.order.is_one() || is_near_one(values, powers, product.order.bit_len())),
        ),
        false => judge_symbols(product, values, powers),
    };
    products.iter().zip(powers).zip(are_roots).map(judged).collect()
}

fn judge_symbols(product: &Product, values: &[&Coefficient], powers: &SparseVector) -> Verdict {
    let symbols = || product.symbols.keys();
    let not_one = if symbols().any(|base| base.is_generic()) { Verdict::Generic } else { Verdict::NotOne };
    // A power of one transcendental number is not algebraic.
    let is_transcendental = product.symbols.len() == 1
        && symbols()
            .all(|base| **base == Base::Pi || matches!(base, Base::Exp(c) if c.as_gaussian().is_some()));
    let has_free_parameter = not_one == Verdict::Generic
        && symbols().all(|base| matches!(base, Base::Parameter(_)) || !base.is_generic());
    if is_transcendental || has_free_parameter || !is_near_one(values, powers, 64) {
        return not_one;
    }
    if formed(values, powers).is_some_and(|product| product.multiplies_out_to_one()) {
        return Verdict::One;
    }
    let longest = powers.indices().map(|index| values[index].bits()).max().unwrap_or(0);
    match is_near_one(values, powers, (UNPROVED_BITS + 4 * longest).min(MOST_COMPARED_BITS)) {
        true => Verdict::Unproved,
        false => not_one,
    }
}

/// The product itself, unless it is long.
pub(super) fn formed(values: &[&Coefficient], powers: &SparseVector) -> Option<Coefficient> {
    let factor =
        |(index, power): &(usize, IBig)| values[*index].raised(&power.clone().into(), MOST_FORMED_BITS);
    powers.entries().iter().map(factor).collect::<Option<_>>().map(Coefficient::product)
}

/// True if the product is 1. False if its logarithm is 2^-`bits` or more from every multiple of 2πi.
fn is_near_one(values: &[&Coefficient], powers: &SparseVector, bits: usize) -> bool {
    // Each logarithm is right to a unit in the last place.
    let error: IBig = powers.entries().iter().map(|(_, power)| 2 * power.abs()).sum();
    let logs = Logarithms::of(powers.indices().map(|index| values[index]), bits + error.bit_len() + 64);
    let total = |parts: &[IBig]| {
        powers.entries().iter().zip(parts).map(|((_, power), part)| power * part).sum::<IBig>()
    };
    let (turns, turn) = (total(&logs.turns), IBig::ONE << logs.bits);
    total(&logs.moduli).abs() <= error && (&turns - nearest_quotient(&turns, &turn) * &turn).abs() <= error
}
