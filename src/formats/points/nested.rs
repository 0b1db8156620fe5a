//! Points in brackets: JSON, and the lists that Python, Julia and Macaulay2 print.

use num_complex::Complex64;

use super::number::{self, Number};
use super::{Points, Text, columns, is_blank, wrong_length};
use crate::formats::limits::MOST_NESTING;
use crate::formats::source::{Fault, Span};

pub(super) enum Content {
    Points(Points),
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
    List(Vec<Value<'a>>),
    Object(Vec<(String, Value<'a>)>),
}

pub(super) fn read(text: Text, variables: &[String]) -> Result<Content, Fault> {
    let (mut parser, mut values) = (Parser { whole: text, rest: text.text }, Vec::new());
    while parser.peek().is_some() {
        values.push(parser.value(0)?);
    }
    let points = match &values[..] {
        [Value { kind: Kind::Object(fields), text }] => return object(fields, *text, variables),
        [only] => point_or_list(only, variables.len()),
        // A point on each line.
        _ => values.iter().map(|value| point(value, variables.len())).collect(),
    };
    points.map(Content::Points)
}

fn object(fields: &[(String, Value)], text: Text, variables: &[String]) -> Result<Content, Fault> {
    let opening = text.start..text.start + 1;
    let field = |key: &str| {
        let mut values = fields.iter().filter(|(name, _)| name == key).map(|(_, value)| value);
        let first = values.next();
        values
            .next()
            .map_or(Ok(first), |second| Err(second.text.fault(format!("the field `{key}` occurs twice"))))
    };
    let names = field("variables")?;
    if field("format")?.is_some() && field("sets")?.is_some() {
        return Ok(Content::WitnessFile(names.map_or(opening, |names| names.text.span())));
    }
    let listed =
        field("points")?.ok_or_else(|| Fault::new(opening, "this object lacks the field `points`"))?;
    let order = match names {
        None => (0..variables.len()).collect(),
        Some(names) => {
            let found = items(names, "a list of names")?.iter().map(|name| match &name.kind {
                Kind::String(text) => Ok((text.as_str(), name.text.span())),
                _ => Err(name.text.fault("expected a name in quotes")),
            });
            columns::positions(
                variables,
                found.collect::<Result<Vec<_>, _>>()?.into_iter(),
                names.text.span(),
            )?
        }
    };
    let points = list(listed, variables.len())?;
    Ok(Content::Points(points.iter().map(|point| columns::arranged(point, &order)).collect()))
}

fn point_or_list(value: &Value, variables: usize) -> Result<Points, Fault> {
    match (point(value, variables), list(value, variables)) {
        (Ok(_), Ok(_)) => Err(value.text.fault(
            "this could be one point or a list of points; write {\"points\": [...]} with a list of points",
        )),
        (Ok(point), _) => Ok(vec![point]),
        (_, Ok(points)) => Ok(points),
        (Err(as_point), Err(as_list)) => {
            let is_flat = items(value, "a list")?.iter().any(|item| !matches!(item.kind, Kind::List(_)));
            Err(if is_flat { as_point } else { as_list })
        }
    }
}

fn items<'v, 'a>(value: &'v Value<'a>, wanted: &str) -> Result<&'v [Value<'a>], Fault> {
    match &value.kind {
        Kind::List(items) => Ok(items),
        _ => Err(value.text.fault(format!("expected {wanted}, in brackets"))),
    }
}

fn list(value: &Value, variables: usize) -> Result<Points, Fault> {
    items(value, "a list of points")?.iter().map(|item| point(item, variables)).collect()
}

fn point(value: &Value, variables: usize) -> Result<Vec<Complex64>, Fault> {
    let coordinates = items(value, "a point")?.iter().map(coordinate).collect::<Result<Vec<_>, _>>()?;
    match coordinates.len() == variables {
        true => Ok(coordinates),
        false => Err(value.text.fault(wrong_length(variables, coordinates.len()))),
    }
}

fn coordinate(value: &Value) -> Result<Complex64, Fault> {
    match &value.kind {
        Kind::Atom => number::complex(value.text).map(|Number { value, .. }| value),
        Kind::List(parts) if parts.len() == 2 => {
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
            Kind::List(self.separated(']', |parser| parser.value(depth + 1))?)
        } else if self.take('{') {
            match self.peek() {
                Some('"') => Kind::Object(self.separated('}', |parser| parser.field(depth + 1))?),
                _ => Kind::List(self.separated('}', |parser| parser.value(depth + 1))?),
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

    fn separated<T>(
        &mut self,
        closing: char,
        item: impl Fn(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut items = Vec::new();
        while !self.take(closing) {
            items.push(item(self)?);
            if !self.take(',') && self.peek() != Some(closing) {
                return Err(self.expected(&format!("`,` or `{closing}`")));
            }
        }
        items.shrink_to_fit();
        Ok(items)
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
