//! The native input format: optional `variables:` and `parameters:` lines, then equations or a `superpotential:`.

use super::grammar::{Checkpoint, Dialect, Entry, Kind, Parser, expand, names};
use super::superpotential;
use crate::formats::source::{Fault, Source, quoted};
use crate::system::{Coefficient, Equation, System};

const SEPARATORS: [Kind; 3] = [Kind::Newline, Kind::Semicolon, Kind::Comma];

pub(super) struct Reading {
    pub(super) system: System,
    /// Whether the text could be another program's as well; see [`Parser::is_loose`].
    pub(super) is_loose: bool,
}

pub(super) fn parse(source: &Source) -> Result<Reading, Fault> {
    let mut parser = Parser::new(source, &Dialect::NATIVE);
    parser.skip_title(|_| false);
    let mut reader = Reader { parser, equations: Vec::new(), previous: None };
    reader.statements()?;
    let Reader { parser, equations, .. } = reader;
    Ok(Reading { is_loose: parser.is_loose, system: parser.finish(equations)? })
}

/// Reads `name:`, if that comes next.
pub(super) fn heading(parser: &mut Parser) -> Option<String> {
    let tokens = &mut parser.tokens;
    if (tokens.kind(), tokens.peek().kind) != (Kind::Name, Kind::Colon) {
        return None;
    }
    let word = tokens.word().to_lowercase();
    tokens.advance_by(2);
    Some(word)
}

/// Names separated by commas or spaces. A line that ends in a comma goes on, if names follow.
pub(super) fn declaration(parser: &mut Parser) -> Result<(), Fault> {
    loop {
        let (name, span) = parser.tokens.expect_name("the name of a variable")?;
        if parser.scope.bindings.contains_key(&*name) {
            return Err(Fault::new(span, "this name is a parameter already"));
        }
        parser.scope.declare(&name, &span)?;
        let tokens = &mut parser.tokens;
        match tokens.kind() {
            Kind::Newline | Kind::Semicolon | Kind::End => return Ok(()),
            Kind::Comma => {
                tokens.skip(&[Kind::Comma]);
                let mut ahead = tokens.clone();
                ahead.skip(&[Kind::Comma, Kind::Newline]);
                let mut line = ahead.clone();
                if tokens.kind() != Kind::Name {
                    line.skip(&[Kind::Name, Kind::Comma]);
                    if ahead.kind() != Kind::Name
                        || !matches!(line.kind(), Kind::Newline | Kind::Semicolon | Kind::End)
                    {
                        return Ok(());
                    }
                }
                *tokens = ahead;
            }
            _ => {}
        }
    }
}

/// Names as in a [`declaration`], each of which may have `= VALUE`.
pub(super) fn parameters(parser: &mut Parser) -> Result<(), Fault> {
    let lines_continue = std::mem::replace(&mut parser.lines_continue, false);
    loop {
        let (name, span) = parser.tokens.expect_name("the name of a parameter")?;
        if parser.scope.knows(&name) {
            return Err(Fault::new(span, "this name is declared twice"));
        }
        let mut value = None;
        if parser.tokens.kind() == Kind::Equals {
            let start = parser.tokens.advance().span.end;
            let known = parser.scope.variables.len();
            value = expand::value(&parser.sum()?).filter(|_| parser.scope.variables.len() == known);
            if value.is_none() {
                let cause = "the value of a parameter is made of numbers, and of the parameters before it";
                return Err(parser.fault_since(start, cause));
            }
            if parser.is_between_digits() {
                return Err(parser.decimal_comma());
            }
        }
        parser.bind_constant(&name, value, &span);
        // After a comma at the end of the line, `y = x^2` could be a parameter or an equation.
        if parser.tokens.kind() == Kind::Comma && parser.tokens.peek().kind == Kind::Name {
            parser.tokens.advance();
        } else if parser.tokens.kind() == Kind::Comma && parser.tokens.peek().kind == Kind::Newline {
            let cause = "remove this comma; further parameters go on a `parameters:` line of their own";
            return Err(Fault::new(parser.tokens.span(), cause));
        } else if parser.tokens.kind() != Kind::Name {
            parser.lines_continue = lines_continue;
            return Ok(());
        }
    }
}

/// A text that is one `NAME = VALUE`.
pub(super) fn setting(source: &Source) -> Result<(String, Coefficient), Fault> {
    let mut parser = Parser::new(source, &Dialect::NATIVE);
    let name = parser.tokens.expect_name("a name")?.0.into_owned();
    parser.tokens.expect(Kind::Equals, "a single name")?;
    let value = expand::value(&parser.sum()?).filter(|_| parser.scope.variables.is_empty());
    parser.tokens.expect(Kind::End, "one value, with a point in a decimal")?;
    Ok((name, value.ok_or_else(|| Fault::new(0..0, "a value is a constant, such as 3/4, 1e-5 or sqrt(2)"))?))
}

struct Reader<'a> {
    parser: Parser<'a>,
    equations: Vec<Equation>,
    previous: Option<Previous<'a>>,
}

/// The last equation.
struct Previous<'a> {
    start: Checkpoint<'a>,
    /// The token that ends it.
    separator: Kind,
    /// Present if that is a comma between digits.
    decimal_comma: Option<Fault>,
}

impl<'a> Reader<'a> {
    fn statements(&mut self) -> Result<(), Fault> {
        let mut has_superpotential = false;
        loop {
            let is_apart = self.skip_separators();
            if self.parser.tokens.kind() == Kind::End {
                return Ok(());
            }
            let span = self.parser.tokens.span();
            let refuse = |cause: &str| Err(Fault::new(span.clone(), cause));
            let has_content = has_superpotential || !self.equations.is_empty();
            match heading(&mut self.parser).as_deref() {
                Some("variables") if has_content || self.parser.scope.is_declared => {
                    return refuse("`variables:` may stand only once, before everything else");
                }
                Some("variables") => {
                    declaration(&mut self.parser)?;
                    continue;
                }
                Some("parameters") if has_content => {
                    return refuse("`parameters:` must stand before the equations");
                }
                Some("parameters") => parameters(&mut self.parser)?,
                Some("superpotential") if has_content => {
                    return refuse("a file holds either equations or one superpotential");
                }
                Some("superpotential") => {
                    self.superpotential(span.start)?;
                    has_superpotential = true;
                }
                Some(_) => {
                    return refuse("the only headings are `variables:`, `parameters:` and `superpotential:`");
                }
                None if has_superpotential => return refuse("nothing may follow the superpotential"),
                None => self.equation(is_apart)?,
            }
            let tokens = &mut self.parser.tokens;
            // A formula in a paper ends with its sentence.
            if tokens.word() == "." && matches!(tokens.peek().kind, Kind::Newline | Kind::End) {
                tokens.advance();
            }
            match tokens.kind() {
                Kind::Newline | Kind::Semicolon | Kind::Comma | Kind::End => {}
                Kind::Close(_) => return Err(Fault::new(tokens.span(), "this bracket was never opened")),
                _ => return Err(tokens.unexpected("the end of the line, `;` or `,`")),
            }
        }
    }

    /// Returns whether there was more than a line break.
    fn skip_separators(&mut self) -> bool {
        let tokens = &mut self.parser.tokens;
        tokens.skip(&[Kind::Newline]);
        let is_apart = SEPARATORS.contains(&tokens.kind());
        tokens.skip(&SEPARATORS);
        is_apart
    }

    fn superpotential(&mut self, keyword: usize) -> Result<(), Fault> {
        let parser = &mut self.parser;
        parser.signs_continue_until = usize::MAX;
        parser.tokens.skip(&[Kind::Newline]);
        superpotential::skip_heading(&mut parser.tokens);
        let start = parser.tokens.start();
        let potential = Entry { terms: parser.sum()?, span: parser.since(start) };
        self.equations = parser.derivatives(&potential, parser.source.line(keyword))?;
        Ok(())
    }

    fn equation(&mut self, is_apart: bool) -> Result<(), Fault> {
        let mut start = self.parser.checkpoint();
        let first = self.parser.tokens.clone();
        let mut entry = self.parser.equation()?;
        // A single term makes the set empty. Where it looks like a piece of its neighbour, cut off by a decimal
        // comma or a line break, that answer would be a misreading.
        let has_single =
            entry.terms.len() == 1 || self.equations.last().is_some_and(|last| last.terms.len() == 1);
        match self.previous.take() {
            Some(Previous { decimal_comma: Some(fault), .. }) if has_single => return Err(fault),
            Some(Previous { decimal_comma: Some(fault), .. }) => self.parser.notes.once("comma", || {
                let line = self.parser.source.line(fault.span.start);
                format!("the comma between digits on line {line} is read as the end of an equation")
            }),
            Some(Previous { start: above, separator: Kind::Newline, .. })
                if has_single && !is_apart && matches!(first.kind(), Kind::Plus | Kind::Minus) =>
            {
                entry = self.joined(&above, entry)?;
                start = above;
            }
            // A product without signs can be broken anywhere.
            Some(Previous { separator: Kind::Newline, .. })
                if has_single && !is_apart && self.parser.is_loose && !self.parser.has_times =>
            {
                let line = self.parser.source.line(entry.span.start);
                self.parser.notes.once("apart", || {
                    format!("line {line} is read as a new equation, not as the rest of a product")
                });
            }
            _ => {}
        }
        let parser = &mut self.parser;
        if self.equations.is_empty() && !parser.scope.is_declared {
            note_first_equation(parser, &entry, superpotential::has_heading(&first));
        }
        self.equations.extend(parser.equations(vec![entry]));
        let decimal_comma = parser.is_between_digits().then(|| parser.decimal_comma());
        self.previous = Some(Previous { start, separator: parser.tokens.kind(), decimal_comma });
        Ok(())
    }

    /// Reads the equation above once more, with `rest` as its continuation.
    fn joined(&mut self, above: &Checkpoint<'a>, rest: Entry) -> Result<Entry, Fault> {
        let parser = &mut self.parser;
        parser.restore(above);
        parser.signs_continue_until = rest.span.start + 1;
        let start = parser.tokens.start();
        parser.expand(start, |expander| expander.spend(rest.span.end - start))?;
        let whole =
            parser.equation().ok().filter(|whole| whole.terms.len() == 2 && whole.span.end == rest.span.end);
        let Some(whole) = whole else {
            let cause = "this line may be a new equation or the rest of the one above; \
                         end that line with the sign to continue it, or with `;` to close it";
            return Err(Fault::new(rest.span, cause));
        };
        let line = parser.source.line(rest.span.start);
        parser.notes.once("wrapped", || format!("line {line} is read as the rest of the equation above it"));
        self.equations.pop();
        Ok(whole)
    }
}

/// A first line that is an equation may have been meant as something else.
fn note_first_equation(parser: &mut Parser, entry: &Entry, has_heading: bool) {
    let text = &parser.source.text[entry.span.clone()];
    if has_heading {
        parser.notes.once("heading", || {
            "the left side is read as a variable; a superpotential needs `--from superpotential`".to_owned()
        });
    } else if text.trim_start_matches(['-', ' ']).split('-').all(names::is_word) {
        parser.notes.once("title", || {
            format!("{} is read as an equation; a title needs `#` before it", quoted(text))
        });
    }
}
