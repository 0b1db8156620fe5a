//! The tokens of the native format.

use crate::formats::source::{Fault, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    /// With its indices, as in `x[1,2]` or `x_(1,2)`.
    Name,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Open,
    Close,
    Equals,
    Colon,
    Comma,
    Semicolon,
    Newline,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

/// The tokens of a text, read one at a time. It is cheap to clone, which is how to look ahead.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    text: &'a str,
    pub(super) current: Token,
    /// Where the token before the current one ends, line breaks aside.
    pub(super) previous_end: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self, Fault> {
        Ok(Self { text, current: token_at(text, 0)?, previous_end: 0 })
    }

    pub(super) fn kind(&self) -> Kind {
        self.current.kind
    }

    pub(super) fn text(&self, span: &Span) -> &'a str {
        &self.text[span.clone()]
    }

    /// Returns the current token and moves past it.
    pub(super) fn advance(&mut self) -> Result<Token, Fault> {
        let next = token_at(self.text, self.current.span.end)?;
        if self.kind() != Kind::Newline {
            self.previous_end = self.current.span.end;
        }
        Ok(std::mem::replace(&mut self.current, next))
    }

    /// Moves past every token of these kinds.
    pub(super) fn skip(&mut self, kinds: &[Kind]) -> Result<(), Fault> {
        while kinds.contains(&self.kind()) {
            self.advance()?;
        }
        Ok(())
    }

    /// A fault at the current token, where `wanted` should have been.
    pub(super) fn unexpected(&self, wanted: &str) -> Fault {
        let at_end = self.previous_end..self.previous_end;
        match self.kind() {
            Kind::End => Fault::new(at_end, format!("expected {wanted}, but the input ends")),
            Kind::Newline => Fault::new(at_end, format!("expected {wanted}, but the line ends")),
            _ => Fault::new(self.current.span.clone(), format!("expected {wanted}")),
        }
    }
}

fn token_at(text: &str, from: usize) -> Result<Token, Fault> {
    let is_blank = |c: char| (c.is_whitespace() && c != '\n') || matches!(c, '\u{200B}' | '\u{FEFF}');
    let mut rest = text[from..].trim_start_matches(is_blank);
    if rest.starts_with('#') {
        rest = rest.trim_start_matches(|c| c != '\n');
    }
    let start = text.len() - rest.len();
    let token = |kind, length| Ok(Token { kind, span: start..start + length });
    let Some(first) = rest.chars().next() else { return token(Kind::End, 0) };
    let kind = match first {
        '*' if rest.starts_with("**") => return token(Kind::Power, 2),
        '=' if rest.starts_with("==") => return token(Kind::Equals, 2),
        '0'..='9' => return token(Kind::Number, number_length(rest)),
        '.' if digits(&rest[1..]) > 0 => return token(Kind::Number, number_length(rest)),
        _ if is_letter(first) => return token(Kind::Name, name_length(rest, start)?),
        '+' => Kind::Plus,
        '-' | '−' | '–' => Kind::Minus,
        '*' | '·' | '⋅' | '×' => Kind::Times,
        '/' => Kind::Divide,
        '^' => Kind::Power,
        '(' => Kind::Open,
        ')' => Kind::Close,
        '=' => Kind::Equals,
        ':' => Kind::Colon,
        ',' => Kind::Comma,
        ';' => Kind::Semicolon,
        '\n' => Kind::Newline,
        _ => {
            let cause = match first {
                char::REPLACEMENT_CHARACTER => "these bytes are not text; save the file as UTF-8".to_owned(),
                _ => format!("the character {first:?} has no meaning here"),
            };
            return Err(Fault::new(start..start + first.len_utf8(), cause));
        }
    };
    token(kind, first.len_utf8())
}

/// Raised letters (xⁿ) and numerals count as alphabetic in Unicode, but are not part of a name.
fn is_letter(c: char) -> bool {
    c.is_alphabetic() && !c.is_numeric() && !matches!(c, 'ʰ'..='˿' | 'ᴬ'..='ᶿ' | 'ⁱ' | 'ⁿ' | 'ª' | 'º')
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn number_length(text: &str) -> usize {
    let mut length = digits(text);
    if text[length..].starts_with('.') {
        length += 1 + digits(&text[length + 1..]);
    }
    let exponent =
        text[length..].strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    match exponent {
        Some(rest) if digits(rest) > 0 => text.len() - rest.len() + digits(rest),
        _ => length,
    }
}

fn name_length(text: &str, start: usize) -> Result<usize, Fault> {
    let mut rest =
        text.trim_start_matches(|c: char| is_letter(c) || c.is_ascii_digit() || matches!(c, '_' | '\''));
    loop {
        let length = text.len() - rest.len();
        let closing = match rest.chars().next() {
            Some('[') => ']',
            Some('(') if text[..length].ends_with('_') => ')',
            Some('{') if text[..length].ends_with('_') => '}',
            _ => return Ok(length),
        };
        let after =
            rest[1..].trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, ',' | '-' | ' ' | '\t'));
        let inside = &rest[1..rest.len() - after.len()];
        let is_index = |index: &str| {
            let unsigned = index.trim().strip_prefix('-').unwrap_or(index.trim());
            !unsigned.is_empty() && digits(unsigned) == unsigned.len()
        };
        if !(after.starts_with(closing) && inside.split(',').all(is_index)) {
            let cause = format!("indices are integers separated by commas, and end with `{closing}`");
            return Err(Fault::new(start + length..start + length + 1 + inside.len(), cause));
        }
        rest = &after[1..];
    }
}
