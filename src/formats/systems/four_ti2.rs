//! The matrices of 4ti2: the numbers of rows and columns, then the entries. Only the name of the file tells
//! whether the rows are binomials, or the columns are points.

use super::grammar::expand::Expander;
use super::matrix::{self, Matrix, Words};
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

fn parse(source: &Source, meaning: impl FnOnce(Matrix) -> System) -> Result<System, Fault> {
    let title = title::find(&source.text, |_| false);
    let mut notes: Vec<String> = title.iter().map(|title| title::note(source, title)).collect();
    let mut words = Words::new(&source.text, title.map_or(0, |title| title.end));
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
    if lines == width && height != width && height.min(width) > 1 {
        notes.push(format!(
            "the entries stand on {width} lines, but are read as the {height} rows that the header announces"
        ));
    }
    let mut system = meaning(matrix);
    system.origin.notes = notes;
    Ok(system)
}
