//! Finds the system in a program of a computer algebra system, without running it.
//!
//! Declarations, and assignments of polynomials and lists, are evaluated in order. Any other statement is
//! passed over with a note, unless it could add to the system or change it: then the input is refused.

mod choice;
mod effects;
mod statements;

use super::grammar::{Binding, Dialect, Entry, Function, Kind, Parser, Shape, Tokens, Value, expand};
use crate::formats::limits::admit_implied;
use crate::formats::source::{Fault, Source, Span};
use crate::system::System;
use crate::system::polynomial::Term;

/// What a format adds to its [`Dialect`], to be read as a program.
#[derive(Clone, Copy)]
pub(super) struct Language {
    pub(super) dialect: Dialect,
    /// Whether a line break ends a statement that is complete.
    pub(super) lines_end_statements: bool,
    /// Reads a statement that only this language has. The script's tokens are those of the statement.
    pub(super) special: fn(&mut Script) -> Result<Remainder, Fault>,
    /// The words that declare variables. A statement with one is never passed over.
    pub(super) declarators: &'static [&'static str],
    /// The first words of statements that cannot matter.
    pub(super) harmless: &'static [&'static str],
    /// The first words of loops, conditions and definitions of functions.
    pub(super) control: &'static [&'static str],
    pub(super) blocks: Blocks,
    /// What a system looks like.
    pub(super) example: &'static str,
}

/// How far the body of a control statement reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Blocks {
    /// It is part of the statement.
    Bracketed,
    Indented,
    /// To a closing word, which is not looked for.
    Worded,
}

/// What is left to do after [`Language::special`].
pub(super) enum Remainder {
    Done,
    /// The rest of the statement is an assignment or an expression.
    Evaluate,
    /// Likewise, and its value is an ideal.
    EvaluateIdeal,
    EndOfInput,
}

/// A value that a statement gives.
struct Definition {
    name: Option<String>,
    span: Span,
    /// In the scope's values.
    place: usize,
}

/// A statement that was not evaluated, and why.
struct Skipped {
    span: Span,
    fault: Fault,
}

pub(super) struct Script<'a> {
    pub(super) parser: Parser<'a>,
    language: &'a Language,
    definitions: Vec<Definition>,
    skipped: Vec<Skipped>,
    has_ring: bool,
    is_in_block: bool,
    /// Why nothing more is evaluated.
    halt: Option<&'static str>,
}

pub(super) fn parse(source: &Source, language: &Language) -> Result<System, Fault> {
    let mut parser = Parser::new(source, &language.dialect);
    parser.skip_title(|word| {
        let lists = [language.declarators, language.harmless, language.control];
        lists.iter().any(|words| words.contains(&word)) || language.dialect.function(word).is_some()
    });
    let mut tokens = parser.tokens.clone();
    let (definitions, skipped) = (Vec::new(), Vec::new());
    let mut script =
        Script { parser, language, definitions, skipped, has_ring: false, is_in_block: false, halt: None };
    while let Some(span) = statements::next(&mut tokens, language)? {
        script.parser.tokens = Tokens::new(&source.text, span.clone(), &language.dialect);
        if !script.statement(span)? {
            break;
        }
    }
    script.choose()
}

impl Script<'_> {
    /// Returns whether the input goes on.
    fn statement(&mut self, span: Span) -> Result<bool, Fault> {
        statements::skip_prompt(&mut self.parser.tokens);
        let tokens = self.parser.tokens.clone();
        if tokens.kind() == Kind::End {
            return Ok(true);
        }
        if tokens.rest().all(|token| token.kind() == Kind::Number) && tokens.word() != "0" {
            let cause = "these numbers look like exponents or indices that were printed on a line of their own; \
                         print the system on one line, with `toString` in Macaulay2";
            return Err(Fault::new(span, cause));
        }
        let is_keyword = |words: &[&str]| {
            words.contains(&tokens.word())
                && !self.parser.scope.knows(tokens.word())
                && tokens.peek().kind != Kind::Assign
        };
        let (is_control, is_harmless) =
            (is_keyword(self.language.control), is_keyword(self.language.harmless));
        self.is_in_block = is_control
            || match self.language.blocks {
                Blocks::Bracketed => false,
                Blocks::Indented => self.is_in_block && !tokens.text[..span.start].ends_with('\n'),
                Blocks::Worded => self.is_in_block,
            };
        let block = self
            .is_in_block
            .then_some("loops, conditions and functions are not run; write out the equations");
        if let Some(cause) = self.halt.or(block) {
            return if is_harmless {
                Ok(true)
            } else {
                self.pass_over(Fault::new(span, cause)).map(|()| true)
            };
        }
        let is_ideal = match (self.language.special)(self)? {
            Remainder::Done => return Ok(true),
            Remainder::EndOfInput => return Ok(false),
            Remainder::Evaluate => false,
            Remainder::EvaluateIdeal => true,
        };
        let checkpoint = self.parser.checkpoint();
        if is_harmless {
            return self.salvage().map(|_| true);
        }
        if let Err(fault) = self.evaluate(is_ideal)? {
            self.parser.restore(&checkpoint);
            if self.salvage()? {
                self.parser.tokens = tokens;
                self.skip(fault)?;
            } else {
                self.pass_over(fault)?;
            }
        }
        Ok(true)
    }

    /// Reads `name =`, if that comes next.
    pub(super) fn target(&mut self) -> Option<(String, Span)> {
        let tokens = &mut self.parser.tokens;
        let mut ahead = tokens.clone();
        let (name, span) = ahead.expect_name("").ok()?;
        // A paper writes I = ⟨f, g⟩.
        let names_list = ahead.kind() == Kind::Equals
            && matches!(ahead.peek().kind, Kind::Less)
            && ahead.take(Kind::Equals);
        if !(names_list || ahead.take(Kind::Assign)) {
            return None;
        }
        ahead.skip(&[Kind::Newline]);
        *tokens = ahead;
        Some((name.into_owned(), span))
    }

    /// An assignment or an expression. The inner fault is one that may be passed over.
    fn evaluate(&mut self, is_ideal: bool) -> Result<Result<(), Fault>, Fault> {
        let start = self.parser.tokens.start();
        let target = self.target();
        let parser = &mut self.parser;
        if target.is_none()
            && parser.tokens.peek().kind == Kind::End
            && parser.scope.bindings.contains_key(parser.tokens.word())
        {
            return Ok(Ok(()));
        }
        let mut values = match parser.values(Kind::End) {
            Ok(values) if values.is_empty() => return Ok(Err(parser.tokens.unexpected("a value"))),
            Ok(values) => values,
            Err(fault) => return Ok(Err(fault)),
        };
        let span = parser.since(start);
        if let Some((name, at)) = &target {
            self.refuse_change(name, at)?;
        }
        if is_ideal || (target.is_some() && values.len() > 1) {
            let list = Value::joined(values);
            values = vec![Value { shape: if is_ideal { Shape::System } else { list.shape }, ..list }];
        }
        for value in values {
            self.define(target.as_ref().map(|(name, _)| name.clone()), span.clone(), value);
        }
        Ok(Ok(()))
    }

    fn define(&mut self, name: Option<String>, span: Span, value: Value) {
        let place = self.parser.scope.store(name.as_deref(), value);
        self.definitions.push(Definition { name, span, place });
    }

    /// Takes the system from inside a statement that is not understood as a whole, as in `print(solve(…))` or
    /// `degree ideal(…)`. Returns whether there was one.
    fn salvage(&mut self) -> Result<bool, Fault> {
        let checkpoint = self.parser.checkpoint();
        let statement = self.parser.tokens.clone();
        self.target();
        let parser = &mut self.parser;
        while !matches!(parser.function(), Some(Function::Ideal | Function::Solver)) {
            let is_wrapper = match parser.tokens.kind() {
                Kind::Name => !parser.scope.knows(parser.tokens.word()) && parser.function().is_none(),
                kind => matches!(kind, Kind::Open(_) | Kind::Newline) || parser.tokens.word() == "@",
            };
            if !is_wrapper {
                parser.restore(&checkpoint);
                return Ok(false);
            }
            parser.tokens.advance();
        }
        let (start, is_solver) = (parser.tokens.start(), parser.function() == Some(Function::Solver));
        match parser.list() {
            Ok(value)
                if is_solver || parser.tokens.rest().all(|token| matches!(token.kind(), Kind::Close(_))) =>
            {
                let (span, rest) = (parser.since(start), parser.tokens.clone());
                if let Some(second) =
                    rest.rest().find(|token| token.dialect.function(token.word()) == Some(Function::Solver))
                {
                    return Err(Fault::new(second.span(), "a statement may hold only one system"));
                }
                self.define(None, span, value);
                self.parser.tokens = statement;
                Ok(true)
            }
            Err(fault) if is_solver => Err(fault),
            _ => {
                parser.restore(&checkpoint);
                Ok(false)
            }
        }
    }

    /// Starts the declaration of a ring. Returns whether it is the first, which is the only one that is read.
    pub(super) fn begin_ring(&mut self) -> Result<bool, Fault> {
        const CAUSE: &str = "only one ring is read, and this is in a second one, or in a quotient";
        if !std::mem::replace(&mut self.has_ring, true) && self.parser.scope.variables.is_empty() {
            self.parser.scope.is_declared = true;
            return Ok(true);
        }
        let tokens = &self.parser.tokens;
        let span = tokens.start()..tokens.text.len();
        let entries = self.parser.scope.values.iter().flat_map(|value| &value.entries);
        if entries.into_iter().all(|entry| expand::is_constant(&entry.terms)) {
            return Err(Fault::new(span, "only one ring is read, and this is a second one"));
        }
        self.halt = Some(CAUSE);
        self.skipped.push(Skipped { span: span.clone(), fault: Fault::new(span, CAUSE) });
        Ok(false)
    }

    pub(super) fn bind(&mut self, name: &str, binding: Binding) {
        self.parser.scope.bindings.insert(name.to_owned(), binding);
    }

    /// Gives a name to one variable, or to a list of them.
    pub(super) fn name_variables(
        &mut self,
        name: &str,
        shape: Shape,
        variables: &[usize],
        span: &Span,
    ) -> Result<(), Fault> {
        self.parser.expander.spend(24 * variables.len()).map_err(|cause| Fault::new(span.clone(), cause))?;
        let entry = |&variable: &usize| Entry { terms: vec![Term::variable(variable)], span: span.clone() };
        self.parser.scope.store(Some(name), Value { shape, entries: variables.iter().map(entry).collect() });
        Ok(())
    }

    /// Every choice of one index from each inclusive range, the last changing fastest. Each is to make a name
    /// of about `name_length` bytes.
    pub(super) fn index_box(
        &mut self,
        ranges: &[[i64; 2]],
        name_length: usize,
        span: &Span,
    ) -> Result<Vec<Vec<i64>>, Fault> {
        let fault = |cause: String| Fault::new(span.clone(), cause);
        if ranges.iter().any(|[first, last]| first > last) {
            return Err(fault("this range is empty, or runs backwards".into()));
        }
        let count = ranges
            .iter()
            .fold(1usize, |count, [first, last]| count.saturating_mul((last - first + 1) as usize));
        let parser = &mut self.parser;
        admit_implied(
            count.saturating_add(parser.scope.variables.len()),
            "variables",
            parser.source.text.len(),
        )
        .map_err(fault)?;
        parser.expander.spend(count * (2 * ranges.len() + name_length / 8)).map_err(fault)?;
        let indices = |mut number: i64| {
            let mut indices = vec![0; ranges.len()];
            for (index, [first, last]) in indices.iter_mut().zip(ranges).rev() {
                (*index, number) = (first + number % (last - first + 1), number / (last - first + 1));
            }
            indices
        };
        Ok((0..count as i64).map(indices).collect())
    }
}

/// Indices with commas between.
pub(super) fn with_commas(indices: &[i64]) -> String {
    indices.iter().map(i64::to_string).collect::<Vec<_>>().join(",")
}

/// The fault of a ring whose coefficients are not complex numbers.
pub(super) fn foreign_field(span: Span, remedy: &str) -> Fault {
    let cause = format!(
        "the answers are over the complex numbers, and can differ in positive characteristic or with parameters; \
         write {remedy} here if that is what you mean"
    );
    Fault::new(span, cause)
}
