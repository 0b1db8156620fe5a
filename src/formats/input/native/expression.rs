//! The grammar of a polynomial, evaluated as it is read.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = power { ("*" | "/") power }
//! power   = { "+" | "-" } atom [ "^" { "+" | "-" } atom ]
//! atom    = number | name | "(" sum ")"
//! ```

use dashu_int::IBig;
use indexmap::IndexSet;

use super::expand::{self, Expander};
use super::lexer::{Kind, Tokens};
use crate::formats::limits::MOST_NESTING;
use crate::formats::source::{Fault, Span};
use crate::system::Coefficient;
use crate::system::polynomial::Term;

pub(super) struct Parser<'a> {
    pub(super) tokens: Tokens<'a>,
    pub(super) expander: Expander,
    pub(super) variables: IndexSet<String>,
    /// Whether `variables` is complete, so that any other name is a mistake.
    pub(super) is_declared: bool,
    /// Whether a line that starts with a sign belongs to the polynomial above it.
    pub(super) signs_continue: bool,
    nesting: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self, Fault> {
        Ok(Self {
            tokens: Tokens::new(text)?,
            expander: Expander::new(text.len()),
            variables: IndexSet::new(),
            is_declared: false,
            signs_continue: false,
            nesting: 0,
        })
    }

    /// The name at `span`, without the spaces among its indices.
    pub(super) fn name(&self, span: &Span) -> String {
        self.tokens.text(span).split_whitespace().collect()
    }

    /// Places a cause at everything read since `start`.
    pub(super) fn fault_since(&self, start: usize, cause: impl Into<String>) -> Fault {
        Fault::new(start..self.tokens.previous_end, cause)
    }

    /// The token after an operand. Line breaks are passed over where the polynomial cannot have ended.
    pub(super) fn operator(&mut self) -> Result<Kind, Fault> {
        if self.tokens.kind() == Kind::Newline {
            let mut ahead = self.tokens.clone();
            ahead.skip(&[Kind::Newline])?;
            let continues = match ahead.kind() {
                Kind::Times | Kind::Divide | Kind::Power | Kind::Equals => true,
                Kind::Plus | Kind::Minus if self.signs_continue => true,
                _ => self.nesting > 0,
            };
            if continues {
                self.tokens = ahead;
            }
        }
        Ok(self.tokens.kind())
    }

    pub(super) fn sum(&mut self) -> Result<Vec<Term>, Fault> {
        let start = self.tokens.current.span.start;
        let mut terms = self.product()?;
        // The sign is left in place, for `power` to read.
        while matches!(self.operator()?, Kind::Plus | Kind::Minus) {
            terms.extend(self.product()?);
        }
        self.expander.sum(terms).map_err(|cause| self.fault_since(start, cause))
    }

    fn product(&mut self) -> Result<Vec<Term>, Fault> {
        let start = self.tokens.current.span.start;
        let mut product = self.power()?;
        while let operator @ (Kind::Times | Kind::Divide) = self.operator()? {
            let factor_start = self.tokens.advance()?.span.start;
            let mut factor = self.power()?;
            if operator == Kind::Divide {
                let inverse = self.expander.power(&factor, &IBig::NEG_ONE);
                factor = inverse.map_err(|cause| self.fault_since(factor_start, cause))?;
            }
            product =
                self.expander.product(product, &factor).map_err(|cause| self.fault_since(start, cause))?;
        }
        Ok(product)
    }

    fn power(&mut self) -> Result<Vec<Term>, Fault> {
        let is_negative = self.signs()?;
        let start = self.tokens.current.span.start;
        let mut power = self.atom()?;
        if self.operator()? == Kind::Power {
            self.tokens.advance()?;
            let exponent = self.exponent()?;
            power = self.expander.power(&power, &exponent).map_err(|cause| self.fault_since(start, cause))?;
            if self.operator()? == Kind::Power {
                let cause = "programs disagree on a^b^c; write (a^b)^c or a^(b^c)";
                return Err(Fault::new(self.tokens.current.span.clone(), cause));
            }
        }
        Ok(if is_negative { power.into_iter().map(Term::negated).collect() } else { power })
    }

    /// Reads the signs and line breaks before an operand, and returns whether they negate it.
    fn signs(&mut self) -> Result<bool, Fault> {
        let mut is_negative = false;
        while matches!(self.tokens.kind(), Kind::Plus | Kind::Minus | Kind::Newline) {
            is_negative ^= self.tokens.advance()?.kind == Kind::Minus;
        }
        Ok(is_negative)
    }

    fn exponent(&mut self) -> Result<IBig, Fault> {
        let is_negative = self.signs()?;
        let start = self.tokens.current.span.start;
        let value = match self.atom()?.as_slice() {
            [] => IBig::ZERO,
            [Term { coefficient: Coefficient { re, im, is_decimal: false }, exponents }]
                if exponents.is_zero() && im.is_zero() && re.is_int() =>
            {
                re.numerator().clone()
            }
            _ => return Err(self.fault_since(start, "an exponent must be an integer")),
        };
        Ok(if is_negative { -value } else { value })
    }

    fn atom(&mut self) -> Result<Vec<Term>, Fault> {
        let span = self.tokens.current.span.clone();
        let terms = match self.tokens.kind() {
            Kind::Number => {
                let value = expand::number(self.tokens.text(&span));
                let value = value.map_err(|cause| Fault::new(span.clone(), cause))?;
                if value.is_zero() { Vec::new() } else { vec![Term::constant(value)] }
            }
            Kind::Name => vec![self.symbol(&span)?],
            Kind::Open => self.bracket(&span)?,
            _ => return Err(self.tokens.unexpected("a number, a variable or `(`")),
        };
        let last = self.tokens.advance()?;
        let cause = match (last.kind, self.tokens.kind()) {
            (Kind::Name, Kind::Open) => {
                "there are no functions; write `*` for a product, or x[1] for an index"
            }
            (_, Kind::Number | Kind::Name | Kind::Open) => {
                "an operator is missing before this; a product needs `*`"
            }
            _ => return Ok(terms),
        };
        Err(Fault::new(self.tokens.current.span.clone(), cause))
    }

    /// Reads from `(` up to its `)`.
    fn bracket(&mut self, open: &Span) -> Result<Vec<Term>, Fault> {
        if self.nesting == MOST_NESTING {
            return Err(Fault::new(
                open.clone(),
                format!("brackets pass the limit of {MOST_NESTING} levels"),
            ));
        }
        self.nesting += 1;
        self.tokens.advance()?;
        let terms = self.sum()?;
        self.nesting -= 1;
        match self.tokens.kind() {
            Kind::Close => Ok(terms),
            _ => Err(Fault::new(open.clone(), "this bracket is not closed")),
        }
    }

    fn symbol(&mut self, span: &Span) -> Result<Term, Fault> {
        let name = self.name(span);
        match self.variables.get_index_of(&name) {
            Some(index) => Ok(Term::variable(index)),
            None if name == "I" => Ok(Term::constant(Coefficient::I)),
            None if self.is_declared => {
                Err(Fault::new(span.clone(), "this name is not among the declared variables"))
            }
            None => Ok(Term::variable(self.variables.insert_full(name).0)),
        }
    }
}
