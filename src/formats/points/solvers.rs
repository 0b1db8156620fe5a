//! The point lists of Bertini and PHCpack.

use std::collections::HashMap;

use num_complex::Complex64;

use super::{Each, Text, columns, number};
use crate::formats::export::names;
use crate::formats::export::phc::{COORDINATES_BANNER, SLACK_PREFIXES, SPELLING};
use crate::formats::source::Fault;

/// A real and an imaginary part, and in old files a semicolon.
fn parts(line: Text) -> Result<Complex64, Fault> {
    match line.piece(line.text.trim_end_matches(';')).words().collect::<Vec<_>>()[..] {
        [re, im] => Ok(Complex64::new(number::real(re)?, number::real(im)?)),
        _ => Err(line.fault("expected the real and the imaginary part of one coordinate")),
    }
}

fn count(word: Text) -> Option<usize> {
    word.text.parse().ok().filter(|_| !word.text.starts_with('+'))
}

/// Whether there is a count, and then pairs. A table cannot start so, because its lines are all alike.
pub(super) fn is_bertini(text: Text) -> bool {
    let mut lines = text.content_lines();
    match (lines.next().and_then(count), lines.next()) {
        (Some(_), Some(second)) => parts(second).is_ok(),
        (Some(0), None) => true,
        _ => false,
    }
}

pub(super) fn read_bertini(text: Text, variables: usize, each: Each) -> Result<(), Fault> {
    let mut lines = text.content_lines().peekable();
    let first = lines.next().expect("the count was seen");
    if variables == 0 || (variables == 1 && lines.peek().is_none()) {
        return Err(first.fault("this could be a number of points or a coordinate; write the points as JSON"));
    }
    let (mut point, mut total, mut previous, mut split) = (Vec::new(), 0, first, None);
    for line in lines {
        let gap = &text.text[previous.span().end..line.start];
        if !point.is_empty() && !gap.contains('#') && gap.matches('\n').count() > 1 {
            split.get_or_insert(line);
        }
        point.push(parts(line)?);
        (total, previous) = (total + 1, line);
        if point.len() == variables {
            each(std::mem::take(&mut point));
        }
    }
    if count(first).and_then(|points| points.checked_mul(variables)) != Some(total) {
        return Err(first.fault(format!(
            "a Bertini list of this many points has {variables} lines for each, but {total} lines follow in all"
        )));
    }
    split.map_or(Ok(()), |line| {
        Err(line.fault(format!("a blank line comes before this one, inside a point of {variables} lines")))
    })
}

pub(super) fn read_phc(text: Text, variables: &[String], each: Each) -> Result<(), Fault> {
    let is_slack = |name: &str| SLACK_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    let exported = names::assign(variables, &SPELLING);
    let originals: HashMap<&str, &str> =
        exported.iter().zip(variables).map(|(new, old)| (&**new, &**old)).collect();
    // The names of the last solution, and where each variable was among them.
    let (mut known, mut order) = (None, Vec::new());
    let (mut points, mut announced) = (0, None);
    let (mut lines, mut sizes) = (text.content_lines(), None);
    while let Some(line) = lines.next() {
        if let [points, unknowns] = line.words().take(3).collect::<Vec<_>>()[..] {
            sizes = count(points).zip(count(unknowns)).map(|(points, _)| (points, line)).or(sizes);
        }
        if !line.text.starts_with(COORDINATES_BANNER) {
            continue;
        }
        match (sizes.take(), announced) {
            (Some((_, second)), _) if points > 0 => {
                return Err(second.fault("a second list of solutions starts here; keep only one in the file"));
            }
            (first, None) => announced = first,
            _ => {}
        }
        let (mut names, mut coordinates) = (Vec::new(), Vec::new());
        loop {
            let entry =
                lines.next().ok_or_else(|| line.fault("this solution has no closing line `== err : ...`"))?;
            if entry.text.starts_with("==") {
                break;
            }
            let (name, value) =
                entry.text.split_once(':').ok_or_else(|| entry.fault("expected `name : re im`"))?;
            let (name, value) = (entry.piece(name).trimmed(), parts(entry.piece(value).trimmed())?);
            if !is_slack(name.text) {
                names.push(name);
                coordinates.push(value);
            }
        }
        let texts = Some(names.iter().map(|name| name.text).collect::<Vec<_>>());
        if texts != known {
            let found = names
                .iter()
                .map(|name| (originals.get(name.text).copied().unwrap_or(name.text), name.span()));
            (order, known) = (columns::positions(variables, found, line.span())?, texts);
        }
        each(columns::arranged(&coordinates, &order));
        points += 1;
    }
    match announced {
        Some((count, line)) if count != points => {
            Err(line.fault(format!("this announces {count} solutions, but {points} follow")))
        }
        _ => Ok(()),
    }
}
