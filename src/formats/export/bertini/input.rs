//! Bertini's input files.

use num_complex::Complex64;

use super::{DIALECT, basis};
use crate::Error;
use crate::formats::export::equations::Equations;
use crate::formats::export::job::Job;
use crate::formats::export::names::{self, Spelling};
use crate::formats::export::number::linear_form;

pub(super) const COMMENT: &str = "% ";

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
const FUNCTIONS: [&str; 12] =
    ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "log", "ln", "sqrt"];
/// The file is cut into its sections wherever these occur.
const SECTION_WORDS: [&str; 3] = ["CONFIG", "INPUT", "END"];

pub(super) const SPELLING: Spelling = Spelling {
    accepts: |name| {
        let is_function_name = name.len() > 1 && name.trim_end_matches(|c: char| c.is_ascii_digit()) == "f";
        names::is_identifier(name)
            && !is_function_name
            && !FUNCTIONS.contains(&name)
            && !TAKEN_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
            && !SECTION_WORDS.iter().any(|word| name.contains(word))
    },
    substitutes: names::plain_or_prefixed,
    has_subscripts: false,
};

/// The name and the text of each file.
pub(super) fn files(
    job: &Job,
    equations: &Equations,
    random_unit: &mut impl FnMut() -> Complex64,
) -> Result<Vec<(&'static str, String)>, Error> {
    let (variables, remarks) = (&job.summary.variables, job.remarks(COMMENT));
    let file = |purpose: &str, setting: &str, declarations: &str, functions: &[&str]| {
        let labels: Vec<String> = (1..=functions.len()).map(|number| format!("f{number}")).collect();
        let definitions: String = labels
            .iter()
            .zip(functions)
            .map(|(label, function)| format!("{label} = {function};\n"))
            .collect();
        format!(
            "{remarks}{COMMENT}{purpose}\nCONFIG\n{setting};\nEND;\nINPUT\n{declarations}function {};\n{definitions}END;\n",
            labels.join(", ")
        )
    };
    let group = format!("variable_group {};\n", variables.join(", "));
    let purpose =
        "With witness_data, TrackType 2 samples a component and 3 tests the points in member_points.";
    let mut files = vec![("input", file(purpose, "TrackType: 2", &group, &equations.texts()))];

    let independent = basis::independent(&equations.polynomials, variables.len(), job.dimension())
        .ok_or_else(|| DIALECT.refusal("no independent equations were found"))?;
    let square = |rows: &[String], purpose, setting, declarations: &str| {
        let functions: Vec<&str> =
            independent.iter().copied().chain(rows.iter().map(String::as_str)).collect();
        file(purpose, setting, declarations, &functions)
    };
    let forms = |rows: &[Vec<Complex64>]| -> Vec<String> {
        rows.iter().map(|row| linear_form(row, variables, DIALECT.imaginary_unit)).collect()
    };
    let rows = job.slice_rows();
    let (old, new) = (forms(&rows), forms(&random_slice(&rows, random_unit)));
    let purpose = "Independent equations and the slice. The points in start are among its solutions.";
    files.push(("input_sliced", square(&old, purpose, "TrackType: 0", &group)));
    if rows.is_empty() {
        return Ok(files);
    }
    let [time, share] = ["t", "s"].map(|letter| unused_name(letter, variables));
    let declarations = format!(
        "variable {};\npathvariable {time};\nparameter {share};\n{share} = {time};\n",
        variables.join(", ")
    );
    let blend = |(old, new)| format!("{share}*({old}) + (1 - {share})*({new})");
    let moving: Vec<String> = old.iter().zip(&new).map(blend).collect();
    let purpose = "A homotopy that takes the points in start to the slice of input_target.";
    files.push(("input_move", square(&moving, purpose, "UserHomotopy: 1", &declarations)));
    let purpose = "Independent equations and a new random slice.";
    files.push(("input_target", square(&new, purpose, "TrackType: 0", &group)));
    Ok(files)
}

/// Each column is as large as in the old slice, which was fitted to the sizes of the coordinates.
fn random_slice(old: &[Vec<Complex64>], random_unit: &mut impl FnMut() -> Complex64) -> Vec<Vec<Complex64>> {
    let size = |column: usize| old.iter().map(|row| row[column].norm()).fold(0.0, f64::max);
    let sizes = (0..old.first().map_or(0, Vec::len)).map(size);
    let sizes: Vec<f64> = sizes.map(|size| if size.is_normal() { size } else { 1.0 }).collect();
    old.iter().map(|_| sizes.iter().map(|size| random_unit() * size).collect()).collect()
}

/// bertini2 may take the start of a name for a shorter name, so none may start with another.
fn unused_name(letter: &str, variables: &[String]) -> String {
    let candidates =
        std::iter::once(letter.to_owned()).chain((0..).map(|number| format!("{letter}{number}")));
    candidates.into_iter().find(|name| !variables.contains(name)).expect("the numbered names do not run out")
}
