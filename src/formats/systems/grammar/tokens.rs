//! The kinds of tokens, and a cursor over them.

use std::borrow::Cow;

use super::dialect::Dialect;
use super::lexer::token_at;
use super::names;
use crate::formats::source::{Fault, Span, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bracket {
    Round,
    Square,
    Curly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Number,
    /// With its indices, as in `x[1,2]` or `x_(1,2)`.
    Name,
    /// A short monomial that starts with its coefficient, as in `3/4x2y`.
    Monomial,
    /// A string, with its quotes.
    Text,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    /// Raised digits, as in x⁻².
    Raised,
    /// LaTeX's `\frac`.
    Fraction,
    /// `√` or LaTeX's `\sqrt`.
    Radical,
    Open(Bracket),
    Close(Bracket),
    Less,
    Greater,
    Equals,
    Unequal,
    Assign,
    And,
    Range,
    Colon,
    Comma,
    Semicolon,
    /// One or more line breaks.
    Newline,
    /// A comment or a string that never ends.
    Unclosed,
    Other,
    End,
}

impl Kind {
    pub(crate) fn ends_operand(self) -> bool {
        matches!(self, Self::Number | Self::Name | Self::Monomial | Self::Raised | Self::Close(_))
    }

    /// Whether a line that starts with this can only continue the one above.
    pub(crate) fn needs_left_operand(self) -> bool {
        matches!(self, Self::Times | Self::Divide | Self::Power | Self::Equals | Self::And)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
}

/// The tokens of a text, read one at a time. It is cheap to clone, which is how to look ahead.
#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    pub(crate) text: &'a str,
    pub(crate) dialect: &'a Dialect,
    pub(crate) current: Token,
    /// The token before the current one, line breaks aside.
    pub(crate) previous: Token,
}

impl<'a> Tokens<'a> {
    /// The tokens in `span`, which keep their places in the whole text.
    pub(crate) fn new(text: &'a str, span: Span, dialect: &'a Dialect) -> Self {
        let text = &text[..span.end];
        let previous = Token { kind: Kind::Newline, span: span.start..span.start };
        Self { text, dialect, current: token_at(text, span.start, dialect), previous }
    }

    pub(crate) fn kind(&self) -> Kind {
        self.current.kind
    }

    pub(crate) fn span(&self) -> Span {
        self.current.span.clone()
    }

    pub(crate) fn start(&self) -> usize {
        self.current.span.start
    }

    /// The text of the current token.
    pub(crate) fn word(&self) -> &'a str {
        &self.text[self.span()]
    }

    /// The current token as a name, in the native spelling.
    pub(crate) fn name(&self) -> Cow<'a, str> {
        names::scan(self.word(), self.dialect).map_or(self.word().into(), |(_, name)| name)
    }

    /// The inside of the current token, which is a string.
    pub(crate) fn inside(&self) -> Span {
        let quote = self.dialect.quotes.iter().find(|quote| self.word().starts_with(**quote));
        let width = quote.map_or(0, |quote| quote.len());
        self.start() + width..self.current.span.end - width
    }

    /// What stands between the previous token and the current one.
    pub(crate) fn gap(&self) -> &'a str {
        &self.text[self.previous.span.end..self.start()]
    }

    pub(crate) fn peek(&self) -> Token {
        token_at(self.text, self.current.span.end, self.dialect)
    }

    /// Returns the current token and moves past it.
    pub(crate) fn advance(&mut self) -> Token {
        let next = self.peek();
        if self.kind() != Kind::Newline {
            self.previous = self.current.clone();
        }
        std::mem::replace(&mut self.current, next)
    }

    /// Moves past this many tokens, or to the end.
    pub(crate) fn advance_by(&mut self, count: usize) {
        for _ in 0..count {
            if self.advance().kind == Kind::End {
                return;
            }
        }
    }

    /// Moves past every token of these kinds.
    pub(crate) fn skip(&mut self, kinds: &[Kind]) {
        while kinds.contains(&self.kind()) {
            self.advance();
        }
    }

    /// Moves past line breaks, and past a token of this kind if one comes next.
    pub(crate) fn take(&mut self, kind: Kind) -> bool {
        self.skip(&[Kind::Newline]);
        let is_there = self.kind() == kind;
        if is_there {
            self.advance();
        }
        is_there
    }

    /// As [`take`](Self::take), for a token that must be there.
    pub(crate) fn expect(&mut self, kind: Kind, wanted: &str) -> Result<(), Fault> {
        if self.take(kind) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    /// Moves past line breaks, and past a name, which it returns in the native spelling.
    pub(crate) fn expect_name(&mut self, wanted: &str) -> Result<(Cow<'a, str>, Span), Fault> {
        self.skip(&[Kind::Newline]);
        let name = (self.name(), self.span());
        self.expect(Kind::Name, wanted).map(|()| name)
    }

    /// Moves to the next comma, semicolon or closing bracket that is not inside a bracket.
    pub(crate) fn skip_argument(&mut self) {
        let mut depth = 0usize;
        loop {
            match self.kind() {
                Kind::End => return,
                Kind::Comma | Kind::Semicolon | Kind::Close(_) if depth == 0 => return,
                Kind::Open(_) => depth += 1,
                Kind::Close(_) => depth -= 1,
                _ => {}
            }
            self.advance();
        }
    }

    /// Moves to the end of a list that is separated by commas.
    pub(crate) fn skip_arguments(&mut self) {
        self.skip_argument();
        while self.take(Kind::Comma) {
            self.skip_argument();
        }
    }

    /// The state at each token from here on, line breaks aside.
    pub(crate) fn rest(&self) -> impl Iterator<Item = Self> + use<'a> {
        let mut tokens = self.clone();
        std::iter::from_fn(move || {
            tokens.skip(&[Kind::Newline]);
            let here = tokens.clone();
            (tokens.advance().kind != Kind::End).then_some(here)
        })
    }

    /// A fault at the current token, where `wanted` should have been.
    pub(crate) fn unexpected(&self, wanted: &str) -> Fault {
        let at_end = self.previous.span.end..self.previous.span.end;
        let cause = match self.kind() {
            Kind::End => return Fault::new(at_end, format!("expected {wanted}, but nothing follows")),
            Kind::Newline => return Fault::new(at_end, format!("expected {wanted}, but the line ends")),
            Kind::Unclosed => "this comment or string is not closed".to_owned(),
            Kind::Other if self.word().starts_with(char::REPLACEMENT_CHARACTER) => {
                "these bytes are not text; save the file as UTF-8".to_owned()
            }
            Kind::Other => match self.word().parse::<char>() {
                Ok(character) => format!("the character {character:?} has no meaning here"),
                Err(_) => format!("{} has no meaning here", quoted(self.word())),
            },
            Kind::Assign => format!("expected {wanted}; this assigns a value, and makes no equation"),
            _ => format!("expected {wanted}"),
        };
        Fault::new(self.span(), cause)
    }
}
