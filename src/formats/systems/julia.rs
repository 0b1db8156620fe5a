//! Julia: the variables and systems of HomotopyContinuation.jl, and the rings and ideals of Oscar.

use super::grammar::{
    Binding, Bracket, Constant, Dialect, EXP, Function, Kind, SQRT, Shape, Tokens, Tower, unqualified,
};
use super::script::{self, Blocks, Language, Remainder, Script, foreign_field, with_commas};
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
            (Function::Identity, &["big", "BigInt", "expand"]),
            (Function::Ratio, &["Rational", "QQ"]),
            (Function::Complex, &["complex", "Complex", "ComplexF64"]),
            (Function::List, &["vcat", "vec", "Expression"]),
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
        [_, ",", "("] => return oscar_ring(script),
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
        // The first index changes fastest.
        ranges.reverse();
        let mut array = Vec::new();
        for mut indices in script.index_box(&ranges, stem.len(), &span)? {
            indices.reverse();
            array.push(script.parser.scope.variable(&format!("{stem}[{}]", with_commas(&indices)), &span)?);
        }
        let shape = if ranges.iter().all(|[first, _]| *first == 1) { Shape::List } else { Shape::Table };
        script.name_variables(&stem, shape, &array, &span)?;
    }
}

/// `R, (x, y) = polynomial_ring(QQ, ["x", "y"])`.
fn oscar_ring(script: &mut Script) -> Result<Remainder, Fault> {
    let statement = script.parser.tokens.clone();
    let is_constructor =
        |token: &Tokens| matches!(unqualified(token.word()), "polynomial_ring" | "PolynomialRing");
    let is_indexed = |token: &Tokens| {
        token.previous.kind == Kind::Assign && token.peek().kind == Kind::Open(Bracket::Square)
    };
    let Some(ring) = statement.rest().find(|token| is_constructor(token) || is_indexed(token)) else {
        return Ok(Remainder::Evaluate);
    };
    if !script.begin_ring()? {
        return Ok(Remainder::Done);
    }
    let field = ring.rest().nth(if is_constructor(&ring) { 2 } else { 0 }).unwrap_or(ring.clone());
    if !matches!(field.word(), "QQ" | "ZZ" | "CC" | "RR") {
        return Err(foreign_field(field.span(), "QQ"));
    }
    let targets = statement.rest().skip(2).take_while(|token| token.kind() != Kind::Assign);
    for token in targets.filter(|token| token.kind() == Kind::Name) {
        script.parser.scope.declare(&token.name(), &token.span())?;
    }
    let is_name = |token: &Tokens| {
        token.kind() == Kind::Text || (token.word() == ":" && token.peek().kind == Kind::Name)
    };
    let is_array = ring.rest().any(|token| token.word() == "=>");
    if is_array || ring.rest().filter(is_name).count() != script.parser.scope.variables.len() {
        return Err(Fault::new(
            ring.start()..ring.text.len(),
            "list the variables one by one, on both sides of `=`",
        ));
    }
    script.bind(statement.word(), Binding::Ring);
    Ok(Remainder::Done)
}
