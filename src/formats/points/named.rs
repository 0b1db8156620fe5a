//! Points as a summary prints them: `x = 2, y = (1 + 2*I)  (real)`, perhaps among the other lines of that summary.

use super::{Each, Text, columns, number};
use crate::formats::source::Fault;

/// Whether a line starts with a name and `=`.
pub(super) fn is_point(line: Text) -> bool {
    line.text.split_once('=').is_some_and(|(name, _)| {
        name.starts_with(char::is_alphabetic) && name != "sep" && !name.trim_end().contains(' ')
    })
}

pub(super) fn read(text: Text, variables: &[String], each: Each) -> Result<(), Fault> {
    for line in text.content_lines() {
        if !is_point(line) {
            match line.text.starts_with(char::is_alphabetic) || line.text.starts_with("... and") {
                true => continue,
                false => return Err(line.fault("expected a point with names, as the others are")),
            }
        }
        if line.text.contains("...") {
            return Err(
                line.fault("this point is shown only in part; `witness -o FILE` keeps the points in full")
            );
        }
        let line = line.piece(line.text.trim_end_matches("(real)"));
        let mut depth = 0;
        let ends_cell = |c: char| {
            depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
            depth == 0 && matches!(c, ',' | ';')
        };
        let (mut names, mut values) = (Vec::new(), Vec::new());
        for cell in line.text.split(ends_cell).filter(|cell| !cell.trim().is_empty()) {
            let (name, value) =
                cell.split_once('=').ok_or_else(|| line.piece(cell).fault("expected NAME = NUMBER"))?;
            names.push((name, line.piece(name).span()));
            values.push(number::complex(line.piece(value).trimmed())?.value);
        }
        each(columns::arranged(&values, &columns::positions(variables, names.into_iter(), line.span())?));
    }
    Ok(())
}
