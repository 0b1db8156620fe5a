//! The coefficients of the parametrization as exact expressions, and what depends on parameters.
//!
//! The Smith form solves x^A = b as x = ∏ v^(q_v), over the distinct right sides v and with rational vectors q_v.

use dashu_base::{ExtendedGcd, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use indexmap::IndexMap;

use super::products::MOST_FORMED_BITS;
use super::{Variety, consistency};
use crate::system::Coefficient;
use crate::{Error, Options};

/// Each distinct right side costs a solve. This bounds their number times the size of the system.
const MOST_WORK: usize = 20_000_000;
/// Of the powers of right sides in all the coefficients together.
const MOST_FACTORS: usize = 200_000;

impl Variety {
    /// The [coefficient](crate::Parametrization::coefficient) of each variable as an exact expression in the native
    /// syntax, in terms of the system's [parameters](crate::System::parameters).
    ///
    /// It is `None` if the set is empty, if the expressions would be very long, or if there are decimals and no
    /// parameters.
    ///
    /// ```
    /// use torwit::{Options, Variety};
    ///
    /// let variety = Variety::new(&"parameters: k\nx^3 = -27; 7*y = 3*k".parse()?, &Options::new())?;
    /// assert_eq!(variety.exact_coefficients().unwrap(), ["3*exp(pi*I/3)", "3/7*k"]);
    /// assert_eq!(variety.simplest_coefficients().unwrap(), ["-3", "3/7*k"]);
    /// # Ok::<(), torwit::Error>(())
    /// ```
    pub fn exact_coefficients(&self) -> Option<Vec<String>> {
        self.coefficient_texts(false)
    }

    /// As [`exact_coefficients`](Self::exact_coefficients), for a component on which they need few roots of unity.
    /// With these the parametrization has the same components, in another order.
    pub fn simplest_coefficients(&self) -> Option<Vec<String>> {
        self.coefficient_texts(true)
    }

    fn coefficient_texts(&self, may_turn: bool) -> Option<Vec<String>> {
        let (map, solved) = self.parametrization().zip(self.solved.as_ref())?;
        let binomials = self.system.binomials();
        let mut groups: IndexMap<&Coefficient, Vec<usize>> = IndexMap::new();
        for (index, binomial) in binomials.iter().enumerate().filter(|(_, b)| b.value != Coefficient::ONE) {
            groups.entry(&binomial.value).or_default().push(index);
        }
        let (variables, denominator) = (map.exponents.len(), solved.smith.largest_pivot());
        let is_numerical = map.is_rescaled || groups.keys().any(|value| value.is_decimal);
        if (is_numerical && !groups.keys().any(|value| value.is_generic()))
            || groups.len().saturating_mul(variables + binomials.len()) > MOST_WORK
        {
            return None;
        }
        let split: Vec<(RBig, Coefficient)> = groups.keys().map(|value| value.without_turn()).collect();
        let multiple = match may_turn {
            true => simplifying_multiple(split.iter().map(|(turns, _)| turns), &denominator),
            false => IBig::ONE,
        };
        let (mut coefficients, mut room) = (vec![(Vec::new(), RBig::ZERO); variables], MOST_FACTORS);
        for ((turns, unturned), equations) in split.iter().zip(groups.values()) {
            let exponents = coefficients.iter_mut().zip(solved.numerators(equations));
            for ((factors, turn), numerator) in exponents.filter(|(_, numerator)| !numerator.is_zero()) {
                room = room.checked_sub(1)?;
                let exponent = RBig::from_parts_signed(numerator, denominator.clone());
                factors.push(unturned.raised_by_factors(&exponent, MOST_FORMED_BITS)?);
                *turn += turns * exponent * &multiple;
            }
        }
        let text = |(mut factors, turn): (Vec<Coefficient>, RBig)| {
            (factors.iter().map(|factor| factor.bits() - 1).sum::<usize>() <= 4 * MOST_FORMED_BITS)
                .then_some(())?;
            factors.push(Coefficient::turn(turn));
            Some(Coefficient::product(factors).to_string())
        };
        coefficients.into_iter().map(text).collect()
    }

    /// If the set is empty only because generic parameters miss the [conditions](crate::Clash::conditions): the
    /// set for values that meet them.
    pub fn under_conditions(&self, options: &Options) -> Result<Option<Self>, Error> {
        match self.clash() {
            Some(clash) if !clash.conditions.is_empty() => {
                Self::judged(&self.system, options, |_, _| consistency::Consistency::default()).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Points can be computed only if every parameter has a value.
    pub(crate) fn require_values(&self) -> Result<(), Error> {
        let missing = self.system.parameters();
        let Some(first) = missing.first() else { return Ok(()) };
        Err(Error::InvalidOption(format!(
            "points need a value for each parameter, and there is none for {}; give them as in `--set {first}=2`",
            missing.join(", ")
        )))
    }
}

/// Multiplying the turns of the right sides by u changes nothing if u is 1 modulo their denominators. This u is also a
/// multiple of the part of the `pivot` that is prime to those, so it clears that part from the turns of the solution.
fn simplifying_multiple<'a>(turns: impl Iterator<Item = &'a RBig>, pivot: &IBig) -> IBig {
    let order =
        turns.fold(UBig::ONE, |order, turns| turns.denominator() / turns.denominator().gcd(&order) * order);
    let mut part = pivot.clone().into_parts().1;
    while let Some(common) = Some((&part).gcd(&order)).filter(|common| !common.is_one()) {
        part.remove(&common);
    }
    (&part).gcd_ext(&order).1 * part
}
