//! Magma: a ring or an affine space, and an ideal or a scheme. Also what Magma prints for an ideal.

use super::grammar::{Binding, Bracket, Dialect, Function, Kind, Parser, Shape, Tokens, Tower};
use super::script::{self, Blocks, Language, Remainder, Script, foreign_field};
use crate::formats::source::{Fault, Source};
use crate::system::{Coefficient, Format, System};

const RINGS: [&str; 3] = ["PolynomialRing", "PolynomialAlgebra", "AffineSpace"];
const FIELDS: [&str; 7] = [
    "Rationals",
    "RationalField",
    "Integers",
    "IntegerRing",
    "ComplexField",
    "RealField",
    "AlgebraicClosure",
];

const LANGUAGE: Language = Language {
    dialect: Dialect {
        line_comments: &["//"],
        block_comment: Some(["/*", "*/"]),
        quotes: &["\""],
        imaginary: &[],
        tower: Tower::Right,
        functions: &[
            (Function::SquareRoot, &["Sqrt", "SquareRoot"]),
            (Function::Exponential, &["Exp"]),
            (Function::List, &["Basis", "Generators", "Radical"]),
            (Function::Matrix, &["Matrix"]),
            (Function::Transpose, &["Transpose"]),
            (Function::Minors, &["Minors"]),
            (Function::Determinant, &["Determinant"]),
            (Function::Map, &["hom"]),
            (Function::Kernel, &["Kernel", "PolyMapKernel"]),
            (Function::Ideal, &["ideal", "Ideal", "Scheme"]),
        ],
        ..Dialect::plain(Format::Magma)
    },
    lines_end_statements: false,
    special,
    declarators: &["PolynomialRing", "PolynomialAlgebra", "AffineSpace", "ProjectiveSpace"],
    harmless: &["print", "printf", "quit", "exit", "clear", "SetVerbose", "SetSeed"],
    control: &["for", "while", "if", "repeat", "function", "procedure", "case"],
    blocks: Blocks::Worded,
    example: "I := ideal<P | x*z - y^2, y - x^2>;",
    listing: "print @;",
};

pub(super) fn parse(source: &Source) -> Result<System, Fault> {
    let tokens = Tokens::new(&source.text, 0..source.text.len(), &LANGUAGE.dialect);
    if tokens.rest().take(2).map(|token| token.word()).eq(["Ideal", "of"]) {
        return printed_ideal(source);
    }
    script::parse(source, &LANGUAGE)
}

/// `Ideal of Polynomial ring of rank 3 over Rational Field`, lines with `Variables:` and `Basis:`, and a list.
fn printed_ideal(source: &Source) -> Result<System, Fault> {
    let mut parser = Parser::new(source, &LANGUAGE.dialect);
    let skip_past = |parser: &mut Parser, words: &[&str]| {
        let found = parser.tokens.rest().find(|token| words.contains(&token.word()));
        parser.tokens = found
            .ok_or_else(|| Fault::new(0..0, format!("expected `{}` in what Magma printed", words[0])))?;
        parser.tokens.advance();
        parser.tokens.take(Kind::Colon);
        parser.tokens.skip(&[Kind::Newline]);
        Ok::<(), Fault>(())
    };
    skip_past(&mut parser, &["over"])?;
    if !matches!(parser.tokens.word(), "Rational" | "Integer" | "Complex") {
        return Err(foreign_field(parser.tokens.span(), "`Rational Field`"));
    }
    skip_past(&mut parser, &["Variables"])?;
    while parser.scope.variables.is_empty() || parser.tokens.take(Kind::Comma) {
        let (name, span) = parser.tokens.expect_name("the name of a variable")?;
        parser.scope.declare(&name, &span)?;
    }
    skip_past(&mut parser, &["Basis", "basis"])?;
    parser.tokens.expect(Kind::Open(Bracket::Square), "`[`")?;
    let entries = parser.polynomials(Kind::Close(Bracket::Square))?;
    parser.tokens.expect(Kind::End, "the end of the input")?;
    let equations = parser.equations(entries);
    parser.finish(equations)
}

fn special(script: &mut Script) -> Result<Remainder, Fault> {
    let statement = script.parser.tokens.clone();
    let Some(mut value) = statement.rest().find(|token| token.previous.kind == Kind::Assign) else {
        return Ok(Remainder::Evaluate);
    };
    if skip_field(script, &mut value.clone()) && statement.peek().kind == Kind::Assign {
        script.bind(statement.word(), Binding::Ring(None));
    } else if skip_field(script, &mut value.clone()) && value.word() == "ComplexField" {
        // In `C<i> := ComplexField()` the name is that of the imaginary unit.
        script.bind(statement.word(), Binding::Ring(None));
        if let Some(unit) = statement.rest().nth(2).filter(|token| token.kind() == Kind::Name) {
            script.parser.bind_constant(&unit.name(), Some(Coefficient::I), &unit.span());
        }
    } else if RINGS.contains(&value.word()) {
        if script.begin_ring() {
            value.advance_by(2);
            ring(script, &statement, value)?;
        }
    } else {
        return Ok(Remainder::Evaluate);
    }
    Ok(Remainder::Done)
}

/// Moves past a field of characteristic 0, if one comes next. `Integers(7)` is none.
fn skip_field(script: &Script, tokens: &mut Tokens) -> bool {
    let word = tokens.word();
    tokens.advance();
    if matches!(script.parser.scope.bindings.get(word), Some(Binding::Ring(None))) {
        return true;
    }
    FIELDS.contains(&word) && tokens.take(Kind::Open(Bracket::Round)) && {
        tokens.skip(if matches!(word, "ComplexField" | "RealField") { &[Kind::Number] } else { &[] });
        tokens.take(Kind::Close(Bracket::Round))
    }
}

/// `P<x, y> := PolynomialRing(Q, 2)` or `P<[x]> := PolynomialRing(Q, 9)`, whose `arguments` start at the field.
fn ring<'a>(script: &mut Script<'a>, statement: &Tokens<'a>, mut arguments: Tokens<'a>) -> Result<(), Fault> {
    let field = arguments.span();
    if !skip_field(script, &mut arguments) {
        return Err(foreign_field(field, "Rationals()"));
    }
    script.parser.tokens = arguments;
    let has_rank = script.parser.tokens.take(Kind::Comma);
    let is_weighted = script.parser.tokens.kind() == Kind::Open(Bracket::Square);
    let rank = match has_rank {
        true if is_weighted => script.parser.list()?.entries.len() as i64,
        true => script.parser.small_integer()?,
        false => 1,
    };
    let header: Vec<Tokens> =
        statement.rest().skip(1).take_while(|token| token.kind() != Kind::Assign).collect();
    let names: Vec<&Tokens> = header.iter().filter(|token| token.kind() == Kind::Name).collect();
    let span = statement.start()..field.start;
    match names.as_slice() {
        [stem] if stem.previous.kind == Kind::Open(Bracket::Square) => {
            script.declare_array(stem.word(), &[[1, rank]], Shape::List, &span)?;
        }
        _ if names.len() as i64 == rank => {
            names
                .iter()
                .try_for_each(|name| script.parser.scope.declare(&name.name(), &name.span()).map(drop))?;
        }
        _ => return Err(Fault::new(span, format!("name the {rank} variables, as in P<x,y,z> or P<[x]>"))),
    }
    script.name_ring(statement.word());
    Ok(())
}
