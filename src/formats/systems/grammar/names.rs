//! The names of variables. Each dialect's way to write an index becomes one that the native format has.

use std::borrow::Cow;

use super::dialect::{Dialect, Labels};
use super::lexer::digits;
use crate::system::Format;

/// In the order of Unicode, from α and from Α, where the place of the final sigma has no name.
const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu",
    "nu", "xi", "omicron", "pi", "rho", "", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

/// LaTeX's accents, and the combining marks that stand for them.
const ACCENTS: [(&str, char); 6] = [
    ("tilde", '\u{303}'),
    ("widetilde", '\u{303}'),
    ("bar", '\u{304}'),
    ("overline", '\u{304}'),
    ("hat", '\u{302}'),
    ("widehat", '\u{302}'),
];

/// Raised letters (xⁿ) and numerals count as alphabetic in Unicode, but are not part of a name.
pub(crate) fn is_letter(c: char) -> bool {
    c.is_alphabetic() && !c.is_numeric() && !matches!(c, 'ʰ'..='˿' | 'ᴬ'..='ᶿ' | 'ⁱ' | 'ⁿ' | 'ª' | 'º')
}

fn is_accent(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{36F}')
}

/// The ordinary form of a raised digit, sign or bracket.
pub(crate) fn lowered(c: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾".chars().zip("0123456789+-()".chars()).find(|pair| pair.0 == c).map(|pair| pair.1)
}

fn subscript_digit(c: char) -> Option<char> {
    char::from_digit(u32::from(c).wrapping_sub('₀'.into()), 10)
}

/// The letter that `alpha` or `Alpha` spells.
pub(crate) fn greek(word: &str) -> Option<char> {
    let place = GREEK.iter().position(|name| !name.is_empty() && name.eq_ignore_ascii_case(word))?;
    let first = if word.starts_with(char::is_uppercase) { 'Α' } else { 'α' };
    word[1..]
        .bytes()
        .all(|byte| byte.is_ascii_lowercase())
        .then(|| char::from_u32(u32::from(first) + place as u32))?
}

/// The letters of a LaTeX command at the start of `text`.
pub(crate) fn command(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('\\')?;
    Some(&rest[..rest.bytes().take_while(u8::is_ascii_alphabetic).count()]).filter(|word| !word.is_empty())
}

/// The name without its indices in square brackets.
pub(crate) fn base(name: &str) -> &str {
    name.split('[').next().unwrap_or(name)
}

/// The length of what is surely one symbol at the start of a name: a letter, or the name of a Greek one, with
/// its marks, digits and indices.
pub(crate) fn symbol_length(name: &str) -> usize {
    let spelled = (2..=7).rev().find(|&length| name.get(..length).and_then(greek).is_some());
    let mut rest = &name[spelled.or(name.chars().next().map(char::len_utf8)).unwrap_or(0)..];
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '\'' || is_accent(c));
        let Some(index) = rest.strip_prefix('_') else { break };
        let lower_case = index.trim_start_matches(|c: char| c.is_ascii_lowercase());
        rest = if lower_case.len() < index.len() {
            lower_case
        } else {
            index.strip_prefix(is_letter).unwrap_or(index)
        };
    }
    name.len() - rest.len()
}

/// The symbols that a name would be the product of.
pub(crate) fn symbols(mut name: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first;
        (first, name) = name.split_at(if is_one_symbol(name) { name.len() } else { symbol_length(name) });
        Some(first).filter(|first| !first.is_empty())
    })
}

/// Whether a name could not be a product of shorter ones.
pub(crate) fn is_one_symbol(name: &str) -> bool {
    !name[symbol_length(name)..].starts_with(is_letter)
}

/// The other way in which LaTeX writes a subscript: `x_{1}` for `x_1`, and the reverse.
pub(crate) fn respelled(name: &str) -> Option<String> {
    let (stem, index) = name.rsplit_once('_')?;
    let bare = index.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    let number = bare.unwrap_or(index);
    (digits(number) == number.len())
        .then(|| if bare.is_some() { format!("{stem}_{number}") } else { format!("{stem}_{{{number}}}") })
}

/// Whether a name is rather a word of a sentence.
pub(crate) fn is_word(name: &str) -> bool {
    name.chars().nth(2).is_some()
        && name.chars().all(|c| is_letter(c) || is_accent(c))
        && name.contains(|c: char| {
            "aeiouAEIOUаеиоуыэюя".contains(c) || matches!(c, 'à'..='ÿ' | '\u{3040}'..='\u{D7A3}')
        })
        && greek(name).is_none()
}

/// Whether the native format reads `name` as that very name.
pub(crate) fn is_native(name: &str) -> bool {
    scan(name, &Dialect::NATIVE).is_some_and(|(length, read)| length == name.len() && read == name)
}

/// The length of the name at the start of `text`, and its native spelling.
pub(crate) fn scan<'a>(text: &'a str, dialect: &Dialect) -> Option<(usize, Cow<'a, str>)> {
    if text.starts_with(|c: char| c.is_ascii_alphabetic())
        && dialect.labels != Labels::All
        && !dialect.has_one_letter_names
    {
        let length = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
        if text.as_bytes().get(length).is_none_or(|next| b" \n\t*+-/^,;=)]}".contains(next))
            && !text[length..].starts_with("^{(")
        {
            return Some((length, text[..length].into()));
        }
    }
    let mut scanner = Scanner { rest: text, name: String::new(), label: None, dialect };
    scanner.stem()?;
    while scanner.index().is_some() {}
    if let Some(label) = scanner.label {
        scanner.name += &format!("[{label}]");
    }
    Some((text.len() - scanner.rest.len(), scanner.name.into()))
}

struct Scanner<'a, 'd> {
    rest: &'a str,
    name: String,
    label: Option<String>,
    dialect: &'d Dialect,
}

impl Scanner<'_, '_> {
    /// Everything up to the first bracket or subscript.
    fn stem(&mut self) -> Option<()> {
        let format = self.dialect.format;
        if self.dialect.is_typeset && self.rest.starts_with('\\') {
            return self.latex_letter();
        }
        let is_program = matches!(format, Format::Python | Format::Julia | Format::Singular | Format::Maple);
        if !self.rest.starts_with(|c| is_letter(c) || (c == '_' && is_program)) {
            self.wolfram_letter()?;
        }
        if self.dialect.has_one_letter_names {
            self.push(symbol_length(self.rest));
            return Some(());
        }
        loop {
            let is_part = |c: char| {
                is_letter(c)
                    || c.is_ascii_digit()
                    || c == '_'
                    || is_accent(c)
                    || (c == '\'' && format != Format::Python)
            };
            self.push(self.rest.len() - self.rest.trim_start_matches(is_part).len());
            let separator = match format {
                Format::Python | Format::Julia => ".",
                Format::Maple => ":-",
                _ if self.wolfram_letter().is_some() => continue,
                _ => return Some(()),
            };
            if !self.rest.strip_prefix(separator).is_some_and(|rest| rest.starts_with(is_letter)) {
                return Some(());
            }
            self.push(separator.len());
        }
    }

    fn push(&mut self, length: usize) {
        self.name += &self.rest[..length];
        self.rest = &self.rest[length..];
    }

    /// `\[Alpha]` and the like.
    fn wolfram_letter(&mut self) -> Option<()> {
        let inside = self.rest.strip_prefix(r"\[").filter(|_| self.dialect.format == Format::Mathematica)?;
        let (word, rest) = inside.split_at(inside.bytes().take_while(u8::is_ascii_alphabetic).count());
        let letter = match word {
            "ImaginaryI" => 'I',
            "CurlyPhi" => 'ϕ',
            "CurlyEpsilon" => 'ϵ',
            "CurlyTheta" => 'ϑ',
            _ => word.strip_prefix("Capital").map_or_else(|| greek(&word.to_ascii_lowercase()), greek)?,
        };
        self.rest = rest.strip_prefix(']')?;
        self.name.push(letter);
        Some(())
    }

    /// `\alpha` or `\tilde{Q}`, and a subscript without braces.
    fn latex_letter(&mut self) -> Option<()> {
        let accent = ACCENTS.iter().find(|(word, _)| command(self.rest) == Some(word));
        let mut is_braced = false;
        if let Some((word, _)) = accent {
            let argument = self.rest[1 + word.len()..].trim_start_matches(' ');
            is_braced = argument.starts_with('{');
            self.rest = &argument[usize::from(is_braced)..];
        }
        if let Some(word) = command(self.rest) {
            self.name.push(match word {
                "varphi" => 'ϕ',
                "varepsilon" => 'ϵ',
                "vartheta" => 'ϑ',
                _ => greek(word)?,
            });
            self.rest = &self.rest[1 + word.len()..];
        } else {
            self.push(self.rest.chars().next().filter(|&c| is_letter(c))?.len_utf8());
        }
        if is_braced {
            self.rest = self.rest.strip_prefix('}')?;
        }
        self.name.extend(accent.map(|(_, mark)| mark));
        Some(())
    }

    /// Reads one more index, prime or label.
    fn index(&mut self) -> Option<()> {
        let is_open = !self.name.ends_with([']', ')', '}']);
        let is_after_underscore = self.name.ends_with('_');
        match self.rest.chars().next()? {
            '[' if !self.is_wolfram_function() => {
                let indices = self.integers(']')?;
                self.name += &format!("[{indices}]");
            }
            '(' if is_after_underscore => self.subscript('(', ')')?,
            '{' if is_after_underscore => self.subscript('{', '}').or_else(|| self.latex_subscript())?,
            '(' if self.dialect.format == Format::Singular => {
                let indices = self.integers(')')?;
                self.name += &format!("[{indices}]");
            }
            // After a LaTeX command or a label.
            '_' if is_open && self.dialect.is_typeset => {
                let index = &self.rest[1..];
                self.push(
                    1 + index.chars().next().filter(|&c| is_letter(c)).map_or(digits(index), char::len_utf8),
                );
            }
            prime @ ('′' | '’' | '\'') if is_open && self.dialect.format != Format::Python => {
                self.rest = &self.rest[prime.len_utf8()..];
                self.name.push('\'');
            }
            '₀'..='₉' if is_open => self.lowered_digits(),
            _ if self.label.is_none() => self.label = Some(self.superscript_label()?),
            _ => return None,
        }
        Some(())
    }

    /// Mathematica's own names are capitalized words, so `Sqrt[2]` is no variable, while `Phi[2]` is one.
    fn is_wolfram_function(&self) -> bool {
        let name = self.name.as_str();
        let is_capitalized =
            matches!(name.as_bytes(), [b'A'..=b'Z', b'a'..=b'z', b'a'..=b'z' | b'A'..=b'Z', ..]);
        self.dialect.format == Format::Mathematica
            && (matches!(name, "N" | "Re" | "Im" | "Gamma" | "Beta" | "Zeta")
                || (is_capitalized && is_one_word(name) && name != "Out" && greek(name).is_none()))
    }

    /// Reads integers in brackets, and returns them with commas between.
    fn integers(&mut self, close: char) -> Option<String> {
        let after = self.rest[1..]
            .trim_start_matches(|c: char| c.is_ascii_digit() || c.is_whitespace() || ",-".contains(c));
        let indices: Vec<&str> =
            self.rest[1..self.rest.len() - after.len()].split(',').map(str::trim).collect();
        let is_integer = |index: &&str| {
            let unsigned = index.strip_prefix('-').unwrap_or(index);
            !unsigned.is_empty() && digits(unsigned) == unsigned.len()
        };
        self.rest = after.strip_prefix(close).filter(|_| indices.iter().all(is_integer))?;
        Some(indices.join(","))
    }

    fn subscript(&mut self, open: char, close: char) -> Option<()> {
        let indices = self.integers(close)?;
        // In the native format x_(1) and x_1 are two names; elsewhere they are one.
        let is_bare = self.dialect.format != Format::Native && digits(&indices) == indices.len();
        self.name += &if is_bare { indices } else { format!("{open}{indices}{close}") };
        Some(())
    }

    /// Letters in braces, as in `X_{ab}`.
    fn latex_subscript(&mut self) -> Option<()> {
        let after =
            self.rest[1..].trim_start_matches(|c: char| is_letter(c) || c.is_ascii_digit() || c == ',');
        let inside = &self.rest[1..self.rest.len() - after.len()];
        self.rest = after.strip_prefix('}').filter(|_| self.dialect.is_typeset && !inside.is_empty())?;
        self.name += &inside.replace(',', "_");
        Some(())
    }

    /// x₁₂ is x_12. Both x₁,₂ and Julia's x₁₋₂ are x_(1,2).
    fn lowered_digits(&mut self) {
        let mut indices = String::new();
        let mut characters = self.rest.chars();
        while let Some(character) = characters.next() {
            let is_before_digit = characters.clone().next().and_then(subscript_digit).is_some();
            match subscript_digit(character) {
                Some(digit) => indices.push(digit),
                None if is_before_digit && matches!(character, ',' | '₋' | 'ˏ' | '‚') => {
                    indices.push(',')
                }
                None => break,
            }
            self.rest = characters.as_str();
        }
        self.name += &if indices.contains(',') { format!("_({indices})") } else { format!("_{indices}") };
    }

    fn superscript_label(&mut self) -> Option<String> {
        if self.dialect.labels == Labels::None {
            return None;
        }
        let (length, text, is_bracketed) = match self.rest.strip_prefix('^') {
            Some(rest) => {
                let (open, close) = [("{(", ")}"), ("{", "}"), ("(", ")"), ("", "")]
                    .into_iter()
                    .find(|(open, _)| rest.starts_with(open))?;
                let (number, after) = rest[open.len()..].split_at(digits(&rest[open.len()..]));
                (self.rest.len() - after.strip_prefix(close)?.len(), number.to_owned(), open == "{(")
            }
            None => {
                let raised: String = self.rest.chars().map_while(lowered).collect();
                let length = self.rest.chars().take(raised.len()).map(char::len_utf8).sum();
                let number = raised.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
                (length, number.unwrap_or(&raised).to_owned(), number.is_some())
            }
        };
        let is_label = !text.is_empty()
            && digits(&text) == text.len()
            && (is_bracketed || self.dialect.labels == Labels::All);
        is_label.then(|| {
            self.rest = &self.rest[length..];
            text
        })
    }
}

fn is_one_word(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_alphabetic()) || matches!(name, "Log2" | "Log10")
}
