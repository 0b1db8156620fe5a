//! One complex number, as people, Python, Julia, Macaulay2 and C++ write it.

use num_complex::Complex64;

use super::{NOT_TEXT, Text, is_blank};
use crate::formats::source::Fault;

/// Longer spellings come before their own first letters.
const UNITS: [&str; 6] = ["ii", "im", "i", "I", "j", "J"];
const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];

#[derive(Clone, Copy)]
pub(super) struct Number {
    pub(super) value: Complex64,
    /// Whether it was written without an imaginary part, so that it can be one part of a number.
    pub(super) is_real: bool,
}

/// The number that fills `text`: `2`, `-1/2`, `1.5 - 2e-3*I`, `(1+2j)`, `I/2` or `(1,2)`.
pub(super) fn complex(text: Text) -> Result<Number, Fault> {
    let mut cursor = Cursor { whole: text, rest: text.text };
    let is_bracketed = cursor.take(&["("]);
    let mut number = cursor.term()?;
    if is_bracketed && number.is_real && cursor.take(&[","]) {
        let imaginary = cursor.term()?;
        if !imaginary.is_real {
            return Err(text.fault("both parts of a pair (re, im) must be real"));
        }
        number = Number { value: Complex64::new(number.value.re, imaginary.value.re), is_real: false };
    } else if cursor.rest.trim_start_matches(is_blank).starts_with(|c| c == '+' || MINUS_SIGNS.contains(&c)) {
        let second = cursor.term()?;
        if second.is_real == number.is_real {
            return Err(text.fault("a sum must have one real and one imaginary part"));
        }
        let [real, imaginary] = if number.is_real { [number, second] } else { [second, number] };
        number = Number { value: Complex64::new(real.value.re, imaginary.value.im), is_real: false };
    }
    if is_bracketed && !cursor.take(&[")"]) {
        return Err(cursor.fault("expected `)`"));
    }
    let is_in_accounting_style =
        is_bracketed && number.is_real && number.value.re > 0.0 && !text.text.contains('/');
    match cursor.rest.trim_start_matches(is_blank) {
        "" if is_in_accounting_style => Err(text
            .fault("a spreadsheet may mean a minus sign by these brackets; remove them, or write the sign")),
        "" => Ok(number),
        _ => Err(cursor.fault("expected the end of the number")),
    }
}

pub(super) fn real(text: Text) -> Result<f64, Fault> {
    match complex(text)? {
        Number { value, is_real: true } => Ok(value.re),
        _ => Err(text.fault("expected a real number, which is one part of a coordinate")),
    }
}

struct Cursor<'a> {
    whole: Text<'a>,
    rest: &'a str,
}

impl Cursor<'_> {
    fn fault(&self, cause: &str) -> Fault {
        let rest = self.whole.piece(self.rest).trimmed();
        match rest.text.starts_with(char::REPLACEMENT_CHARACTER) {
            true => rest.fault(NOT_TEXT),
            false => rest.fault(cause),
        }
    }

    /// Moves past the first of these that comes next.
    fn take(&mut self, choices: &[&str]) -> bool {
        let rest = self.rest.trim_start_matches(is_blank);
        choices.iter().find_map(|choice| rest.strip_prefix(choice)).inspect(|rest| self.rest = rest).is_some()
    }

    /// A real or an imaginary number, with its sign.
    fn term(&mut self) -> Result<Number, Fault> {
        let start = self.whole.piece(self.rest).trimmed();
        self.rest = start.text;
        let sign = match self.rest.strip_prefix(MINUS_SIGNS) {
            Some(rest) => (self.rest = rest, -1.0).1,
            None => (self.take(&["+"]), 1.0).1,
        };
        let is_word =
            self.rest.trim_start_matches(is_blank).bytes().take_while(u8::is_ascii_alphabetic).count() > 2;
        let mut is_real = is_word || !self.take(&UNITS);
        let numerator = if is_real || self.take(&["*"]) { self.decimal()? } else { 1.0 };
        let mut denominator = if self.take(&["/"]) { Some(self.decimal()?) } else { None };
        if is_real {
            let has_times = self.take(&["*"]);
            is_real = !self.take(&UNITS);
            if has_times && is_real {
                return Err(self.fault("expected the imaginary unit `I`"));
            }
            if !is_real && !has_times && denominator.is_some() {
                return Err(start.fault("the imaginary unit could be above or below the bar; write `1/2*I`"));
            }
            if !is_real && denominator.is_none() && self.take(&["/"]) {
                denominator = Some(self.decimal()?);
            }
        }
        let size = sign * numerator / denominator.unwrap_or(1.0);
        if !size.is_finite() || (size == 0.0 && numerator != 0.0) {
            return Err(start.fault("this divides by 0, or leaves the range of doubles"));
        }
        Ok(Number {
            value: if is_real { Complex64::new(size, 0.0) } else { Complex64::new(0.0, size) },
            is_real,
        })
    }

    fn decimal(&mut self) -> Result<f64, Fault> {
        let text = self.rest.trim_start_matches(is_blank);
        let after_digits = |text| str::trim_start_matches(text, |c: char| c.is_ascii_digit());
        let mut rest = after_digits(text);
        rest = rest.strip_prefix('.').map_or(rest, after_digits);
        let mantissa = &text[..text.len() - rest.len()];
        let exponent =
            rest.strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
        if let Some(digits) = exponent.filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit())) {
            rest = after_digits(digits);
        }
        let literal = self.whole.piece(&text[..text.len() - rest.len()]);
        let value: f64 = literal
            .text
            .parse()
            .map_err(|_| self.fault("expected a number, such as 2, 1/2, 1e-3 or 1 + 2*I"))?;
        if value.is_infinite() || (value == 0.0 && mantissa.contains(|c| ('1'..='9').contains(&c))) {
            return Err(literal.fault("this number is outside the range of doubles"));
        }
        self.rest = rest;
        Ok(value)
    }
}
