//! Coordinates that are matched to the variables by name.

use std::collections::HashMap;

use num_complex::Complex64;

use super::{NOT_TEXT, is_blank};
use crate::formats::source::{Fault, Span};

/// For each wanted name, its position among those found. Each must occur once, and no other may.
///
/// A missing name is reported at `whole`.
pub(super) fn positions<'a>(
    wanted: &[String],
    found: impl Iterator<Item = (&'a str, Span)>,
    whole: Span,
) -> Result<Vec<usize>, Fault> {
    let indices: HashMap<String, usize> = wanted.iter().map(|name| key(name)).zip(0..).collect();
    let mut positions = vec![None; wanted.len()];
    for (position, (name, span)) in found.enumerate() {
        if name.contains(char::REPLACEMENT_CHARACTER) {
            return Err(Fault::new(span, NOT_TEXT));
        }
        let Some(&index) = indices.get(&key(name)) else {
            let example = wanted.first().map_or(String::new(), |first| format!(", such as `{first}`"));
            return Err(Fault::new(span, format!("this is not the name of a coordinate{example}")));
        };
        if positions[index].replace(position).is_some() {
            return Err(Fault::new(span, "this coordinate occurs twice"));
        }
    }
    let missing = |name| Fault::new(whole.clone(), format!("the coordinate `{name}` is missing here"));
    positions.iter().zip(wanted).map(|(position, name)| position.ok_or_else(|| missing(name))).collect()
}

/// `x[1, 2]` is `x[1,2]`.
pub(super) fn key(name: &str) -> String {
    name.replace(is_blank, "")
}

pub(super) fn arranged(coordinates: &[Complex64], positions: &[usize]) -> Vec<Complex64> {
    positions.iter().map(|&position| coordinates[position]).collect()
}
