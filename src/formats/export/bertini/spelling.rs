//! Names of variables that both Bertini 1 and bertini2 take.

use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

use crate::formats::export::names::{self, Spelling};

/// bertini2 refuses every name that starts with a constant or a keyword.
const TAKEN_PREFIXES: [&str; 15] = [
    "e",
    "E",
    "i",
    "I",
    "pi",
    "Pi",
    "variable",
    "hom_variable",
    "pathvariable",
    "parameter",
    "function",
    "subfunction",
    "definedSubfunction",
    "constant",
    "random",
];
const FUNCTIONS: [&str; 13] =
    ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "log", "ln", "sqrt", "pow"];
/// The file is cut into its sections wherever these occur.
const SECTION_WORDS: [&str; 3] = ["CONFIG", "INPUT", "END"];

const SPELLING: Spelling = Spelling {
    accepts: |name| {
        let is_our_own =
            matches!(name, "s" | "t") || name.trim_end_matches(|c: char| c.is_ascii_digit()) == "f";
        names::is_identifier(name)
            && !is_our_own
            && !FUNCTIONS.contains(&name)
            && !TAKEN_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
            && !SECTION_WORDS.iter().any(|word| name.contains(word))
    },
    substitutes: names::plain_or_prefixed,
    has_subscripts: false,
};

/// bertini2 also refuses a name that starts with an earlier one, as `x10` does with `x1`. So the shorter gets an
/// ending, and if that is not enough, all are numbered.
pub(super) fn assign(variables: &[String]) -> Vec<String> {
    let starts_another = |name: &String, all: &BTreeSet<String>| {
        all.range::<String, _>((Excluded(name), Unbounded)).next().is_some_and(|next| next.starts_with(name))
    };
    let mut names = names::assign(variables, &SPELLING);
    let all: BTreeSet<String> = names.iter().cloned().collect();
    for name in names.iter_mut().filter(|name| starts_another(name, &all)) {
        let endings = ["_", "v"].map(|ending| format!("{name}{ending}"));
        if let Some(longer) =
            endings.into_iter().find(|longer| !all.contains(longer) && !starts_another(longer, &all))
        {
            *name = longer;
        }
    }
    let all: BTreeSet<String> = names.iter().cloned().collect();
    if all.len() == names.len()
        && names.iter().all(|name| (SPELLING.accepts)(name) && !starts_another(name, &all))
    {
        return names;
    }
    let width = names.len().to_string().len();
    (1..=names.len()).map(|number| format!("v{number:0width$}")).collect()
}
