//! The native input format: an optional `variables:` line, then equations or a `superpotential:`.

mod expand;
mod expression;
mod lexer;
#[cfg(test)]
mod tests;

use expression::Parser;
use lexer::Kind;

use crate::formats::source::{Fault, Source, Span};
use crate::system::polynomial::{self, Term};
use crate::system::{Equation, System};

const SEPARATORS: [Kind; 3] = [Kind::Newline, Kind::Semicolon, Kind::Comma];

pub(super) fn parse(source: &Source) -> Result<System, Fault> {
    let mut reader =
        Reader { source, parser: Parser::new(&source.text)?, equations: Vec::new(), previous: None };
    reader.statements()?;
    let Reader { parser, equations, .. } = reader;
    if parser.variables.is_empty() && equations.is_empty() {
        return Err(Fault::new(0..0, "there are no equations and no variables"));
    }
    Ok(System::new(parser.variables.into_iter().collect(), equations))
}

struct Reader<'a> {
    source: &'a Source,
    parser: Parser<'a>,
    equations: Vec<Equation>,
    /// The text of the last equation.
    previous: Option<Span>,
}

impl Reader<'_> {
    fn statements(&mut self) -> Result<(), Fault> {
        let mut has_superpotential = false;
        loop {
            self.parser.tokens.skip(&SEPARATORS)?;
            if self.parser.tokens.kind() == Kind::End {
                return Ok(());
            }
            let span = self.parser.tokens.current.span.clone();
            let refuse = |cause: &str| Err(Fault::new(span.clone(), cause));
            let has_content = has_superpotential || !self.equations.is_empty();
            match self.keyword()?.as_deref() {
                Some("variables") if has_content || self.parser.is_declared => {
                    return refuse("`variables:` may stand only once, before everything else");
                }
                Some("variables") => self.declaration()?,
                Some("superpotential") if has_content => {
                    return refuse("a file holds either equations or one superpotential");
                }
                Some("superpotential") => {
                    self.superpotential(&span)?;
                    has_superpotential = true;
                }
                Some(_) => return refuse("the only headings are `variables:` and `superpotential:`"),
                None if has_superpotential => return refuse("nothing may follow the superpotential"),
                None => self.equation()?,
            }
            let tokens = &self.parser.tokens;
            if !(SEPARATORS.contains(&tokens.kind()) || tokens.kind() == Kind::End) {
                return Err(match tokens.kind() {
                    Kind::Close => Fault::new(tokens.current.span.clone(), "this bracket was never opened"),
                    _ => tokens.unexpected("the end of the line, `;` or `,`"),
                });
            }
        }
    }

    /// Reads `name:`, if that comes next.
    fn keyword(&mut self) -> Result<Option<String>, Fault> {
        let mut ahead = self.parser.tokens.clone();
        let word = ahead.advance()?;
        if (word.kind, ahead.kind()) != (Kind::Name, Kind::Colon) {
            return Ok(None);
        }
        ahead.advance()?;
        self.parser.tokens = ahead;
        Ok(Some(self.parser.name(&word.span).to_lowercase()))
    }

    /// Names separated by commas or spaces. A line that ends in a comma goes on.
    fn declaration(&mut self) -> Result<(), Fault> {
        let parser = &mut self.parser;
        parser.is_declared = true;
        parser.tokens.skip(&[Kind::Newline])?;
        loop {
            if parser.tokens.kind() != Kind::Name {
                return Err(parser.tokens.unexpected("the name of a variable"));
            }
            let span = parser.tokens.advance()?.span;
            if !parser.variables.insert(parser.name(&span)) {
                return Err(Fault::new(span, "this variable is declared twice"));
            }
            match parser.tokens.kind() {
                Kind::Newline | Kind::Semicolon | Kind::End => return Ok(()),
                Kind::Comma => parser.tokens.skip(&[Kind::Comma, Kind::Newline])?,
                _ => {}
            }
        }
    }

    fn superpotential(&mut self, keyword: &Span) -> Result<(), Fault> {
        let parser = &mut self.parser;
        parser.signs_continue = true;
        parser.tokens.skip(&[Kind::Newline])?;
        let start = parser.tokens.current.span.start;
        let terms = parser.sum()?;
        let names: Vec<String> = parser.variables.iter().cloned().collect();
        let derivatives = parser.expander.gradient(&terms, names.len());
        let derivatives = derivatives.map_err(|cause| parser.fault_since(start, cause))?;
        if let Some((variable, derivative)) =
            derivatives.iter().enumerate().find(|(_, terms)| terms.len() > 2)
        {
            let subject = format!("the derivative by {}", names[variable]);
            return Err(parser.fault_since(start, too_many_terms(&subject, derivative, &names)));
        }
        self.equations = Equation::from_gradient(derivatives, Some(self.source.line(keyword.start)));
        Ok(())
    }

    fn equation(&mut self) -> Result<(), Fault> {
        let parser = &mut self.parser;
        let first = parser.tokens.current.clone();
        let start = first.span.start;
        let mut terms = parser.sum()?;
        if parser.operator()? == Kind::Equals {
            parser.tokens.advance()?;
            terms.extend(parser.sum()?.into_iter().map(Term::negated));
            terms = parser.expander.sum(terms).map_err(|cause| parser.fault_since(start, cause))?;
        }
        if terms.len() > 2 {
            let names: Vec<String> = parser.variables.iter().cloned().collect();
            return Err(parser.fault_since(start, too_many_terms("this equation", &terms, &names)));
        }
        let span = start..parser.tokens.previous_end;
        self.equations.push(Equation { terms, line: Some(self.source.line(start)) });
        match self.previous.replace(span.clone()) {
            Some(previous) => self.refuse_torn_equation(&previous, first.kind, &span),
            None => Ok(()),
        }
    }

    /// A single term makes the solution set empty. Where it looks like a piece of its neighbour, cut off by a
    /// decimal comma or a line break, that answer would be a misreading.
    fn refuse_torn_equation(&self, previous: &Span, first: Kind, current: &Span) -> Result<(), Fault> {
        let is_single = [2, 1].map(|back| self.equations[self.equations.len() - back].terms.len() == 1);
        let text = &self.source.text;
        let gap = &text[previous.end..current.start];
        let follows_digit = text[previous.clone()].ends_with(|c: char| c.is_ascii_digit());
        if gap == "," && follows_digit && first == Kind::Number && is_single.contains(&true) {
            let cause = "this comma ends an equation, but looks like part of a number; \
                         write decimals with a point, or separate equations with `;`";
            return Err(Fault::new(previous.end..current.start, cause));
        }
        let is_line_break = !gap.trim_start().starts_with([';', ',']);
        if is_line_break && matches!(first, Kind::Plus | Kind::Minus) && is_single.contains(&true) {
            let cause = "this line may be a new equation or the rest of the one above; \
                         end that line with the sign to continue it, or with `;` to close it";
            return Err(Fault::new(current.clone(), cause));
        }
        Ok(())
    }
}

fn too_many_terms(subject: &str, terms: &[Term], names: &[String]) -> String {
    let shown = polynomial::display(&terms[..3], names).to_string();
    let listing = if shown.len() > 100 {
        String::new()
    } else {
        format!(" ({shown}{})", ["", " ..."][usize::from(terms.len() > 3)])
    };
    format!("{subject} has {} terms{listing}; a binomial has at most two", terms.len())
}
