//! gfan: a ring such as `Q[a,b,c]`, and polynomials in braces.

use super::grammar::{Bracket, Dialect, Kind, Parser};
use super::native::declare_ring;
use crate::formats::source::{Fault, Source};
use crate::system::{Format, System};

/// gfan needs no sign between declared names.
const DIALECT: Dialect = Dialect { is_typeset: true, imaginary: &[], ..Dialect::plain(Format::Gfan) };

pub(super) fn parse(source: &Source) -> Result<System, Fault> {
    let mut parser = Parser::new(source, &DIALECT);
    parser.skip_title(|_| false);
    parser.lines_continue = true;
    declare_ring(&mut parser)?;
    parser.tokens.expect(Kind::Open(Bracket::Curly), "`{`")?;
    if parser.tokens.take(Kind::Open(Bracket::Curly)) {
        return Err(Fault::new(
            parser.tokens.previous.span.clone(),
            "this is a list of several bases; keep one of them",
        ));
    }
    let entries = parser.polynomials(Kind::Close(Bracket::Curly))?;
    parser.tokens.skip(&[Kind::Newline]);
    // Weights and symmetries may follow.
    if let Some(token) = parser.tokens.rest().find(|token| token.kind() == Kind::Name) {
        return Err(Fault::new(token.span(), "only one list of polynomials is read"));
    }
    let equations = parser.equations(entries);
    parser.finish(equations)
}
