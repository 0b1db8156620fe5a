//! The matrices of 4ti2: the numbers of rows and columns, then the entries. Only the name of the file tells
//! whether the rows are binomials, or the columns are points. A table without those numbers has the same two meanings.

use super::grammar::expand::Expander;
use super::matrix::{self, Matrix, Words, table};
use super::title;
use crate::formats::source::{Fault, Source};
use crate::lattice::ColumnLattice;
use crate::system::System;

/// Each row u is the binomial x^u⁺ − x^u⁻. The lattice is not saturated.
pub(super) fn parse_lattice(source: &Source) -> Result<System, Fault> {
    parse(source, |matrix| matrix.binomials())
}

/// Each column is the exponent vector of a variable, in a parametrization.
pub(super) fn parse_matrix(source: &Source) -> Result<System, Fault> {
    parse(source, |Matrix { rows, width, .. }| {
        let columns = ColumnLattice::new(rows, width);
        matrix::points(&columns, columns.index())
    })
}

/// Whether the text from `start` is a table, and does not begin with its sizes.
fn is_table(source: &Source, start: usize) -> Result<bool, Fault> {
    let mut words = Words::new(&source.text, start);
    let first = words.span.start;
    let mut size = || {
        let size = words.word().parse::<usize>().ok().filter(|_| words.is_count());
        words.advance();
        words.skip_separators();
        size
    };
    let (Some(height), Some(width)) = (size(), size()) else {
        return Ok(!words.word().is_empty() || words.previous_end > first);
    };
    let header = first..words.previous_end;
    let entries = std::iter::from_fn(|| {
        words.skip_separators();
        Some(words.advance()).filter(|word| !word.is_empty())
    });
    let count = entries.count();
    let is_announced = width > 0 && height.checked_mul(width) == Some(count);
    match table::common_width(&source.text, start) {
        // The sizes stand on a line of their own, or on two.
        Some(1 | 2) if is_announced => Ok(false),
        // 4ti2 itself needs no line breaks.
        Some(cells)
            if is_announced
                && cells == count + 2
                && width > 1
                && !source.text[start..].contains([',', ';']) =>
        {
            Ok(false)
        }
        Some(2) if count == 0 && height == 0 => Ok(false),
        Some(3..) if !is_announced => Ok(true),
        None => Ok(false),
        Some(_) => Err(Fault::new(
            header,
            format!(
                "these may be the sizes of a matrix of {height} × {width} entries, or entries of a table; \
             put the right sizes, or the names of the variables, on a first line of their own"
            ),
        )),
    }
}

fn parse(source: &Source, meaning: impl FnOnce(Matrix) -> System) -> Result<System, Fault> {
    let title = title::find(&source.text, |_| false);
    let mut notes: Vec<String> = title.iter().map(|title| title::note(source, title)).collect();
    let body = title.map_or(0, |title| title.end)..source.text.len();
    if is_table(source, body.start)? {
        let table::Table { names, matrix } = table::read(source, body)?;
        if names.is_none() {
            notes.push(format!(
                "no sizes are given, so this is read as a table of {} × {} entries",
                matrix.rows.len(),
                matrix.width
            ));
        }
        let mut system = meaning(matrix);
        system.origin.notes = notes;
        return Ok(names.into_iter().fold(system, System::renamed));
    }
    let mut words = Words::new(&source.text, body.start);
    let start = words.span.start;
    let height = words.count("rows")?;
    words.skip_separators();
    let width = words.count("columns")?;
    let header = start..words.previous_end;
    if width == 0 {
        return Err(Fault::new(header, "a matrix needs a column for each variable, and this has none"));
    }
    let matrix = words.matrix(source, &mut Expander::new(source.text.len()), [height, width], &header)?;
    if !words.word().is_empty() {
        let cause = format!("the header announces {height} × {width} entries, and this is beyond them");
        return Err(Fault::new(words.span, cause));
    }
    let lines =
        source.text[header.end..].lines().filter(|line| line.contains(|c: char| c.is_ascii_digit())).count();
    if height > 0 && source.line(start) == source.line(words.previous_end) {
        notes.push(format!(
            "the first two numbers are read as the sizes, {height} × {width}, and not as entries"
        ));
    }
    if lines == width && height != width && height.min(width) > 1 {
        notes.push(format!(
            "the entries stand on {width} lines, but are read as the {height} rows that the header announces"
        ));
    }
    let mut system = meaning(matrix);
    system.origin.notes = notes;
    Ok(system)
}
