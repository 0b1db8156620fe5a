//! msolve: a line of variables, a line with the characteristic, and polynomials with commas between.

use super::grammar::{Dialect, Kind, Parser, Tokens};
use super::script::foreign_field;
use crate::formats::source::{Fault, Source};
use crate::system::{Format, System};

const DIALECT: Dialect = Dialect::plain(Format::Msolve);

/// Whether the text starts with a line of names and a line with one integer, and goes on with a name in it.
pub(super) fn has_header(text: &str) -> bool {
    let mut tokens = Tokens::new(text, 0..text.len(), &DIALECT);
    tokens.skip(&[Kind::Newline]);
    while tokens.kind() == Kind::Name && tokens.peek().kind == Kind::Comma {
        tokens.advance_by(2);
    }
    tokens.skip(&[Kind::Name]);
    tokens.previous.kind != Kind::Newline
        && [Kind::Newline, Kind::Number, Kind::Newline].into_iter().all(|kind| tokens.advance().kind == kind)
        && tokens.rest().any(|token| token.kind() == Kind::Name)
}

pub(super) fn parse(source: &Source) -> Result<System, Fault> {
    let mut parser = Parser::new(source, &DIALECT);
    if !has_header(&source.text) {
        parser.skip_title(|_| false);
    }
    let end = source.text.trim_end_matches(|c: char| c == ';' || c.is_whitespace()).len();
    parser.tokens = Tokens::new(&source.text, parser.tokens.start().min(end)..end, &DIALECT);
    loop {
        let (name, span) = parser.tokens.expect_name("the name of a variable")?;
        parser.scope.declare(&name, &span)?;
        if !parser.tokens.take(Kind::Comma) || parser.tokens.kind() == Kind::Newline {
            break;
        }
    }
    parser.tokens.skip(&[Kind::Newline]);
    let (characteristic, span) = (parser.tokens.word(), parser.tokens.span());
    parser.tokens.expect(Kind::Number, "the characteristic")?;
    if characteristic != "0" {
        return Err(foreign_field(span, "0"));
    }
    let entries = parser.polynomials(Kind::End)?;
    let equations = parser.equations(entries);
    parser.finish(equations)
}
