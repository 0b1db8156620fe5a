//! An ideal as a paper writes it: `I = ⟨f, g⟩ ⊂ k[x, y]`, `V(f, g)` or `k[x, y]/(f, g)`.

use crate::formats::limits::admit_implied;
use crate::formats::source::{Fault, Span, quoted};
use crate::formats::systems::grammar::{Bracket, Kind, Parser, Tokens};

/// Fields of characteristic 0, or of none in particular, without their fonts.
const FIELDS: [&str; 15] =
    ["k", "K", "C", "Q", "R", "CC", "QQ", "RR", "ℂ", "ℚ", "ℝ", "𝕜", "𝕂", r"\Bbbk", r"\C"];
const FONTS: [&str; 6] = [r"\mathbb", r"\mathbf", r"\mathcal", r"\mathfrak", "{", "}"];
const INCLUSIONS: [&str; 5] = [r"\subset", r"\subseteq", "⊂", "⊆", r"\lhd"];
const DOTS: [&str; 4] = [r"\ldots", r"\dots", r"\cdots", "…"];

fn skip_fonts(tokens: &mut Tokens) {
    while FONTS.contains(&tokens.word()) {
        tokens.advance();
    }
}

/// Moves past a name and its font, and returns it.
fn symbol<'a>(tokens: &mut Tokens<'a>) -> &'a str {
    let has_font = FONTS[..4].contains(&tokens.word());
    if has_font {
        skip_fonts(tokens);
    }
    let word = tokens.word();
    tokens.advance();
    if has_font && tokens.word() == "}" {
        tokens.advance();
    }
    word
}

/// If all that is left is one list of generators, returns the inside of its brackets. Its ring declares the variables.
pub(super) fn generators(parser: &mut Parser) -> Result<Option<Span>, Fault> {
    let mut tokens = parser.tokens.clone();
    let mut ahead = tokens.clone();
    let name = symbol(&mut ahead);
    let is_named = matches!(ahead.kind(), Kind::Equals | Kind::Assign) && !parser.scope.knows(name);
    if is_named {
        ahead.advance();
        ahead.skip(&[Kind::Newline]);
        tokens = ahead;
    }
    let mut ring = quotient_ring(&mut tokens);
    ahead = tokens.clone();
    let head = symbol(&mut ahead);
    let has_head = matches!(head, "V" | "Z" | "ideal" | "Ideal") && !parser.scope.knows(head);
    if has_head {
        tokens = ahead;
    }
    let is_angled = tokens.kind() == Kind::Less;
    let Some((inside, has_comma, has_sum)) = brackets(&mut tokens) else { return Ok(None) };
    if INCLUSIONS.contains(&tokens.word()) && ring.is_none() {
        tokens.advance();
        ring = Some(tokens.clone());
        tokens = tokens.rest().find(|token| token.kind() == Kind::Close(Bracket::Square)).unwrap_or(tokens);
        tokens.advance();
    }
    // In `V(x - y)` and `J = (x - y)` the name can be nothing else, since those would have three terms or a factor V.
    let is_ideal = has_sum && (has_head || (is_named && name.starts_with(['I', 'J'])));
    let is_all = tokens.rest().all(|token| matches!(token.word(), "." | "," | ";"));
    if !(is_all && (has_comma || is_angled || is_ideal || ring.is_some())) {
        return Ok(None);
    }
    if let Some(ring) = ring.filter(|_| !parser.scope.is_declared) {
        parser.tokens = ring;
        declare_ring(parser)?;
    }
    Ok(Some(inside))
}

/// Moves past `k[x, y]/`, if that comes next, and returns its start.
fn quotient_ring<'a>(tokens: &mut Tokens<'a>) -> Option<Tokens<'a>> {
    let is_field =
        |token: &Tokens| matches!(token.kind(), Kind::Name | Kind::Other) || FONTS.contains(&token.word());
    let mut end = tokens.rest().take(8).find(|token| !is_field(token))?;
    (end.advance().kind == Kind::Open(Bracket::Square)).then_some(())?;
    end.skip_arguments();
    end.advance();
    end.take(Kind::Divide).then(|| std::mem::replace(tokens, end))
}

/// Moves past a pair of brackets. Returns their inside, and whether that has a comma and a sum outside other brackets.
fn brackets(tokens: &mut Tokens) -> Option<(Span, bool, bool)> {
    let open = tokens.advance();
    let close = match open.kind {
        Kind::Less => Kind::Greater,
        Kind::Open(bracket) => Kind::Close(bracket),
        _ => return None,
    };
    let (mut depth, mut has_comma, mut has_sum) = (0usize, false, false);
    loop {
        let token = tokens.advance();
        match token.kind {
            kind if kind == close && depth == 0 => {
                return Some((open.span.end..token.span.start, has_comma, has_sum));
            }
            Kind::End => return None,
            Kind::Open(_) => depth += 1,
            Kind::Close(_) => depth = depth.checked_sub(1)?,
            kind if depth == 0 => {
                has_comma |= kind == Kind::Comma;
                has_sum |= matches!(kind, Kind::Plus | Kind::Minus);
            }
            _ => {}
        }
    }
}

/// Reads `k[x, y]` or `\mathbb{C}[x_1, \ldots, x_4]`.
pub(in crate::formats::systems) fn declare_ring(parser: &mut Parser) -> Result<(), Fault> {
    parser.tokens.skip(&[Kind::Newline]);
    let start = parser.tokens.start();
    if !(FIELDS.contains(&symbol(&mut parser.tokens)) && parser.tokens.take(Kind::Open(Bracket::Square))) {
        let cause = "expected a ring over the complex numbers or the rationals, such as Q[x, y]; \
                     the answers can differ in positive characteristic";
        return Err(parser.fault_since(start, cause));
    }
    loop {
        let is_range = DOTS.contains(&parser.tokens.word());
        if is_range {
            parser.tokens.advance();
            parser.tokens.take(Kind::Comma);
        }
        let (name, span) = parser.tokens.expect_name("the name of a variable")?;
        if is_range {
            declare_range(parser, &name, &span)?;
        }
        parser.scope.declare(&name, &span)?;
        if !parser.tokens.take(Kind::Comma) {
            return parser.tokens.expect(Kind::Close(Bracket::Square), "`,` or `]`");
        }
    }
}

/// Declares the names between the one before the dots and `last`.
fn declare_range(parser: &mut Parser, last: &str, span: &Span) -> Result<(), Fault> {
    let parts = |name: &str| {
        let plain = name.replace(['{', '}'], "");
        let stem = plain.trim_end_matches(|c: char| c.is_ascii_digit());
        Some((stem.to_owned(), plain[stem.len()..].parse::<usize>().ok()?))
    };
    let ends = parser.scope.variables.last().and_then(|first| parts(first)).zip(parts(last));
    let Some(((stem, first), (_, last))) = ends.filter(|(first, last)| first.0 == last.0 && first.1 < last.1)
    else {
        return Err(Fault::new(
            span.clone(),
            format!("the dots before {} are not clear; list the variables", quoted(last)),
        ));
    };
    let fault = |cause| Fault::new(span.clone(), cause);
    admit_implied(
        (last - first).saturating_add(parser.scope.variables.len()),
        "variables",
        parser.source.text.len(),
    )
    .map_err(fault)?;
    parser.expander.spend((last - first) * (1 + stem.len() / 8)).map_err(fault)?;
    (first + 1..last).try_for_each(|index| parser.scope.declare(&format!("{stem}{index}"), span).map(drop))
}
