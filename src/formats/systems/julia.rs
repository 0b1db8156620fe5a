//! Julia: the variables and systems of HomotopyContinuation.jl, and the rings and ideals of Oscar.

use super::grammar::{
    Bracket, Constant, Dialect, EXP, Function, Kind, SQRT, Shape, Tokens, Tower, unqualified,
};
use super::script::{self, Blocks, Language, Remainder, Script, foreign_field};
use crate::formats::source::{Fault, Source};
use crate::system::{Format, System};

const MACROS: [&str; 6] = ["var", "polyvar", "unique_var", "variables", "vars", "syms"];

const LANGUAGE: Language = Language {
    dialect: Dialect {
        block_comment: Some(["#=", "=#"]),
        quotes: &["\"\"\"", "\""],
        equals_assigns: true,
        imaginary: &["im"],
        constants: &[(Constant::Pi, &["pi", "π"]), (Constant::E, &["ℯ"])],
        tower: Tower::Right,
        functions: &[
            SQRT,
            EXP,
            (Function::CubeRoot, &["cbrt"]),
            (Function::Identity, &["big", "BigInt", "ZZ", "expand"]),
            (Function::Ratio, &["Rational", "QQ"]),
            (Function::Complex, &["complex", "Complex", "ComplexF64"]),
            (Function::List, &["vcat", "vec", "Expression", "QQMPolyRingElem"]),
            (Function::Matrix, &["matrix"]),
            (Function::Transpose, &["transpose"]),
            (Function::Minors, &["minors"]),
            (Function::Determinant, &["det"]),
            (Function::ToricIdeal, &["toric_ideal"]),
            (Function::Map, &["hom"]),
            (Function::Kernel, &["kernel"]),
            (Function::Ideal, &["ideal"]),
            (
                Function::Solver,
                &["System", "solve", "witness_set", "nid", "numerical_irreducible_decomposition"],
            ),
        ],
        ..Dialect::plain(Format::Julia)
    },
    lines_end_statements: true,
    special,
    declarators: &["var", "polyvar", "polynomial_ring", "PolynomialRing"],
    harmless: &["using", "import", "println", "print", "display"],
    control: &["for", "while", "if", "function", "begin", "let", "try", "module"],
    blocks: Blocks::Worded,
    example: "System([x*z - y^2, y - x^2])",
    listing: "print(isdefined(Main, :gens) && applicable(gens, @) ? gens(@) : @)",
};

pub(super) fn parse(source: &Source) -> Result<System, Fault> {
    script::parse(source, &LANGUAGE)
}

fn special(script: &mut Script) -> Result<Remainder, Fault> {
    let tokens = &mut script.parser.tokens;
    let starts: Vec<&str> = tokens.rest().take(3).map(|token| token.word()).collect();
    match starts.as_slice() {
        ["@", name, ..] if MACROS.contains(name) => {
            tokens.advance_by(2);
            variables(script)?;
        }
        // What the REPL prints above the polynomials.
        ["System", "of", "length"] | [_, "-", "element"] => {}
        [_, "variables", ":"] => {
            tokens.advance_by(3);
            variables(script)?;
        }
        [_, "parameters", ":"] => {
            tokens.advance_by(3);
            let known = script.parser.scope.variables.len();
            variables(script)?;
            script.parser.scope.parameters = (known..script.parser.scope.variables.len()).collect();
        }
        ["const", ..] => {
            tokens.advance();
            return Ok(Remainder::Evaluate);
        }
        [_, ",", _] => return oscar_ring(script),
        _ => return Ok(Remainder::Evaluate),
    }
    Ok(Remainder::Done)
}

/// The arguments of `@var x y[1:2, 1:3]`.
fn variables(script: &mut Script) -> Result<(), Fault> {
    let is_positional = !script.parser.tokens.text[script.parser.tokens.previous.span.clone()].ends_with('s');
    loop {
        let parser = &mut script.parser;
        parser.tokens.skip(&[Kind::Comma, Kind::Newline, Kind::Close(Bracket::Round)]);
        // A bracket may stand round all the names. After one, it would make that a function.
        if parser.tokens.previous.kind == Kind::Name
            && MACROS.contains(&&parser.tokens.text[parser.tokens.previous.span.clone()])
        {
            parser.tokens.take(Kind::Open(Bracket::Round));
        }
        if parser.tokens.kind() == Kind::End {
            return Ok(());
        }
        let (stem, span) = parser.tokens.expect_name("the name of a variable")?;
        parser.scope.is_declared = true;
        if !parser.tokens.take(Kind::Open(Bracket::Square)) {
            parser.scope.bindings.remove(&*stem);
            parser.scope.variable(&stem, &span)?;
            continue;
        }
        let mut ranges = Vec::new();
        while ranges.is_empty() || parser.tokens.take(Kind::Comma) {
            let first = parser.small_integer()?;
            parser.tokens.expect(Kind::Colon, "`:`")?;
            let last = parser.small_integer()?;
            // The array of `@var x[0:2]` is indexed from 1 all the same.
            ranges.push(if is_positional { [1, last - first + 1] } else { [first, last] });
        }
        parser.tokens.expect(Kind::Close(Bracket::Square), "`]`")?;
        let span = parser.since(span.start);
        script.declare_array(&stem, &ranges, array_shape(&ranges), &span)?;
    }
}

/// Only an array that is indexed from 1 is a list.
fn array_shape(ranges: &[[i64; 2]]) -> Shape {
    if ranges.iter().all(|[first, _]| *first == 1) { Shape::List } else { Shape::Table(0) }
}

/// `R, (x, y) = polynomial_ring(QQ, ["x", "y"])` or `R, x, y = polynomial_ring(QQ, :x => 1:3, :y => (1:2, 1:2))`.
fn oscar_ring(script: &mut Script) -> Result<Remainder, Fault> {
    let statement = script.parser.tokens.clone();
    let is_constructor =
        |token: &Tokens| matches!(unqualified(token.word()), "polynomial_ring" | "PolynomialRing");
    let is_indexed = |token: &Tokens| {
        token.previous.kind == Kind::Assign
            && token.peek().kind == Kind::Open(Bracket::Square)
            && !script.parser.scope.knows(token.word())
    };
    let Some(ring) = statement.rest().find(|token| is_constructor(token) || is_indexed(token)) else {
        return Ok(Remainder::Evaluate);
    };
    if !script.begin_ring() {
        return Ok(Remainder::Done);
    }
    let field = ring.rest().nth(if is_constructor(&ring) { 2 } else { 0 }).unwrap_or(ring.clone());
    if !matches!(field.word(), "QQ" | "ZZ" | "CC" | "RR") {
        return Err(foreign_field(field.span(), "QQ"));
    }
    let is_target = |token: &Tokens| token.kind() == Kind::Name;
    let targets: Vec<Tokens> =
        statement.rest().skip(2).take_while(|token| token.kind() != Kind::Assign).filter(is_target).collect();
    let is_name = |token: &Tokens| {
        token.kind() == Kind::Text
            || (token.word() == ":" && !token.previous.kind.ends_operand() && token.peek().kind == Kind::Name)
    };
    let mut arrays: Vec<Tokens> = ring.rest().filter(|token| token.word() == "=>").collect();
    let is_counted =
        field.rest().nth(2).is_some_and(|token| matches!(token.kind(), Kind::Number | Kind::Name));
    arrays.extend(field.rest().nth(1).filter(|_| is_counted));
    let is_bracketed =
        statement.rest().nth(2).is_some_and(|token| token.kind() == Kind::Open(Bracket::Round));
    if is_bracketed && arrays.is_empty() && ring.rest().filter(is_name).count() == targets.len() {
        targets
            .iter()
            .try_for_each(|token| script.parser.scope.declare(&token.name(), &token.span()).map(drop))?;
    } else if !is_bracketed
        && arrays.len() == targets.len()
        && ring.rest().filter(is_name).count() <= arrays.len()
    {
        for (target, before) in targets.iter().zip(arrays) {
            script.parser.tokens = before;
            script.parser.tokens.advance();
            let ranges =
                if is_counted { vec![[1, script.parser.small_integer()?]] } else { oscar_ranges(script)? };
            script.declare_array(target.word(), &ranges, Shape::List, &target.span())?;
        }
    } else {
        let cause = "list the variables one by one, on both sides of `=`, or give each array one name";
        return Err(Fault::new(ring.start()..ring.text.len(), cause));
    }
    script.name_ring(statement.word());
    Ok(Remainder::Done)
}

/// `1:3` or `(1:2, 1:3)`. Oscar's arrays are indexed from 1, whatever their variables are called.
fn oscar_ranges(script: &mut Script) -> Result<Vec<[i64; 2]>, Fault> {
    let parser = &mut script.parser;
    let is_tuple = parser.tokens.take(Kind::Open(Bracket::Round));
    let mut ranges = Vec::new();
    while ranges.is_empty() || (is_tuple && parser.tokens.take(Kind::Comma)) {
        let first = parser.small_integer()?;
        parser.tokens.expect(Kind::Colon, "`:`")?;
        ranges.push([1, parser.small_integer()? - first + 1]);
    }
    match parser.tokens.kind() {
        Kind::Colon => Err(parser.tokens.unexpected("a range without a step")),
        _ => Ok(ranges),
    }
}
