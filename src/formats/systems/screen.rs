//! Screen output with exponents and indices on lines of their own, as Macaulay2, Maple, Mathematica and SymPy print it.

use std::collections::BTreeMap;

/// The numbers above and below one column of a line.
type Scripts<'a> = BTreeMap<usize, [Option<&'a str>; 2]>;

const ABOVE: usize = 0;
const BELOW: usize = 1;

fn is_numbers(line: &str) -> bool {
    line.bytes().all(|byte| byte.is_ascii_digit() || b" ,-".contains(&byte))
        && line.contains(|c: char| c.is_ascii_digit())
}

/// Each number of such a line, with its column.
fn numbers(line: &str) -> impl Iterator<Item = (usize, &str)> {
    let placed = line.split(' ').scan(0, |column, number| {
        *column += number.len() + 1;
        Some((*column - number.len() - 1, number))
    });
    placed.filter(|(_, number)| !number.is_empty())
}

/// Whether each number has room next to a name or a bracket of `base`, or lies against the bar of a fraction.
fn fits(line: &str, base: &str, side: usize) -> bool {
    let cells: Vec<char> = base.chars().collect();
    let cell = |column: usize| cells.get(column).copied().unwrap_or(' ');
    let has_room = |(column, number): (usize, &str)| {
        let covers = |wanted| (column..column + number.len()).all(|at| cell(at) == wanted);
        let follows = column
            .checked_sub(1)
            .map(cell)
            .is_some_and(|c| c.is_alphanumeric() || (side == ABOVE && ")]".contains(c)));
        // An operator would have a space of its own.
        let is_script = follows && covers(' ') && !"+-=".contains(cell(column + number.len()));
        number.ends_with(|c: char| c.is_ascii_digit()) && (is_script || covers('-'))
    };
    !is_numbers(base) && base.contains(['-', '+', '=', '(']) && numbers(line).all(has_room)
}

/// The text with those numbers put back into their lines, and every line in its place. It is `None` unless there are
/// such numbers, and all of them fit.
pub(super) fn flattened(text: &str) -> Option<String> {
    text.lines().any(is_numbers).then_some(())?;
    let lines: Vec<&str> = text.lines().collect();
    let mut scripts: BTreeMap<usize, Scripts> = BTreeMap::new();
    for (index, line) in lines.iter().enumerate().filter(|(_, line)| is_numbers(line)) {
        let places = [(index + 1, ABOVE), (index.wrapping_sub(1), BELOW)];
        let (base, side) = places
            .into_iter()
            .find(|&(base, side)| lines.get(base).is_some_and(|base| fits(line, base, side)))?;
        for (column, number) in numbers(line) {
            scripts.entry(base).or_default().entry(column).or_default()[side] = Some(number);
        }
    }
    let mut flat = String::with_capacity(text.len());
    for (index, line) in lines.iter().enumerate() {
        match scripts.get(&index) {
            Some(scripts) => flat += &with_scripts(line, scripts)?,
            None if is_numbers(line) => {}
            None => flat += line,
        }
        flat.push('\n');
    }
    Some(flat)
}

fn with_scripts(line: &str, scripts: &Scripts) -> Option<String> {
    let cells: Vec<char> = line.chars().chain([' ']).collect();
    let (mut flat, mut column) = (String::new(), 0);
    while let Some(&cell) = cells.get(column) {
        let width = cells[column..].iter().take_while(|&&c| c == '-').count().max(1);
        let here = || scripts.range(column..column + width).map(|(_, numbers)| numbers);
        let side = |side: usize| here().filter_map(|numbers| numbers[side]).collect::<Vec<_>>();
        match (cell, side(ABOVE).as_slice(), side(BELOW).as_slice()) {
            (_, [], []) => flat.extend(&cells[column..column + width]),
            ('-', [numerator], [denominator]) => flat += &format!("({numerator}/{denominator}) "),
            ('-', ..) => return None,
            (_, powers, indices) => {
                flat.extend(indices.iter().map(|index| match index.contains([',', '-']) {
                    true => format!("_({index})"),
                    false => format!("_{index}"),
                }));
                flat.extend(powers.iter().map(|power| format!("^({power})")));
                flat.push(' ');
            }
        }
        column += width;
    }
    Some(flat)
}
