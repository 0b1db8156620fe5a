//! Rational powers and exponentials of coefficients.

use dashu_base::{Abs, BitTest, Signed};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{Base, Coefficient, Gaussian, Powers};

/// Primes below this are split off a radicand, so that sqrt(8) and 2*sqrt(2) have one form.
pub(super) const SMALL_PRIMES: u16 = 1024;
/// A longer radicand is not tried as a perfect power.
const LONGEST_PERFECT_POWER: usize = 512;

/// The small primes of a positive number, and the rest, with their multiplicities.
fn factors(number: &UBig) -> Vec<(UBig, usize)> {
    let (mut rest, mut found) = (number.clone(), Vec::new());
    for divisor in 2..SMALL_PRIMES {
        if rest.is_one() {
            return found;
        }
        let count = rest.remove_word(divisor.into()).unwrap_or(0);
        found.extend((count > 0).then(|| (divisor.into(), count)));
    }
    let most = if rest.bit_len() > LONGEST_PERFECT_POWER {
        1
    } else {
        rest.bit_len() / SMALL_PRIMES.ilog2() as usize
    };
    let perfect = (2..=most)
        .rev()
        .map(|order| (rest.nth_root(order), order))
        .find(|(root, order)| root.pow(*order) == rest);
    found.extend(perfect.or((!rest.is_one()).then_some((rest, 1))));
    found
}

impl Coefficient {
    /// The principal power of a non-zero number, unless its numbers would be much longer than `most_bits`.
    pub(crate) fn raised(&self, exponent: &RBig, most_bits: usize) -> Option<Self> {
        self.admit_power(exponent, most_bits)?;
        if exponent.is_int() {
            return Some(self.pow(exponent.numerator()));
        }
        let (turns, unturned) = self.without_turn();
        let is_positive = |base: &Base| match base {
            Base::Exp(argument) => **argument == Self::ONE,
            _ => matches!(base, Base::Integer(_) | Base::Pi),
        };
        let (mut positive, others): (Powers, Powers) =
            unturned.powers.into_iter().partition(|(base, _)| is_positive(base));
        let mut rest = Self { powers: others, rational: unturned.rational, is_decimal: false };
        if rest.rational.im.is_zero() {
            let (numerator, denominator) =
                std::mem::replace(&mut rest.rational, Gaussian::ONE).re.into_parts();
            for (part, sign) in [(numerator.into_parts().1, 1), (denominator, -1)] {
                let power = |(factor, count): (UBig, usize)| {
                    (Base::Integer(factor), RBig::from(IBig::from(count) * sign))
                };
                positive.extend(factors(&part).into_iter().map(power));
            }
        }
        let last = if rest == Self::ONE {
            let wraps = turns > RBig::from_parts(IBig::ONE, 2u8.into());
            (Base::Turn, if wraps { turns - RBig::ONE } else { turns })
        } else {
            (Base::Root((&rest * &Self::turn(turns)).into()), RBig::ONE)
        };
        let powers = positive.into_iter().chain([last]).map(|(base, own)| (base, own * exponent));
        Some(Self::from_parts(Gaussian::ONE, powers).with_decimal(self.is_decimal))
    }

    /// The length of a number gives that of its power only to within a factor of 2.
    fn admit_power(&self, exponent: &RBig, most_bits: usize) -> Option<()> {
        let mut growth = 0;
        self.visit(&mut |part| {
            let grows = !part.rational.is_unit()
                || part.powers.iter().any(|(base, _)| matches!(base, Base::Integer(_)));
            growth += if grows { part.bits() } else { 0 };
        });
        (exponent.clone().abs().ceil() * growth <= IBig::from(most_bits) * 2).then_some(())
    }

    /// The rational number of turns in its [logarithm](Self::logarithm), and the number without them.
    pub(crate) fn without_turn(&self) -> (RBig, Self) {
        let Gaussian { re, im } = &self.rational;
        let quarters = match (re.is_zero(), im.is_zero()) {
            (false, true) if re.is_negative() => 2,
            (true, false) => {
                if im.is_negative() {
                    -1
                } else {
                    1
                }
            }
            _ => 0,
        };
        let (turn, powers): (Powers, Powers) =
            self.powers.iter().cloned().partition(|(base, _)| *base == Base::Turn);
        let turns =
            turn.into_iter().fold(RBig::from_parts(quarters.into(), 4u8.into()), |sum, (_, more)| sum + more);
        let rational = &self.rational * &Gaussian::I.pow(&IBig::from(-quarters));
        (turns, Self { powers, rational, is_decimal: self.is_decimal })
    }

    /// exp(`exponent` · [logarithm](Self::logarithm)), which takes the power of each factor apart. It is `None` if
    /// that is too long, or needs a root of a sum whose logarithm may not be the principal one.
    pub(crate) fn raised_by_factors(&self, exponent: &RBig, most_bits: usize) -> Option<Self> {
        self.admit_power(exponent, most_bits)?;
        let mut powers = Vec::new();
        for (base, own) in &self.powers {
            let total = own * exponent;
            if total.is_int() || !matches!(base, Base::Parameter(_) | Base::Sum(_)) {
                powers.push((base.clone(), total));
                continue;
            }
            let radicand = Self::power_of(base.clone(), RBig::ONE);
            (radicand.is_generic() || radicand.is_real()).then_some(())?;
            powers.push((Base::Root(radicand.into()), total));
        }
        let rational = Self::from(self.rational.clone()).with_decimal(self.is_decimal);
        Some(&rational.raised(exponent, most_bits)? * &Self::from_parts(Gaussian::ONE, powers))
    }

    pub(crate) fn exp(&self) -> Self {
        let mut powers = Vec::new();
        for Self { powers: factors, rational: Gaussian { re, im }, .. } in self.summands() {
            let with = |rational| Self { powers: factors.clone(), rational, is_decimal: false };
            powers.push((Base::Exp(with(Gaussian::ONE).into()), re));
            powers.push(match with(Gaussian::ONE) == Self::pi() {
                true => (Base::Turn, im / RBig::from(2)),
                false => (Base::Exp(with(Gaussian::I).into()), im),
            });
        }
        Self::from_parts(Gaussian::ONE, powers).with_decimal(self.is_decimal)
    }

    /// Whether this is the number e.
    pub(crate) fn is_e(&self) -> bool {
        !self.powers.is_empty() && *self == Self::ONE.exp()
    }
}
