//! Bertini's input files.

use num_complex::Complex64;

use super::{DIALECT, basis};
use crate::Error;
use crate::formats::export::equations::Equations;
use crate::formats::export::number::linear_form;
use crate::formats::export::selection::Selection;

pub(super) const COMMENT: &str = "% ";
/// The setting for a homotopy from t = 1 to t = 0, whose functions may use t only through a parameter.
const HOMOTOPY: &str = "UserHomotopy: 1";

/// The name and the text of each file.
pub(super) fn files(
    selection: &Selection,
    equations: &Equations,
    random_unit: &mut impl FnMut() -> Complex64,
) -> Result<Vec<(&'static str, String)>, Error> {
    let (variables, remarks) = (&selection.summary.variables, selection.remarks(COMMENT));
    let file = |purpose: &str, setting: &str, declarations: &str, functions: &[&str]| {
        let labels: Vec<String> = (1..=functions.len()).map(|number| format!("f{number}")).collect();
        let definitions: String = labels
            .iter()
            .zip(functions)
            .map(|(label, function)| format!("{label} = {function};\n"))
            .collect();
        let parameter = if setting == HOMOTOPY { "s = t;\n" } else { "" };
        format!(
            "{remarks}{COMMENT}{purpose}\nCONFIG\n{setting};\nEND;\nINPUT\n{declarations}function {};\n\
             {parameter}{definitions}END;\n",
            labels.join(", ")
        )
    };
    let group = format!("variable_group {};\n", variables.join(", "));
    let purpose =
        "With witness_data, TrackType 2 samples a component and 3 tests the points in member_points.";
    let mut files = vec![("input", file(purpose, "TrackType: 2", &group, &equations.texts()))];
    // No one square system has all the points of a decomposition.
    if selection.family.is_none() {
        return Ok(files);
    }

    let independent = basis::independent(&equations.polynomials, variables.len(), selection.dimension())
        .ok_or_else(|| DIALECT.refusal("no independent equations were found"))?;
    let square = |rows: &[String], purpose, setting, declarations: &str| {
        let functions: Vec<&str> =
            independent.iter().copied().chain(rows.iter().map(String::as_str)).collect();
        file(purpose, setting, declarations, &functions)
    };
    let forms = |rows: &[Vec<Complex64>]| -> Vec<String> {
        rows.iter().map(|row| linear_form(row, variables, DIALECT.imaginary_unit)).collect()
    };
    let rows = selection.slice().rows();
    let (old, new) = (forms(&rows), forms(&random_slice(&rows, random_unit)));
    let purpose = "Independent equations and the slice. The points in start are among its solutions.";
    files.push(("input_sliced", square(&old, purpose, "TrackType: 0", &group)));
    if rows.is_empty() {
        return Ok(files);
    }
    let declarations = format!("variable {};\npathvariable t;\nparameter s;\n", variables.join(", "));
    let blend = |(old, new)| format!("s*({old}) + (1 - s)*({new})");
    let moving: Vec<String> = old.iter().zip(&new).map(blend).collect();
    let purpose = "A homotopy that takes the points in start to the slice of input_target.";
    files.push(("input_move", square(&moving, purpose, HOMOTOPY, &declarations)));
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
