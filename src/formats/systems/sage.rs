//! The rings of Sage, and what it prints for an ideal.

use super::grammar::{Bracket, Kind, Shape, Tokens, names};
use super::script::{Remainder, Script, foreign_field};
use crate::formats::source::{Fault, Span};

const CONSTRUCTORS: [&str; 2] = ["PolynomialRing", "LaurentPolynomialRing"];
const FIELDS: [&str; 6] = ["QQ", "ZZ", "RR", "CC", "QQbar", "CDF"];

/// Whether the tokens are at `PolynomialRing(` or `QQ[`.
pub(super) fn is_ring(value: &Tokens) -> bool {
    CONSTRUCTORS.contains(&value.word())
        || (FIELDS.contains(&value.word()) && value.peek().kind == Kind::Open(Bracket::Square))
}

/// `R.<x, y> = PolynomialRing(QQ)`, `R.<x, y> = QQ[]`, `R = QQ['x, y']` or `R = PolynomialRing(QQ, 3, 'x')`.
pub(super) fn ring(script: &mut Script) -> Result<(), Fault> {
    let statement = script.parser.tokens.clone();
    if !script.begin_ring() {
        return Ok(());
    }
    let is_value = |token: &Tokens| {
        token.previous.kind == Kind::Assign || token.text[token.previous.span.clone()] == *">="
    };
    let mut value = statement.rest().find(is_value).unwrap_or(statement.clone());
    if CONSTRUCTORS.contains(&value.word()) {
        value.advance_by(2);
    }
    if !FIELDS.contains(&value.word()) {
        return Err(foreign_field(value.span(), "QQ"));
    }
    let header = statement
        .rest()
        .skip(1)
        .take_while(|token| token.start() < value.start() && !token.word().starts_with(['=', '>']));
    for token in header.filter(|token| token.kind() == Kind::Name) {
        script.parser.scope.declare(&token.name(), &token.span())?;
    }
    if script.ring_variables().is_empty() {
        quoted_variables(script, value)?;
    }
    script.name_ring(statement.word());
    Ok(())
}

/// The arguments after the `field`: names in quotes, and perhaps their number.
fn quoted_variables<'a>(script: &mut Script<'a>, field: Tokens<'a>) -> Result<(), Fault> {
    let span = field.start()..field.text.len();
    let unclear =
        || Fault::new(span.clone(), "name the variables, as in R.<x,y> = QQ[] or PolynomialRing(QQ, 'x,y')");
    let (mut words, mut count) = (Vec::new(), None);
    script.parser.tokens = field;
    script.parser.tokens.advance();
    loop {
        let tokens = &mut script.parser.tokens;
        tokens.skip(&[Kind::Comma, Kind::Newline, Kind::Open(Bracket::Square), Kind::Close(Bracket::Square)]);
        match (tokens.kind(), tokens.peek().kind) {
            (Kind::End, _) | (Kind::Close(_), Kind::End) => break,
            (Kind::Name, Kind::Assign) if tokens.word() == "names" => tokens.advance_by(2),
            (Kind::Name, Kind::Assign) if matches!(tokens.word(), "order" | "sparse") => {
                tokens.skip_argument()
            }
            (Kind::Text, _) => {
                words.extend(tokens.text[tokens.inside()].split(',').map(str::trim));
                tokens.advance();
            }
            _ if count.is_none() => count = Some(script.parser.small_integer().map_err(|_| unclear())?),
            _ => return Err(unclear()),
        }
    }
    let names: Vec<String> = match (words.as_slice(), count) {
        ([stem], Some(count @ 2..)) => {
            let indices = script.index_box(&[[0, count - 1]], stem.len(), &span)?;
            indices.iter().map(|index| format!("{stem}{}", index[0])).collect()
        }
        ([_, ..], _) if count.is_none_or(|count| count == words.len() as i64) => {
            words.iter().map(|&word| word.into()).collect()
        }
        _ => return Err(unclear()),
    };
    if !names.iter().all(|name| names::is_native(name)) {
        return Err(unclear());
    }
    names.iter().try_for_each(|name| script.parser.scope.declare(name, &span).map(drop))
}

/// Gives the variables of a ring to the targets of `x, y = R.gens()`, or to the list of `x = R.gens()`.
pub(super) fn name_generators(
    script: &mut Script,
    ring: usize,
    targets: &[String],
    span: &Span,
) -> Result<(), Fault> {
    let variables: Vec<usize> = script.parser.scope.rings[ring].iter().copied().collect();
    match targets {
        [target] if variables.len() > 1 => script.name_variables(target, Shape::List, &variables, span),
        _ => script.name_each(targets, &variables, span),
    }
}

/// `Ideal (f, g) of Multivariate Polynomial Ring in x, y over Rational Field`, where `of` is at these tokens.
pub(super) fn printed_ideal(script: &mut Script, of: &Tokens) -> Result<Remainder, Fault> {
    if !script.begin_ring() {
        return Ok(Remainder::Done);
    }
    let mut rest = of.rest().skip_while(|token| token.word() != "in").skip(1);
    for token in
        rest.by_ref().take_while(|token| token.word() != "over").filter(|token| token.kind() == Kind::Name)
    {
        script.parser.scope.declare(&token.name(), &token.span())?;
    }
    match rest.next() {
        Some(field) if matches!(field.word(), "Rational" | "Integer" | "Complex" | "Real" | "Algebraic") => {}
        field => return Err(foreign_field(field.as_ref().unwrap_or(of).span(), "`Rational Field`")),
    }
    let tokens = &mut script.parser.tokens;
    *tokens = Tokens::new(tokens.text, tokens.start()..of.start(), tokens.dialect);
    Ok(Remainder::Evaluate)
}
