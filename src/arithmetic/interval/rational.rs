//! Logarithms of short positive fractions, from the series log((q + p) / (q − p)) = 2 Σ (p/q)^k / k over odd k.
//!
//! A term costs only products and quotients by short numbers, so it is linear in the precision.

use std::sync::OnceLock;

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::{Discs, Fixed};

/// A number is compared with the nearest multiple of its size over 2 to this, so that the series falls fast.
const TABLE_BITS: usize = 7;
const TABLE_SIZE: usize = 1 << TABLE_BITS;

/// The logarithms of 1 + j / [`TABLE_SIZE`], each computed when it is first needed.
pub(super) struct Table(Vec<OnceLock<Fixed>>);

impl Table {
    pub(super) fn new() -> Self {
        Self(vec![OnceLock::new(); TABLE_SIZE])
    }

    /// Of a positive fraction, at the precision of `ln_2`.
    pub(super) fn logarithm(&self, numerator: &UBig, denominator: &UBig, ln_2: &Fixed) -> Fixed {
        let (above, below) = (numerator.bit_len(), denominator.bit_len());
        let (mut top, bottom) =
            (numerator << below.saturating_sub(above), denominator << above.saturating_sub(below));
        let mut doublings = IBig::from(above) - below;
        if top < bottom {
            top <<= 1;
            doublings -= 1;
        }
        top <<= TABLE_BITS;
        let leading = &top / &bottom;
        let entry = &self.0[usize::try_from(&leading).expect("the quotient is below 2") - TABLE_SIZE];
        let near = entry.get_or_init(|| of_ratio(&leading, &TABLE_SIZE.into(), ln_2.bits));
        of_ratio(&top, &(bottom * leading), ln_2.bits).plus(near).plus(&ln_2.times_integer(&doublings))
    }
}

/// The logarithm of a ratio between 1 and 2, for which p/q ≤ 1/3.
///
/// A power loses less than a unit at each step, and inherits at most a ninth of the last error, so it is less than 2
/// too small. Each term is then less than 3 too small, and so is the tail that starts where the power is 0.
fn of_ratio(larger: &UBig, smaller: &UBig, bits: usize) -> Fixed {
    let (p, q) = (larger - smaller, larger + smaller);
    let (p_squared, q_squared) = (p.sqr(), q.sqr());
    let (mut power, mut sum, mut terms) = ((p << bits) / q, UBig::ZERO, 0u64);
    while !power.is_zero() {
        sum += &power / (2 * terms + 1);
        power = power * &p_squared / &q_squared;
        terms += 1;
    }
    Fixed { re: (sum << 1).into(), im: IBig::ZERO, radius: (6 * (terms + 1)).into(), bits }
}
