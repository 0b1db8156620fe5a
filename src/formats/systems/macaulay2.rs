//! Macaulay2: a ring, whose variables may come in ranges, and an ideal.

use super::grammar::{Binding, Bracket, Constant, Dialect, EXP, Function, Kind, SQRT, Tokens, Tower, expand};
use super::script::{self, Blocks, Language, Remainder, Script, foreign_field, with_commas};
use crate::formats::source::{Fault, Source, Span};
use crate::system::{Format, System};

const LANGUAGE: Language = Language {
    dialect: Dialect {
        line_comments: &["--"],
        block_comment: Some(["-*", "*-"]),
        quotes: &["///", "\""],
        equals_assigns: true,
        imaginary: &["ii"],
        constants: &[(Constant::Pi, &["pi"])],
        tower: Tower::Left,
        functions: &[
            SQRT,
            EXP,
            (Function::Complex, &["toCC"]),
            (Function::List, &["flatten", "entries", "toList", "join", "gens", "trim", "radical"]),
            (Function::Map, &["map"]),
            (Function::Matrix, &["matrix"]),
            (Function::Transpose, &["transpose"]),
            (Function::GenericMatrix, &["genericMatrix"]),
            (Function::GenericSymmetricMatrix, &["genericSymmetricMatrix"]),
            (Function::Minors, &["minors"]),
            (Function::Determinant, &["det", "determinant"]),
            (Function::ToricIdeal, &["toricMarkov", "toricGroebner", "toricIdeal"]),
            (Function::LatticeIdeal, &["toBinomial"]),
            (Function::Kernel, &["ker", "kernel"]),
            (Function::Ideal, &["ideal", "polySystem"]),
            (Function::Saturation, &["saturate"]),
            (Function::Solver, &["witnessSet", "solveSystem"]),
        ],
        ..Dialect::plain(Format::Macaulay2)
    },
    lines_end_statements: true,
    special,
    declarators: &[],
    harmless: &[
        "restart",
        "needsPackage",
        "loadPackage",
        "debug",
        "print",
        "use",
        "exit",
        "quit",
        "clearAll",
    ],
    control: &["for", "while", "if"],
    blocks: Blocks::Bracketed,
    example: "I = ideal(x*z - y^2, y - x^2)",
    listing: r#"print("QQ" | toString(new Array from gens ring @) | "; " | toString @)"#,
};

/// Options of a ring that make it something other than a ring of polynomials.
const NONCOMMUTATIVE: [&str; 2] = ["SkewCommutative", "WeylAlgebra"];

pub(super) fn parse(source: &Source) -> Result<System, Fault> {
    script::parse(source, &LANGUAGE)
}

fn special(script: &mut Script) -> Result<Remainder, Fault> {
    let statement = script.parser.tokens.clone();
    if statement.word() == "end" {
        return Ok(Remainder::EndOfInput);
    }
    let target = script.target();
    let tokens = script.parser.tokens.clone();
    let ring = script.parser.ring();
    let is_field =
        ring == Some(None) || matches!(tokens.word().split('_').next(), Some("QQ" | "ZZ" | "RR" | "CC"));
    let is_finite =
        |token: Tokens| token.word() == "GF" || (token.word() == "ZZ" && token.peek().kind == Kind::Divide);
    let has_variables = tokens.rest().any(|token| token.kind() == Kind::Open(Bracket::Square));
    let is_quotient = ring.is_some() && tokens.peek().kind == Kind::Divide;
    if (is_field || ring.is_some()) && tokens.peek().kind == Kind::End {
        target.inspect(|(name, _)| script.bind(name, Binding::Ring(ring.flatten())));
    } else if !(has_variables || is_quotient || tokens.rest().any(is_finite)) {
        script.parser.tokens = statement;
        return Ok(Remainder::Evaluate);
    } else if script.parser.function().is_some() {
        // A ring that is declared inside a call has no name to go by.
        return Err(Fault::new(
            tokens.span(),
            "declare each ring in a statement of its own, as in S = QQ[s,t]",
        ));
    } else if script.begin_ring() {
        // A field that is not defined, as in k[x, y], is that of the reader.
        let is_open = matches!(tokens.word(), "k" | "K" | "kk") && !script.parser.scope.knows(tokens.word());
        if !(is_field || is_open) || tokens.peek().kind != Kind::Open(Bracket::Square) {
            let end = tokens.rest().find(|token| token.kind() == Kind::Open(Bracket::Square));
            return Err(foreign_field(
                tokens.start()..end.map_or(tokens.text.len(), |end| end.start()),
                "QQ",
            ));
        }
        script.parser.tokens.advance_by(2);
        variables(script)?;
        target.inspect(|(name, _)| script.name_ring(name));
    }
    Ok(Remainder::Done)
}

/// From after the `[` of a ring to the end of the statement.
fn variables(script: &mut Script) -> Result<(), Fault> {
    let is_braced = script.parser.tokens.take(Kind::Open(Bracket::Curly));
    loop {
        let tokens = &mut script.parser.tokens;
        tokens.skip(&[Kind::Newline]);
        let is_option = tokens.rest().nth(1).is_some_and(|token| token.word() == "=>");
        if is_option && (NONCOMMUTATIVE.contains(&tokens.word()) || tokens.word() == "Variables") {
            return Err(Fault::new(
                tokens.span(),
                "this option is not read; list the variables, which must commute",
            ));
        } else if is_option {
            tokens.skip_argument();
        } else if !matches!(tokens.kind(), Kind::Close(_)) {
            range(script)?;
        }
        let tokens = &mut script.parser.tokens;
        if is_braced {
            tokens.take(Kind::Close(Bracket::Curly));
        }
        if !tokens.take(Kind::Comma) {
            tokens.expect(Kind::Close(Bracket::Square), "`,` or `]`")?;
            return match tokens.kind() {
                Kind::End => Ok(()),
                _ => Err(Fault::new(
                    tokens.start()..tokens.text.len(),
                    "a quotient or a tower of rings is not read; write one ring and an ideal",
                )),
            };
        }
    }
}

/// A variable such as `x_(1,2)`, in its parts.
struct Indexed {
    stem: String,
    indices: Vec<i64>,
    is_braced: bool,
}

impl Indexed {
    fn name(&self, indices: &[i64]) -> String {
        let (stem, list) = (&self.stem, with_commas(indices));
        match indices {
            [] => stem.clone(),
            [index] if *index >= 0 => format!("{stem}_{list}"),
            _ if self.is_braced => format!("{stem}_{{{list}}}"),
            _ => format!("{stem}_({list})"),
        }
    }
}

/// One variable, or `a..d`, `x1..x4` or `x_(1,1)..x_(2,3)`, whose last index changes fastest.
fn range(script: &mut Script) -> Result<(), Fault> {
    let start = script.parser.tokens.start();
    let first = endpoint(script)?;
    let last = if script.parser.tokens.take(Kind::Range) { Some(endpoint(script)?) } else { None };
    let span = script.parser.since(start);
    let names = match last {
        None => vec![first.name(&first.indices)],
        Some(last) if first.indices.is_empty() && last.indices.is_empty() => {
            symbol_range(script, &first.stem, &last.stem, &span)?
        }
        Some(last) if first.stem == last.stem && first.indices.len() == last.indices.len() => {
            let ranges: Vec<[i64; 2]> =
                first.indices.iter().zip(&last.indices).map(|(&first, &last)| [first, last]).collect();
            script
                .index_box(&ranges, first.stem.len(), &span)?
                .iter()
                .map(|indices| first.name(indices))
                .collect()
        }
        Some(_) => return Err(Fault::new(span, "the ends of a range must differ only in their indices")),
    };
    names.iter().try_for_each(|name| script.parser.scope.declare(name, &span).map(drop))
}

fn symbol_range(script: &mut Script, first: &str, last: &str, span: &Span) -> Result<Vec<String>, Fault> {
    // Macaulay2 numbers a to z, then A to Z, then x0, x1 and so on.
    let letters = || ('a'..='z').chain('A'..='Z').map(String::from);
    let place = |name: &str| match letters().position(|letter| letter == name) {
        Some(place) => Some(place as i64),
        None => name
            .strip_prefix('x')
            .filter(|digits| *digits == "0" || !digits.starts_with('0'))?
            .parse::<u32>()
            .ok()
            .map(|number| 52 + i64::from(number)),
    };
    let Some((first, last)) = place(first).zip(place(last)) else {
        return Err(Fault::new(
            span.clone(),
            "a range runs between letters, as a..d, or between indices, as y_1..y_4",
        ));
    };
    let name =
        |place: &Vec<i64>| letters().nth(place[0] as usize).unwrap_or_else(|| format!("x{}", place[0] - 52));
    Ok(script.index_box(&[[first, last]], 1, span)?.iter().map(name).collect())
}

fn endpoint(script: &mut Script) -> Result<Indexed, Fault> {
    let parser = &mut script.parser;
    if matches!(parser.tokens.word(), "symbol" | "global" | "local")
        && parser.tokens.peek().kind == Kind::Name
    {
        parser.tokens.advance();
    }
    parser.tokens.skip(&[Kind::Newline]);
    let (word, start) = (parser.tokens.word(), parser.tokens.start());
    let Some((stem, index)) = word.split_once('_').filter(|_| parser.tokens.kind() == Kind::Name) else {
        let stem = parser.tokens.expect_name("the name of a variable")?.0.into_owned();
        return Ok(Indexed { stem, indices: Vec::new(), is_braced: false });
    };
    // The indices may be expressions, as in x_n or x_(m,n-1), so they are read again as such.
    parser.tokens.current.span.end = start + stem.len() + 1;
    parser.tokens.advance();
    let indices = match parser.tokens.kind() {
        Kind::Open(bracket) => {
            parser.tokens.advance();
            let mut indices = vec![parser.small_integer()?];
            while parser.tokens.take(Kind::Comma) {
                indices.push(parser.small_integer()?);
            }
            parser.tokens.expect(Kind::Close(bracket), "a closing bracket")?;
            indices
        }
        _ => {
            let named = parser
                .scope
                .value(index)
                .and_then(|(_, value)| expand::integer(&value.entries.first()?.terms));
            let is_symbol = index.starts_with(char::is_alphabetic) && !parser.scope.knows(index);
            if is_symbol && parser.tokens.peek().kind != Kind::Range {
                parser.tokens.advance();
                return Ok(Indexed { stem: word.to_owned(), indices: Vec::new(), is_braced: false });
            }
            let value = index.parse().ok().or(named.and_then(|value| i32::try_from(value).ok()));
            parser.tokens.advance();
            vec![
                value
                    .ok_or_else(|| {
                        parser.fault_since(start, "an index must be an integer, or the name of one")
                    })?
                    .into(),
            ]
        }
    };
    let is_braced = parser.tokens.previous.kind == Kind::Close(Bracket::Curly);
    Ok(Indexed { stem: stem.to_owned(), indices, is_braced })
}
