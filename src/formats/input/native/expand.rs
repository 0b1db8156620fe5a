//! Arithmetic on the polynomials of an input, within the limits on growth.

use dashu_base::{BitTest, RemEuclid, Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::formats::limits::{EXPANSION_PER_BYTE, MOST_BITS, MOST_DIGITS, MOST_EXPANSION};
use crate::system::Coefficient;
use crate::system::polynomial::{self, Term};

/// The cause of a fault; the parser knows its place.
type Outcome<T> = Result<T, String>;

fn too_large() -> String {
    format!("this makes a number beyond the limit of {MOST_DIGITS} digits")
}

/// The exact value of a number token.
pub(super) fn number(text: &str) -> Outcome<Coefficient> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = i64::from(exponent.parse::<i32>().map_err(|_| too_large())?) - fraction.len() as i64;
    let places = exponent.unsigned_abs() as usize;
    if (whole.len() + fraction.len() + exponent.max(0) as usize).max(places) > MOST_DIGITS {
        return Err(too_large());
    }
    let digits: IBig = [whole, fraction].concat().parse().expect("the lexer passes digits only");
    if whole.len() == text.len() {
        return Ok(Coefficient::integer(digits));
    }
    let scale = UBig::from(10u8).pow(places);
    Ok(Coefficient::decimal(if exponent < 0 {
        RBig::from_parts(digits, scale)
    } else {
        (digits * scale).into()
    }))
}

/// Multiplies out, and refuses once the work is out of proportion to the input.
pub(super) struct Expander {
    budget: usize,
}

impl Expander {
    pub(super) fn new(input_bytes: usize) -> Self {
        Self { budget: MOST_EXPANSION + EXPANSION_PER_BYTE * input_bytes }
    }

    fn spend(&mut self, work: usize) -> Outcome<()> {
        let cause = "expanding this passes the limit on growth; an equation may have only two terms";
        self.budget = self.budget.checked_sub(work).ok_or(cause)?;
        Ok(())
    }

    /// Charges for a coefficient. Reducing a fraction takes time quadratic in its length.
    fn admit(&mut self, coefficient: &Coefficient) -> Outcome<()> {
        let words = coefficient.bits() / 64;
        if coefficient.bits() > MOST_BITS {
            Err(too_large())
        } else {
            self.spend(8 + words + words * words / 64)
        }
    }

    pub(super) fn sum(&mut self, terms: Vec<Term>) -> Outcome<Vec<Term>> {
        polynomial::try_collect_terms(terms, |sum| self.admit(sum))
    }

    pub(super) fn product(&mut self, mut left: Vec<Term>, right: &[Term]) -> Outcome<Vec<Term>> {
        if let [factor] = right {
            for term in &mut left {
                term.multiply(factor);
                self.spend(factor.exponents.entries().len())?;
                self.admit(&term.coefficient)?;
            }
            return Ok(left);
        }
        let mut terms = Vec::new();
        for factor in right {
            self.spend(left.iter().map(|term| term.exponents.entries().len()).sum())?;
            terms.extend(self.product(left.clone(), std::slice::from_ref(factor))?);
        }
        self.sum(terms)
    }

    pub(super) fn power(&mut self, base: &[Term], exponent: &IBig) -> Outcome<Vec<Term>> {
        match base {
            [] if exponent.is_zero() => Err("0^0 has no value".into()),
            [] if exponent.is_negative() => Err("this divides by zero".into()),
            [] => Ok(Vec::new()),
            [term] => Ok(vec![self.term_power(term, exponent)?]),
            _ if exponent.is_negative() => {
                Err("only a single term can be a divisor or have a negative power".into())
            }
            _ => (0..usize::try_from(exponent).unwrap_or(usize::MAX))
                .try_fold(vec![Term::constant(Coefficient::ONE)], |power, _| self.product(power, base)),
        }
    }

    fn term_power(&mut self, term: &Term, exponent: &IBig) -> Outcome<Term> {
        let base = if exponent.is_negative() { term.coefficient.inverse() } else { term.coefficient.clone() };
        let times = if base.is_unit() { exponent.rem_euclid(IBig::from(4)) } else { exponent.unsigned_abs() };
        let times = usize::try_from(times).map_err(|_| too_large())?;
        // The length of the base gives that of the power only to within a factor of 2; `admit` is exact.
        if !base.is_unit() && base.bits().saturating_mul(times) > 2 * MOST_BITS {
            return Err(too_large());
        }
        let coefficient = if base.is_unit() { term.coefficient.pow(times) } else { base.pow(times) };
        self.admit(&coefficient)?;
        let longest = term.exponents.entries().iter().map(|(_, value)| value.bit_len()).max().unwrap_or(0);
        if longest + exponent.bit_len() > MOST_BITS {
            return Err(too_large());
        }
        self.spend(term.exponents.entries().len() * (1 + (longest + exponent.bit_len()) / 64))?;
        Ok(Term { coefficient, exponents: term.exponents.scaled(exponent) })
    }

    /// A term with k variables has k derivatives of that length.
    pub(super) fn gradient(&mut self, terms: &[Term], variables: usize) -> Outcome<Vec<Vec<Term>>> {
        self.spend(terms.iter().map(|term| term.exponents.entries().len().pow(2)).sum())?;
        Ok(polynomial::gradient(terms, variables))
    }
}
