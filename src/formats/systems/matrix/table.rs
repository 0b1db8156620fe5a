//! Integers with a row on each line or in brackets, and no sizes: CSV, TSV, or a matrix as a program prints it.

use super::{Matrix, Words};
use crate::formats::source::{Fault, Source, Span, quoted};
use crate::formats::systems::grammar::expand::Expander;
use crate::formats::systems::grammar::lexer::{is_blank, is_minus};
use crate::formats::systems::grammar::{Dialect, names};

/// Headings of columns that hold something other than the exponents of a variable.
const FOREIGN_COLUMNS: [&str; 10] =
    ["rhs", "coefficient", "coeff", "constant", "value", "id", "index", "row", "equation", "eq"];

/// What stands for a number that is missing. In the first column it could pass for the label of a row.
const MISSING_VALUES: [&str; 8] = ["nan", "na", "n/a", "inf", "infinity", "null", "none", "missing"];

pub(crate) struct Table {
    /// The names in its header, if it has one.
    pub(crate) names: Option<Vec<String>>,
    pub(crate) matrix: Matrix,
}

/// The cells of each row that has any. An empty cell before a full one has an empty span.
fn rows(text: &str, span: Span) -> impl Iterator<Item = Vec<Span>> {
    let (mut at, mut depth) = (span.start, 0usize);
    let text = &text[..span.end];
    let row = move || {
        let (mut cells, mut separators) = (Vec::new(), 0);
        while let Some(first) = text[at..].chars().next() {
            let start = at;
            at += first.len_utf8();
            match first {
                '[' | '{' | '(' | ']' | '}' | ')' => {
                    depth = if "[{(".contains(first) { depth + 1 } else { depth.saturating_sub(1) };
                    break;
                }
                '\n' => break,
                ';' if depth > 0 => break,
                '#' if !is_error_value(&text[at..]) => at += text[at..].find('\n').unwrap_or(text.len() - at),
                ',' | ';' | '\t' => separators += 1,
                _ if is_blank(first) || first == '"' || first == '|' => {}
                _ => {
                    let rest = &text[start..];
                    let name =
                        names::scan(rest, &Dialect::NATIVE).map_or(first.len_utf8(), |(length, _)| length);
                    let ends = |c: char| is_blank(c) || "\n,;\"|#[]{}()".contains(c);
                    at = start + name + rest[name..].find(ends).unwrap_or(rest.len() - name);
                    let is_aligned = text[..start].ends_with('\t') && cells.is_empty() && depth > 0;
                    if separators > usize::from(!cells.is_empty()) && !is_aligned {
                        cells.push(start..start);
                    }
                    cells.push(start..at);
                    separators = 0;
                }
            }
        }
        (at < text.len() || !cells.is_empty()).then_some(cells)
    };
    std::iter::from_fn(row).filter(|cells| !cells.is_empty())
}

/// Whether the `#` before this starts a spreadsheet's error value, such as `#DIV/0!`, and no comment.
fn is_error_value(text: &str) -> bool {
    let word = text.split(|c: char| c.is_whitespace() || ",;\"".contains(c)).next().unwrap_or(text);
    word.contains(['!', '?', '/']) && !word.contains(char::is_lowercase)
}

fn is_number(cell: &str) -> bool {
    let unsigned = cell.strip_prefix(|c| is_minus(c) || c == '+').unwrap_or(cell);
    unsigned.starts_with(|c: char| c.is_ascii_digit())
        && unsigned.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
}

/// Whether the text from `start` is several numbers and nothing else, but for a header and labels of rows.
pub(crate) fn is_table(text: &str, start: usize) -> bool {
    let mut count = 0;
    let is_label = |cell: &str| {
        cell.is_empty()
            || (cell.starts_with(names::is_letter) && !cell.contains(|c| is_minus(c) || "+*/^=:".contains(c)))
    };
    let is_row = |(index, row): (usize, Vec<Span>)| {
        let cells = || row.iter().map(|cell| &text[cell.clone()]);
        let numbers = cells().filter(|cell| is_number(cell)).count();
        count += numbers;
        (index == 0 && cells().all(is_label))
            || (numbers > 0
                && cells().enumerate().all(|(at, cell)| {
                    is_number(cell) || cell.is_empty() || (at == 0 && numbers > 1 && is_label(cell))
                }))
    };
    rows(text, start..text.len()).enumerate().all(is_row) && count > 1
}

/// The number of cells in the first row, if all rows have as many.
pub(crate) fn common_width(text: &str, start: usize) -> Option<usize> {
    let mut widths = rows(text, start..text.len()).map(|row| row.len());
    widths.next().filter(|&first| widths.all(|width| width == first))
}

pub(crate) fn read(source: &Source, span: Span) -> Result<Table, Fault> {
    let text = &source.text;
    let is_word =
        |cell: &Span| cell.is_empty() || text[cell.clone()].starts_with(|c| names::is_letter(c) || c == '\\');
    let is_label = |cell: &Span| {
        is_word(cell)
            && !cell.is_empty()
            && !MISSING_VALUES.contains(&text[cell.clone()].to_lowercase().as_str())
    };
    let mut rows = rows(text, span.clone()).peekable();
    // A spreadsheet may name its separator.
    rows.next_if(|row| text[row[0].clone()] == *"sep=");
    let mut header = rows.next_if(|row| row.iter().all(is_word));
    let Some(first) = rows.peek() else {
        return Err(Fault::new(span.start..span.start, "expected rows of integers"));
    };
    // A spreadsheet leaves the corner above the labels of the rows empty.
    let has_corner = header.as_ref().is_some_and(|names| names[0].is_empty());
    let labels = usize::from(has_corner || is_label(&first[0]));
    let width = first.len() - labels;
    if let Some(names) = header.as_mut().filter(|names| labels == 1 && names.len() > width) {
        names.remove(0);
    }
    let (mut matrix, mut expander) = (Matrix { width, ..Matrix::default() }, Expander::new(text.len()));
    for row in rows {
        let whole = row[0].start..row[row.len() - 1].end;
        let cause = if row.iter().any(Span::is_empty) {
            "this row has an empty cell; write 0 in it".to_owned()
        } else if text[whole.clone()].contains(',') && text[whole.clone()].contains([';', '\t']) {
            "this row has commas beside other separators; write integers, with one kind of separator"
                .to_owned()
        } else if labels == 1 && !has_corner && !is_label(&row[0]) {
            "this row has no label, and the first has one".to_owned()
        } else if width == 0 || row.len() != width + labels {
            format!("this row has {} entries, and the first has {width}", row.len() - labels)
        } else {
            let entry = |(column, cell): (usize, &Span)| {
                let mut words = Words::new(&text[..cell.end], cell.start);
                let value = words.integer(&mut expander)?;
                if words.word().is_empty() {
                    Ok((column, value))
                } else {
                    Err(words.unexpected("a separator"))
                }
            };
            matrix.push(
                row[labels..].iter().enumerate().map(entry).collect::<Result<_, _>>()?,
                source.line(whole.start),
            );
            continue;
        };
        return Err(Fault::new(whole, cause));
    }
    Ok(Table { names: header.map(|cells| variables(text, &cells, width)).transpose()?, matrix })
}

fn variables(text: &str, cells: &[Span], width: usize) -> Result<Vec<String>, Fault> {
    if cells.len() != width {
        let cause = format!("the header has {} names, and the rows have {width} entries", cells.len());
        return Err(Fault::new(cells[0].start..cells[cells.len() - 1].end, cause));
    }
    let mut found = indexmap::IndexSet::new();
    for cell in cells {
        let word = &text[cell.clone()];
        if FOREIGN_COLUMNS.contains(&word.to_lowercase().as_str()) {
            let cause = format!(
                "the column {} does not seem to hold exponents; remove or rename it, or give right sides in JSON",
                quoted(word)
            );
            return Err(Fault::new(cell.clone(), cause));
        }
        let name = names::scan(word, &Dialect::NATIVE)
            .filter(|(length, name)| *length == word.len() && names::is_native(name));
        if !name.is_some_and(|(_, name)| found.insert(name.into_owned())) {
            return Err(Fault::new(cell.clone(), "expected a new name of a variable"));
        }
    }
    Ok(found.into_iter().collect())
}
