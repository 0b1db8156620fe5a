//! Points in brackets: JSON, and the lists that Python, Julia and Macaulay2 print.

use num_complex::Complex64;

use super::number::{self, Number};
use super::{Each, Text, columns, is_blank, wrong_length};
use crate::formats::limits::MOST_NESTING;
use crate::formats::source::{Fault, Span};

/// The items of a list that is longer than this in bytes, and than a pair, are not kept, but parsed again when they are needed.
const LONG: usize = 1 << 14;

pub(super) enum Content {
    Points,
    /// Which has its own reader. The span is the place for a fault in its variables.
    WitnessFile(Span),
}

struct Value<'a> {
    text: Text<'a>,
    kind: Kind<'a>,
}

enum Kind<'a> {
    /// Anything without brackets or quotes, which is read as a number when one is needed.
    Atom,
    String(String),
    /// `None` if it is [`LONG`].
    List(Option<Vec<Value<'a>>>),
    Object(Vec<(String, Value<'a>)>),
}

pub(super) fn read(text: Text, variables: &[String], each: Each) -> Result<Content, Fault> {
    let mut parser = Parser { whole: text, rest: text.text };
    let first = parser.value(0)?;
    match (&first.kind, parser.peek()) {
        (Kind::Object(fields), None) => return object(fields, first.text, variables, each),
        (_, None) => point_or_list(&first, variables.len(), each)?,
        // A point on each line.
        _ => {
            let second = parser.value(0)?;
            each(point(&first, variables.len())?);
            each(point(&second, variables.len())?);
            while parser.peek().is_some() {
                each(point(&parser.value(0)?, variables.len())?);
            }
        }
    }
    Ok(Content::Points)
}

fn object(
    fields: &[(String, Value)],
    text: Text,
    variables: &[String],
    each: Each,
) -> Result<Content, Fault> {
    let opening = text.start..text.start + 1;
    let field = |key: &str| {
        let mut values = fields.iter().filter(|(name, _)| name == key).map(|(_, value)| value);
        let first = values.next();
        values
            .next()
            .map_or(Ok(first), |second| Err(second.text.fault(format!("the field `{key}` occurs twice"))))
    };
    let names = field("variables")?;
    if field("format")?.is_some() && field("sets")?.or(field("families")?).is_some() {
        return Ok(Content::WitnessFile(names.map_or(opening, |names| names.text.span())));
    }
    let listed =
        field("points")?.ok_or_else(|| Fault::new(opening, "this object lacks the field `points`"))?;
    let order = match names {
        None => (0..variables.len()).collect(),
        Some(names) => {
            let mut found = Vec::new();
            for_items(names, "a list of names", |name| {
                let Kind::String(text) = &name.kind else {
                    return Err(name.text.fault("expected a name in quotes"));
                };
                found.push((text.clone(), name.text.span()));
                Ok(())
            })?;
            let found = found.iter().map(|(text, span)| (text.as_str(), span.clone()));
            columns::positions(variables, found, names.text.span())?
        }
    };
    list(listed, variables.len(), &mut |point| each(columns::arranged(&point, &order)))?;
    Ok(Content::Points)
}

fn point_or_list(value: &Value, variables: usize, each: Each) -> Result<(), Fault> {
    match point(value, variables) {
        Ok(_) if list(value, variables, &mut drop).is_ok() => {
            return Err(value.text.fault(
                "this could be one point or a list of points; write {\"points\": [...]} with a list of points",
            ));
        }
        Ok(point) => each(point),
        Err(as_point) => {
            if let Err(as_list) = list(value, variables, each) {
                let mut is_flat = false;
                for_items(value, "a list", |item| {
                    is_flat |= !matches!(item.kind, Kind::List(_));
                    Ok(())
                })?;
                return Err(if is_flat { as_point } else { as_list });
            }
        }
    }
    Ok(())
}

fn for_items(
    value: &Value,
    wanted: &str,
    mut take: impl FnMut(&Value) -> Result<(), Fault>,
) -> Result<(), Fault> {
    match &value.kind {
        Kind::List(Some(items)) => items.iter().try_for_each(take),
        Kind::List(None) => {
            let (opening, rest) = value.text.text.split_at(1);
            let closing = if opening == "[" { ']' } else { '}' };
            Parser { whole: value.text, rest }.separated(closing, |parser| take(&parser.value(0)?))
        }
        _ => Err(value.text.fault(format!("expected {wanted}, in brackets"))),
    }
}

fn list(value: &Value, variables: usize, each: Each) -> Result<(), Fault> {
    for_items(value, "a list of points", |item| point(item, variables).map(&mut *each))
}

fn point(value: &Value, variables: usize) -> Result<Vec<Complex64>, Fault> {
    let (mut coordinates, mut count) = (Vec::with_capacity(variables), 0);
    for_items(value, "a point", |item| {
        coordinates.extend(Some(coordinate(item)?).filter(|_| count < variables));
        count += 1;
        Ok(())
    })?;
    match count == variables {
        true => Ok(coordinates),
        false => Err(value.text.fault(wrong_length(variables, count))),
    }
}

fn coordinate(value: &Value) -> Result<Complex64, Fault> {
    match &value.kind {
        Kind::Atom => number::complex(value.text).map(|Number { value, .. }| value),
        Kind::List(Some(parts)) if parts.len() == 2 => {
            Ok(Complex64::new(number::real(parts[0].text)?, number::real(parts[1].text)?))
        }
        _ => Err(value.text.fault("a coordinate is a number or a pair [re, im]")),
    }
}

struct Parser<'a> {
    whole: Text<'a>,
    rest: &'a str,
}

impl<'a> Parser<'a> {
    /// The next character, past blanks and comments.
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start_matches(is_blank);
        while self.rest.starts_with('#') {
            self.rest = self.rest.trim_start_matches(|c| c != '\n').trim_start_matches(is_blank);
        }
        self.rest.chars().next()
    }

    fn take(&mut self, mark: char) -> bool {
        self.peek();
        self.rest.strip_prefix(mark).inspect(|rest| self.rest = rest).is_some()
    }

    fn expected(&mut self, wanted: &str) -> Fault {
        match self.peek() {
            Some(next) => self.whole.piece(&self.rest[..next.len_utf8()]).fault(format!("expected {wanted}")),
            None => {
                let end = self.whole.trimmed().span().end;
                Fault::new(end..end, format!("expected {wanted}, but the input ends"))
            }
        }
    }

    fn value(&mut self, depth: usize) -> Result<Value<'a>, Fault> {
        if depth > MOST_NESTING {
            return Err(self.expected(&format!("no more than the limit of {MOST_NESTING} nested brackets")));
        }
        self.peek();
        let start = self.rest;
        let kind = if self.take('[') {
            self.list(']', depth + 1)?
        } else if self.take('{') {
            match self.peek() {
                Some('"') => {
                    let mut fields = Vec::new();
                    self.separated('}', |parser| parser.field(depth + 1).map(|field| fields.push(field)))?;
                    Kind::Object(fields)
                }
                _ => self.list('}', depth + 1)?,
            }
        } else if start.starts_with('"') {
            Kind::String(self.string()?)
        } else {
            self.rest =
                start.trim_start_matches(|c| !matches!(c, ',' | '[' | ']' | '{' | '}' | '"' | '#' | '\n'));
            if self.rest.len() == start.len() {
                return Err(self.expected("a number or a list"));
            }
            Kind::Atom
        };
        Ok(Value { text: self.whole.piece(&start[..start.len() - self.rest.len()]).trimmed(), kind })
    }

    fn list(&mut self, closing: char, depth: usize) -> Result<Kind<'a>, Fault> {
        let (length, mut items) = (self.rest.len(), Some(Vec::new()));
        self.separated(closing, |parser| {
            let item = parser.value(depth)?;
            items.take_if(|items| items.len() >= 2 && length - parser.rest.len() > LONG);
            if let Some(items) = &mut items {
                items.push(item);
            }
            Ok(())
        })?;
        Ok(Kind::List(items))
    }

    fn separated(
        &mut self,
        closing: char,
        mut item: impl FnMut(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        while !self.take(closing) {
            item(self)?;
            if !self.take(',') && self.peek() != Some(closing) {
                return Err(self.expected(&format!("`,` or `{closing}`")));
            }
        }
        Ok(())
    }

    fn field(&mut self, depth: usize) -> Result<(String, Value<'a>), Fault> {
        let key = self.string()?;
        if !self.take(':') {
            return Err(self.expected("`:`"));
        }
        Ok((key, self.value(depth)?))
    }

    fn string(&mut self) -> Result<String, Fault> {
        self.peek();
        let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter::<String>();
        let text = strings.next().and_then(Result::ok).ok_or_else(|| self.expected("a string of JSON"))?;
        self.rest = &self.rest[strings.byte_offset()..];
        Ok(text)
    }
}
