//! Lattice points from cdd, polymake and PALP. Each gets a further coordinate 1, as those of Normaliz's `polytope` do.

use dashu_int::IBig;

use super::grammar::expand::Expander;
use super::matrix::{self, Matrix, Words, table};
use crate::formats::source::{Fault, Source, Span};
use crate::lattice::{ColumnLattice, SparseVector, transpose};
use crate::system::System;

/// The lines of a text with their places, without the white space at their ends.
fn lines(text: &str) -> impl Iterator<Item = (Span, &str)> + Clone {
    text.split_inclusive('\n').scan(0, |start, line| {
        *start += line.len();
        Some((*start - line.len()..*start, line.trim()))
    })
}

/// Of points whose first coordinate must be 1.
fn toric_variety(source: &Source, Matrix { rows, lines: places, width }: &Matrix) -> Result<System, Fault> {
    if let Some(at) = rows.iter().position(|row| row.get(0) != Some(&IBig::ONE)) {
        let span = lines(&source.text).nth(places[at] - 1).map_or(0..0, |(span, _)| span);
        return Err(Fault::new(span, "the row of a point starts with 1; rays and fractions are not read"));
    }
    if rows.is_empty() {
        return Err(Fault::new(0..0, "there are no points"));
    }
    let lattice = ColumnLattice::new(transpose(rows, *width), rows.len());
    Ok(matrix::points(&lattice, lattice.index()))
}

/// `V-representation`, `begin`, the sizes and the type of the numbers, the rows, and `end`. lrs writes the same.
pub(super) fn parse_cdd(source: &Source) -> Result<System, Fault> {
    let find = |word: &str| {
        lines(&source.text).find(|(_, line)| line.split(' ').next() == Some(word)).map(|(span, _)| span)
    };
    let (Some(begin), Some(end), Some(_)) = (find("begin"), find("end"), find("V-representation")) else {
        let cause = "expected `V-representation`, and points between `begin` and `end`; \
                     cdd or lrs turns inequalities into those";
        return Err(Fault::new(find("H-representation").unwrap_or(0..0), cause));
    };
    if let Some(span) = find("linearity") {
        return Err(Fault::new(span, "a polyhedron with lines in it is not read"));
    }
    let mut words = Words::new(&source.text[..end.start.max(begin.end)], begin.end);
    let start = words.span.start;
    // lrs prints the header before it knows the number of rows.
    let height =
        if words.word().starts_with("**") { (words.advance(), None).1 } else { Some(words.count("rows")?) };
    let width = words.count("columns")?;
    if !["integer", "rational", "real"].iter().any(|kind| words.take(kind)) {
        return Err(words.unexpected("`integer`, `rational` or `real`"));
    }
    let header = start..words.previous_end;
    let entries = || {
        std::iter::repeat(())
            .scan(words.clone(), |words, ()| (!words.advance().is_empty()).then_some(()))
            .count()
    };
    let size = [height.unwrap_or_else(|| entries() / width.max(1)), width];
    let matrix = words.matrix(source, &mut Expander::new(source.text.len()), size, &header)?;
    if !words.word().is_empty() {
        return Err(words.unexpected("`end`, after as many entries as were announced"));
    }
    if let Some((span, _)) =
        lines(&source.text).find(|(span, line)| span.start > begin.start && *line == "begin")
    {
        return Err(Fault::new(span, "this is a second list; keep one of them"));
    }
    toric_variety(source, &matrix)
}

/// A section `POINTS` or `VERTICES`, the same property in `new Polytope(…)`, or its rows as polymake prints them.
pub(super) fn parse_polymake(source: &Source) -> Result<System, Fault> {
    let text = &source.text;
    let is_word = |&(at, word): &(usize, &str)| {
        let is_part = |c: char| c.is_alphanumeric() || c == '_';
        !text[..at].ends_with(is_part) && !text[at + word.len()..].starts_with(is_part)
    };
    let find =
        |word| text.match_indices(word).find(is_word).map(|(at, word): (usize, &str)| at..at + word.len());
    let assignments = text.match_indices('=').filter(|(at, _)| !text[at + 1..].starts_with('>'));
    let second = assignments.map(|(at, _)| at..at + 1).nth(1).filter(|_| text.contains('$'));
    if let Some(span) = find("INPUT_LINEALITY").or(second) {
        return Err(Fault::new(
            span,
            "this is not evaluated; `print $p->VERTICES;` lists points that `--from polymake` reads",
        ));
    }
    let span = match find("POINTS").or(find("VERTICES")) {
        None => 0..text.len(),
        Some(word) => match text[word.end..].trim_start().strip_prefix("=>").map(str::trim_start) {
            Some(list) => {
                let start = text.len() - list.len();
                start..start + list.find(|c: char| c == ')' || c.is_alphabetic()).unwrap_or(list.len())
            }
            None => {
                let mut below = lines(text).skip_while(|(span, _)| span.start < word.end).peekable();
                let start = below.peek().map_or(text.len(), |(span, _)| span.start);
                let end = below.find(|(_, line)| line.is_empty() || line.starts_with(char::is_alphabetic));
                start..end.map_or(text.len(), |(span, _)| span.start)
            }
        },
    };
    if let Some(at) = text[span.clone()].find('(') {
        return Err(Fault::new(
            span.start + at..span.start + at + 1,
            "sparse rows are not read; `print dense($p->VERTICES);` fills them",
        ));
    }
    toric_variety(source, &table::read(source, span)?.matrix)
}

/// Whether the first line is two counts, and then PALP's numbers of points.
pub(super) fn has_palp_header(text: &str) -> bool {
    let mut words = Words::new(text, 0);
    words.count("").and(words.count("")).is_ok()
        && text[words.previous_end..].lines().next().is_some_and(|rest| {
            ["M:", "N:", "Vertices of", "Points of", "points of"]
                .iter()
                .any(|mark| rest.trim_start().starts_with(mark))
        })
}

/// The sizes and any remark, then a matrix. Its longer side counts the points.
pub(super) fn parse_palp(source: &Source) -> Result<System, Fault> {
    let mut words = Words::new(&source.text, 0);
    let start = words.span.start;
    let [height, width] = [words.count("rows")?, words.count("columns")?];
    let header = start..words.previous_end;
    if words.is_count() && source.line(words.span.start) == source.line(start) {
        return Err(Fault::new(header, "a system of weights is not read; `poly.x -v` lists its vertices"));
    }
    if height == width {
        return Err(Fault::new(header, "in a square matrix the points may be the rows or the columns"));
    }
    let body = source.text[header.end..].find('\n').map_or(source.text.len(), |at| header.end + at);
    let mut words = Words::new(&source.text, body);
    let matrix = words.matrix(source, &mut Expander::new(source.text.len()), [height, width], &header)?;
    if !words.word().is_empty() {
        return Err(Fault::new(words.span, "only one polytope is read, and this is beyond its entries"));
    }
    let Matrix { rows, lines, width } = if height < width { matrix.transposed() } else { matrix };
    let lifted = |row: &SparseVector| {
        row.entries()
            .iter()
            .map(|(column, entry)| (column + 1, entry.clone()))
            .chain([(0, IBig::ONE)])
            .collect()
    };
    toric_variety(source, &Matrix { rows: rows.iter().map(lifted).collect(), lines, width: width + 1 })
}
