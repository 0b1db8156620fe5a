//! The value of an exported expression, by a reader that shares nothing with the writers.

use torwit::Complex64;

pub struct Scope<'a> {
    pub names: &'a [String],
    pub values: &'a [Complex64],
    pub unit: &'a str,
}

impl Scope<'_> {
    pub fn value(&self, text: &str) -> Complex64 {
        let text: String = text.split_whitespace().collect();
        let mut rest = text.as_str();
        let value = self.sum(&mut rest);
        assert_eq!(rest, "", "in {text}");
        value
    }

    pub fn largest(&self, texts: &[impl AsRef<str>]) -> f64 {
        texts.iter().map(|text| self.value(text.as_ref()).norm()).max_by(f64::total_cmp).unwrap()
    }

    fn sum(&self, rest: &mut &str) -> Complex64 {
        let mut sum = if rest.starts_with('-') { Complex64::ZERO } else { self.product(rest) };
        while let Some(sign) = take(rest, &["+", "-"]) {
            sum += self.product(rest) * if sign == "-" { -1.0 } else { 1.0 };
        }
        sum
    }

    fn product(&self, rest: &mut &str) -> Complex64 {
        let mut product = self.power(rest);
        while let Some(operator) = take(rest, &["*", "//", "/"]) {
            product = if operator == "*" { product * self.power(rest) } else { product / self.power(rest) };
        }
        product
    }

    /// A negative exponent is an error.
    fn power(&self, rest: &mut &str) -> Complex64 {
        let base = self.atom(rest);
        take(rest, &["^"])
            .map_or(base, |_| base.powu(take_while(rest, |c| c.is_ascii_digit()).parse().unwrap()))
    }

    fn atom(&self, rest: &mut &str) -> Complex64 {
        if take(rest, &["("]).is_some() {
            let value = self.sum(rest);
            return take(rest, &[")"]).map(|_| value).unwrap();
        }
        if rest.starts_with(|c: char| c.is_ascii_digit()) {
            let mut literal = take_while(rest, |c| c.is_ascii_digit() || c == '.').to_owned();
            if let Some(mark) = take(rest, &["e-", "e"]) {
                literal = literal + mark + take_while(rest, |c| c.is_ascii_digit());
            }
            return literal.parse::<f64>().unwrap().into();
        }
        let name = take_while(rest, |c| c.is_ascii_alphanumeric() || c == '_');
        match self.names.iter().position(|known| known == name) {
            _ if name == self.unit => Complex64::I,
            Some(index) => self.values[index],
            None => panic!("`{name}` is not declared"),
        }
    }
}

fn take<'a>(rest: &mut &str, choices: &[&'a str]) -> Option<&'a str> {
    choices
        .iter()
        .copied()
        .find(|choice| rest.starts_with(choice))
        .inspect(|choice| *rest = &rest[choice.len()..])
}

fn take_while<'a>(rest: &mut &'a str, belongs: fn(char) -> bool) -> &'a str {
    let taken;
    (taken, *rest) = rest.split_at(rest.len() - rest.trim_start_matches(belongs).len());
    taken
}

/// The text after the first `open`, up to the next `close`.
pub fn between<'a>(text: &'a str, open: &str, close: &str) -> &'a str {
    text.split_once(open)
        .and_then(|(_, rest)| rest.split_once(close))
        .unwrap_or_else(|| panic!("no {open}"))
        .0
}

/// Consecutive pairs of numbers.
pub fn complexes<'a>(parts: impl Iterator<Item = &'a str>) -> Vec<Complex64> {
    let parts: Vec<f64> = parts.map(|part| part.parse().unwrap()).collect();
    parts.chunks(2).map(|pair| Complex64::new(pair[0], pair[1])).collect()
}

/// The arguments of each call of `function`.
pub fn calls(text: &str, function: &str) -> Vec<Complex64> {
    complexes(text.split(function).skip(1).flat_map(|rest| between(rest, "(", ")").split(',')))
}
