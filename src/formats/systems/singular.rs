//! Singular: a ring, and an ideal whose monomials may be in the short form `3x2y`.

use super::grammar::{Bracket, Dialect, Entry, Function, Kind, Shape, Tokens, Value, expand, names};
use super::script::{self, Blocks, Language, Remainder, Script, foreign_field, with_commas};
use crate::formats::source::{Fault, Source, quoted};
use crate::system::{Coefficient, Format, System};

const LANGUAGE: Language = Language {
    dialect: Dialect {
        line_comments: &["//"],
        block_comment: Some(["/*", "*/"]),
        quotes: &["\""],
        equals_assigns: true,
        imaginary: &[],
        functions: &[
            (Function::Identity, &["poly", "number"]),
            (Function::List, &["list", "std", "groebner", "radical"]),
            (Function::Ideal, &["ideal"]),
            (Function::Matrix, &["matrix", "intmat"]),
            (Function::Transpose, &["transpose"]),
            (Function::Minors, &["minor"]),
            (Function::Determinant, &["det"]),
            (Function::ToricIdeal, &["toric_ideal"]),
            (Function::Kernel, &["kernel", "preimage"]),
        ],
        ..Dialect::plain(Format::Singular)
    },
    lines_end_statements: false,
    special,
    declarators: &["ring", "qring", "minpoly"],
    harmless: &["LIB", "option", "print", "quit", "exit", "setring"],
    control: &["for", "while", "if", "else", "proc"],
    blocks: Blocks::Bracketed,
    example: "ideal I = x*z - y^2, y - x^2;",
    listing: r#"print("ring r = 0, (" + varstr(basering) + "), dp; ideal I = " + string(@) + ";");"#,
};

const TYPES: [&str; 9] = ["matrix", "intmat", "ideal", "poly", "number", "int", "bigint", "list", "def"];

pub(super) fn parse(source: &Source) -> Result<System, Fault> {
    let tokens = Tokens::new(&source.text, 0..source.text.len(), &LANGUAGE.dialect);
    let has_ring = tokens.rest().any(|token| token.word() == "ring");
    let short = if has_ring { None } else { short_output(&tokens) };
    let dialect = Dialect { has_short_monomials: has_ring || short.is_some(), ..LANGUAGE.dialect };
    // Output that was copied from the screen has no terminators.
    let language = Language { dialect, lines_end_statements: !source.text.contains(';'), ..LANGUAGE };
    let mut system = script::parse(source, &language)?;
    let note = |word| {
        format!(
            "with no ring to say otherwise, {} is read as a short monomial in variables of one letter",
            quoted(word)
        )
    };
    system.origin.notes.extend(short.map(note));
    Ok(system)
}

/// Without a ring, a word that shows the text to be short output. That has no `*`, `^` or first power.
fn short_output<'a>(tokens: &Tokens<'a>) -> Option<&'a str> {
    let is_operand = |token: &Tokens| {
        token.kind() == Kind::Name && !TYPES.contains(&token.word()) && token.peek().kind != Kind::Assign
    };
    let is_long = |token: Tokens| {
        let mut powers = token.word().split(names::is_letter);
        matches!(token.kind(), Kind::Times | Kind::Power)
            || (is_operand(&token)
                && powers
                    .any(|power| !power.is_empty() && power.parse::<u64>().map_or(true, |power| power < 2)))
    };
    if tokens.rest().any(is_long) {
        return None;
    }
    tokens.rest().find(|token| is_operand(token) && token.word().len() > 1).map(|token| token.word())
}

fn special(script: &mut Script) -> Result<Remainder, Fault> {
    let tokens = &mut script.parser.tokens;
    let (word, is_declaration) = (tokens.word(), tokens.peek().kind == Kind::Name);
    match word {
        "ring" | "qring" => {
            if script.begin_ring() {
                ring(script)?;
            }
            Ok(Remainder::Done)
        }
        "minpoly" => minimal_polynomial(script).map(|()| Remainder::Done),
        "matrix" | "intmat"
            if is_declaration && tokens.rest().nth(1).is_some_and(|name| name.word().ends_with(']')) =>
        {
            matrix(script)
        }
        "map" if is_declaration => map(script),
        _ if TYPES.contains(&word) && is_declaration => {
            tokens.advance();
            // `ideal I;` and `int i, j;` give no value yet.
            let has_value = tokens.rest().any(|token| token.kind() == Kind::Assign);
            Ok(if !has_value {
                Remainder::Done
            } else if word == "ideal" {
                Remainder::EvaluateIdeal
            } else {
                Remainder::Evaluate
            })
        }
        _ => {
            let is_assigned = tokens.peek().kind == Kind::Assign;
            let is_ideal = is_assigned
                && script.parser.scope.value(word).is_some_and(|(_, value)| value.shape == Shape::System);
            Ok(if is_ideal { Remainder::EvaluateIdeal } else { Remainder::Evaluate })
        }
    }
}

/// `matrix M[2][3] = a, b, c, d, e, f`, row by row. Entries that are left out are 0.
fn matrix(script: &mut Script) -> Result<Remainder, Fault> {
    let start = script.parser.tokens.advance().span.start;
    let Some((name, span)) = script.target() else { return Ok(Remainder::Done) };
    let sizes: Vec<usize> = name.split(['[', ']']).skip(1).filter_map(|size| size.parse().ok()).collect();
    let mut entries = script.parser.polynomials(Kind::End)?;
    let (&[height, width @ (1..)], whole) = (sizes.as_slice(), start..script.parser.tokens.text.len()) else {
        return Err(Fault::new(span, "expected the numbers of rows and columns, as in M[2][3]"));
    };
    let count = height.saturating_mul(width);
    if entries.len() > count {
        return Err(Fault::new(whole, format!("this has {} entries, and room for {count}", entries.len())));
    }
    script.parser.expand(start, |expander| expander.spend(count.saturating_mul(8)))?;
    entries.resize(count, Entry { terms: Vec::new(), span });
    script.define(Some(names::base(&name).to_owned()), whole, Value { shape: Shape::Table(width), entries });
    Ok(Remainder::Done)
}

/// `map f = R, s^2, s*t, t^2`, from the ring R to the current one.
fn map(script: &mut Script) -> Result<Remainder, Fault> {
    let start = script.parser.tokens.advance().span.start;
    let (Some((name, _)), Some(Some(source))) = (script.target(), script.parser.ring()) else {
        return Err(Fault::unevaluated(script.parser.since(start), "this map is not evaluated"));
    };
    script.parser.tokens.advance();
    script.parser.tokens.expect(Kind::Comma, "`,` and the images")?;
    let value = Value { shape: Shape::Map(source), entries: script.parser.polynomials(Kind::End)? };
    script.define(Some(name), start..script.parser.tokens.text.len(), value);
    Ok(Remainder::Done)
}

/// `ring r = 0, (x, y(1..3)), dp` or `ring r = QQ[x, y]`.
fn ring(script: &mut Script) -> Result<(), Fault> {
    let keyword = script.parser.tokens.advance().span;
    let (name, _) = script.target().ok_or_else(|| foreign_field(keyword, "`ring r = 0, (x, y, z), dp`"))?;
    script.name_ring(&name);
    field(script)?;
    let tokens = &mut script.parser.tokens;
    tokens.take(Kind::Comma);
    tokens.skip(&[Kind::Newline]);
    let Kind::Open(bracket) = tokens.kind() else { return indexed_variables(script) };
    tokens.advance();
    loop {
        indexed_variables(script)?;
        if !script.parser.tokens.take(Kind::Comma) {
            return script.parser.tokens.expect(Kind::Close(bracket), "`,` or a closing bracket");
        }
    }
}

fn field(script: &mut Script) -> Result<(), Fault> {
    let tokens = &mut script.parser.tokens;
    let start = tokens.start();
    let is_bracketed = tokens.take(Kind::Open(Bracket::Round));
    let word = tokens.word();
    tokens.advance();
    let mut parameters = Vec::new();
    while is_bracketed && tokens.take(Kind::Comma) {
        if !tokens.take(Kind::Number) {
            parameters.push(tokens.expect_name("a parameter")?);
        }
    }
    let is_closed = !is_bracketed || tokens.take(Kind::Close(Bracket::Round));
    let is_plain = matches!(word, "0" | "QQ" | "real" | "complex")
        || (matches!(word, "integer" | "ZZ") && !is_bracketed);
    if !(is_plain
        && is_closed
        && matches!(tokens.kind(), Kind::Comma | Kind::Open(Bracket::Square) | Kind::Newline))
    {
        return Err(foreign_field(script.parser.since(start), "0"));
    }
    // One parameter of `real` makes it complex too.
    if word == "complex" || (word == "real" && parameters.len() == 1) {
        bind_unit(script, parameters.first().map_or("i", |(name, _)| name));
        return Ok(());
    }
    for (name, span) in parameters {
        script.parser.bind_constant(&name, None, &span);
    }
    Ok(())
}

fn bind_unit(script: &mut Script, name: &str) {
    script.parser.bind_constant(name, Some(Coefficient::I), &script.parser.tokens.span());
}

fn minimal_polynomial(script: &mut Script) -> Result<(), Fault> {
    let tokens = script.parser.tokens.clone();
    let text: String =
        tokens.rest().skip(2).map(|token| token.word()).filter(|word| !["(", ")"].contains(word)).collect();
    let name = ["^2+1", "**2+1", "2+1"].iter().find_map(|ending| text.strip_suffix(ending));
    let value = |name| {
        script.parser.scope.value(name).and_then(|(_, value)| expand::value(&value.entries.first()?.terms))
    };
    match name.filter(|name| value(name) == Some(Coefficient::parameter(name))) {
        Some(name) => bind_unit(script, name),
        None => {
            return Err(Fault::new(
                tokens.start()..tokens.text.len(),
                "the only minimal polynomial that is read is i^2 + 1",
            ));
        }
    }
    Ok(())
}

/// `x`, `x(1..3)`, `x(1..2)(1..3)` or `x(1..2, 1..3)`.
fn indexed_variables(script: &mut Script) -> Result<(), Fault> {
    let parser = &mut script.parser;
    let (stem, span) = parser.tokens.expect_name("the name of a variable")?;
    let (mut ranges, mut widths) = (Vec::new(), Vec::new());
    while parser.tokens.take(Kind::Open(Bracket::Round)) {
        let before = ranges.len();
        while ranges.len() == before || parser.tokens.take(Kind::Comma) {
            let first = parser.small_integer()?;
            ranges
                .push([first, if parser.tokens.take(Kind::Range) { parser.small_integer()? } else { first }]);
        }
        parser.tokens.expect(Kind::Close(Bracket::Round), "`)`")?;
        widths.push(ranges.len() - before);
    }
    let span = parser.since(span.start);
    for indices in script.index_box(&ranges, stem.len(), &span)? {
        let (mut name, mut rest) = (stem.to_string(), indices.as_slice());
        for &width in &widths {
            name += &format!("[{}]", with_commas(&rest[..width]));
            rest = &rest[width..];
        }
        script.parser.scope.declare(&name, &span)?;
    }
    Ok(())
}
