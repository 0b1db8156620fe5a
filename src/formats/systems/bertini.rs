//! Bertini's input file: settings, then declarations and definitions that each end in `;`.

use super::grammar::{Binding, Constant, Dialect, EXP, Entry, Kind, Parser, SQRT, Shape, Value};
use crate::formats::source::{Fault, Source, Span, quoted};
use crate::system::{Format, System};

const DIALECT: Dialect = Dialect {
    line_comments: &["%", "#"],
    equals_assigns: true,
    constants: &[(Constant::Pi, &["Pi"])],
    functions: &[SQRT, EXP],
    ..Dialect::plain(Format::Bertini)
};

const KEYWORDS: [&str; 11] = [
    "CONFIG",
    "INPUT",
    "variable_group",
    "hom_variable_group",
    "variable",
    "function",
    "constant",
    "subfunction",
    "parameter",
    "pathvariable",
    "random",
];

pub(super) fn parse(source: &Source) -> Result<System, Fault> {
    let mut parser = Parser::new(source, &DIALECT);
    parser.skip_title(|word| KEYWORDS.iter().any(|keyword| keyword.starts_with(word)) || word == "hom");
    parser.scope.is_declared = true;
    let mut functions = Vec::new();
    loop {
        parser.tokens.skip(&[Kind::Newline, Kind::Semicolon]);
        if parser.tokens.kind() == Kind::End {
            break;
        }
        let (word, span) = parser.tokens.expect_name("a declaration or a definition")?;
        match &*word {
            _ if parser.tokens.take(Kind::Assign) => definition(&mut parser, &word, span)?,
            "CONFIG" => {
                let end = parser.tokens.rest().find(|token| token.word() == "END");
                parser.tokens = end.ok_or_else(|| Fault::new(span, "these settings have no `END;`"))?;
                parser.tokens.advance();
            }
            "INPUT" => continue,
            "END" => {
                let mut rest = parser.tokens.rest().filter(|token| KEYWORDS.contains(&token.word()));
                if rest.next().is_some_and(|token| token.word() != "CONFIG") {
                    return Err(Fault::new(span, "declarations follow this end of the input"));
                }
                break;
            }
            _ => declaration(&mut parser, &word, span, &mut functions)?,
        }
        parser.tokens.expect(Kind::Semicolon, "`;`")?;
    }
    let defined = |(name, span): (String, Span)| match parser.scope.value(&name) {
        Some((_, value)) => Ok(value.entries[0].clone()),
        None => Err(Fault::new(span, "this function is never defined")),
    };
    let entries: Vec<Entry> = functions.into_iter().map(defined).collect::<Result<_, _>>()?;
    let mut is_used = vec![false; parser.scope.values.len()];
    parser.scope.used.iter().for_each(|&place| is_used[place] = true);
    let starts: foldhash::HashSet<usize> = entries.iter().map(|entry| entry.span.start).collect();
    let unused = parser
        .scope
        .values
        .iter()
        .zip(is_used)
        .filter(|(_, is_used)| !is_used)
        .map(|(value, _)| &value.entries[0]);
    if let Some(entry) =
        unused.into_iter().find(|entry| entry.terms.len() > 1 && !starts.contains(&entry.span.start))
    {
        let line = source.line(entry.span.start);
        parser.notes.once("unused", || {
            format!("the definition on line {line} is not declared as a function, and is left out")
        });
    }
    let equations = parser.equations(entries);
    parser.finish(equations)
}

fn declaration(
    parser: &mut Parser,
    keyword: &str,
    at: Span,
    functions: &mut Vec<(String, Span)>,
) -> Result<(), Fault> {
    if !KEYWORDS.contains(&keyword) && keyword != "random_real" {
        return Err(Fault::new(at, "expected a declaration, or `=` after this name"));
    }
    if keyword == "hom_variable_group" {
        parser.notes.once("cone", || {
            "homogeneous variables are read as affine ones: the answers are about the cone".to_owned()
        });
    }
    loop {
        let (name, span) = parser.tokens.expect_name("a name")?;
        let is_known = parser.scope.knows(&name);
        let cause = match keyword {
            _ if is_known => return Err(Fault::new(span, "this name is declared twice")),
            "variable_group" | "hom_variable_group" | "variable" => {
                parser.scope.declare(&name, &span)?;
                None
            }
            "function" | "constant" | "subfunction" | "parameter" => {
                Some("is used before it is defined".to_owned())
            }
            _ => Some(format!("is declared by `{keyword}`, and has no value; give it one with `--set`")),
        };
        if keyword == "function" {
            functions.push((name.to_string(), span.clone()));
        }
        if let Some(cause) = cause {
            let fault = Fault::new(span, format!("{} {cause}", quoted(&name)));
            parser.scope.bindings.insert(name.into_owned(), Binding::Unknown(fault));
        }
        if !parser.tokens.take(Kind::Comma) || parser.tokens.kind() == Kind::Semicolon {
            return Ok(());
        }
    }
}

fn definition(parser: &mut Parser, name: &str, span: Span) -> Result<(), Fault> {
    if parser.scope.variables.contains(name) || parser.scope.value(name).is_some() {
        return Err(Fault::new(span, "this name is a variable, or has a definition already"));
    }
    let entry = parser.equation()?;
    parser.scope.store(Some(name), Value { shape: Shape::Single, entries: vec![entry] });
    Ok(())
}
