//! Each format is read back here, and must satisfy the equations that its program relies on.

use std::fs;

use serde_json::json;
use torwit::Complex64;

use super::evaluate::{Scope, between, calls, complexes};
use super::{Case, FOUR_COMPONENTS, ISOLATED, LAURENT, OVERDETERMINED, Points};

const TINY: f64 = 1e-10;

fn cases() -> impl Iterator<Item = Case> {
    Case::standard().into_iter().map(|(case, ..)| case).chain([Case::new(ISOLATED)])
}

/// The functions vanish at the points, and none of them vanishes nearby.
fn check_zeros(functions: &[impl AsRef<str>], names: &[String], unit: &str, points: &Points) {
    for point in points {
        assert!(Scope { names, values: point, unit }.largest(functions) < TINY);
        let moved: Vec<_> =
            point.iter().zip(1..).map(|(x, k)| x * 1.1 + 0.01 * f64::from(k).sqrt()).collect();
        let scope = Scope { names, values: &moved, unit };
        assert!(functions.iter().all(|function| scope.value(function.as_ref()).norm() > 1e-7));
    }
}

#[test]
fn a_phc_file_is_square_with_the_slice_last_and_its_solutions_solve_it() {
    for case in cases() {
        let (names, text, file) = (case.export("phc"), case.read("phc"), case.file());
        let (size, system) = text.split_once("\nTITLE").unwrap().0.split_once('\n').unwrap();
        let rows: Vec<&str> = system.trim().split_terminator(';').collect();
        assert_eq!(size, rows.len().to_string());
        let points = case.sets().concat();
        assert_eq!(between(&text, "THE SOLUTIONS :\n", "\n"), format!("{} {size}", points.len()));
        let (mut unknowns, mut solutions) = (Vec::new(), Vec::new());
        for solution in text.split("the solution for t :\n").skip(1) {
            let lines = solution.lines().map_while(|line| line.strip_prefix(' ')?.split_once(" : "));
            unknowns = lines.clone().map(|(name, _)| name.to_owned()).collect();
            solutions.push(complexes(lines.flat_map(|(_, value)| value.split(' '))));
        }
        let padded = |point: &Vec<Complex64>| {
            [point.clone(), vec![Complex64::ZERO; rows.len() - names.len()]].concat()
        };
        assert_eq!(solutions, points.iter().map(padded).collect::<Points>());
        assert_eq!(unknowns[..names.len()], names);
        assert!(
            rows[0]
                .trim()
                .starts_with(&unknowns.iter().map(|name| format!("0*{name} + ")).collect::<String>())
        );
        check_zeros(&rows, &unknowns, "i", &solutions);

        let slice = file.slice();
        assert_eq!(unknowns.iter().filter(|name| name.starts_with("zz")).count(), slice.b.len());
        let origin = Scope { names: &unknowns, values: &vec![Complex64::ZERO; rows.len()], unit: "i" };
        let constants: Vec<_> =
            rows[rows.len() - slice.b.len()..].iter().map(|row| -origin.value(row)).collect();
        assert_eq!(constants, slice.b);
    }
}

#[test]
fn a_macaulay2_script_has_the_same_doubles() {
    let case = Case::new(FOUR_COMPONENTS);
    let (names, text, file) = (case.export("m2"), case.read("m2"), case.file());
    let rows = file.slice().a.iter().zip(&file.slice().b).map(|(row, right)| [&row[..], &[-right]].concat());
    assert_eq!(calls(between(&text, "sliceMatrix = ", ";"), "toCC"), rows.flatten().collect::<Vec<_>>());
    let set = |text: &str| text.split("point ").skip(1).map(|point| calls(point, "toCC")).collect::<Points>();
    assert_eq!(
        between(&text, "componentPoints = ", ";").split("}, {").map(set).collect::<Vec<_>>(),
        case.sets()
    );
    check_zeros(&[between(&text, "ideal(", ");")], &names, "ii", &case.sets().concat());
}

#[test]
fn a_julia_script_has_points_on_its_system_and_on_a_x_equals_b() {
    for case in cases() {
        let (names, text, file) = (case.export("julia"), case.read("julia"), case.file());
        assert_eq!(between(&text, "@var ", "\n"), names.join(" "));
        assert_eq!(between(&text, "variables = [", "]"), names.join(", "));
        let set =
            |block: &str| block.trim().lines().map(|line| complexes(line.split(' '))).collect::<Points>();
        let sets: Vec<Points> = text.split("\"\"\"").skip(1).step_by(2).map(set).collect();
        assert_eq!(sets, case.sets());
        check_zeros(
            &between(&text, "System([", "]").split(',').collect::<Vec<_>>(),
            &names,
            "im",
            &sets.concat(),
        );
        assert_eq!(text.contains("WitnessSet(fixed_system"), !file.slice().b.is_empty());
        if !file.slice().b.is_empty() {
            let matrix = between(&text, "slice_A = ComplexF64[", "]");
            assert!(!matrix.contains("), "), "commas would make a vector");
            assert_eq!(
                matrix.split(';').map(|row| calls(row, "complex")).collect::<Points>(),
                file.slice().a
            );
            assert_eq!(calls(between(&text, "slice_b = ComplexF64[", "]"), "complex"), file.slice().b);
        }
    }
}

fn bertini_functions(text: &str) -> Vec<&str> {
    let labels = between(text, "\nfunction ", ";").split(", ");
    labels.map(|label| between(text, &format!("\n{label} = "), ";")).collect()
}

/// The lines of `witness_data`.
struct Lines<'a>(std::str::Lines<'a>);

impl Lines<'_> {
    fn expect(&mut self, lines: &[&dyn ToString]) {
        lines.iter().for_each(|line| assert_eq!(self.0.next().unwrap(), line.to_string()));
    }

    fn numbers(&mut self, count: usize) -> Vec<Complex64> {
        let part = |text: &str| {
            text.split('/').map(|term| term.parse::<f64>().unwrap()).reduce(|a, b| a / b).unwrap()
        };
        let number =
            |line: &str| line.split_once(' ').map(|(re, im)| Complex64::new(part(re), part(im))).unwrap();
        self.0.by_ref().take(count).map(number).collect()
    }
}

#[test]
fn witness_data_has_points_on_its_patch_and_its_slice() {
    for case in cases() {
        let (names, file, sets) = (case.export("bertini"), case.file(), case.sets());
        let (input, data) = (case.read("bertini/input"), case.read("bertini/witness_data"));
        let (width, dimension, functions) =
            (names.len() + 1, file.slice().b.len(), bertini_functions(&input));
        let (codimension, mut lines) = (names.len() - dimension, Lines(data.lines()));
        assert_eq!(between(&input, "variable_group ", ";"), names.join(", "));
        check_zeros(&functions, &names, "I", &sets.concat());

        lines.expect(&[&width, &1, &codimension, &sets.concat().len()]);
        let mut stored = Vec::new();
        for (component, point) in
            sets.iter().enumerate().flat_map(|(k, set)| set.iter().map(move |point| (k, point)))
        {
            let [last, previous] = [(); 2].map(|()| (lines.expect(&[&52]), lines.numbers(width)).1);
            assert_eq!(last, previous);
            lines.expect(&[&"1.0", &0, &"1.0", &"0.0", &10, &1, &component, &0]);
            assert!(
                point.iter().zip(&last[1..]).all(|(x, scaled)| (scaled / last[0] / x - 1.0).norm() < 1e-14)
            );
            stored.push(last);
        }
        let extra = functions.len() - codimension;
        lines.expect(&[&-1, &"", &2, &format!("{codimension} {extra}")]);
        assert!(lines.numbers(codimension * extra).iter().all(|entry| (entry.norm() - 1.0).abs() < 1e-14));
        lines.expect(&[&""]);
        // The degree is the rate of growth along a general line.
        let size = |function: &str, scale: f64| {
            let values: Vec<_> = (1..width).map(|k| Complex64::new(1.0, (k as f64).sqrt()) * scale).collect();
            Scope { names: &names, values: &values, unit: "I" }.value(function).norm().log2()
        };
        let mut degrees: Vec<i64> =
            functions.iter().map(|f| (size(f, 2e9) - size(f, 1e9)).round() as i64).collect();
        degrees.sort_by_key(|degree| -degree);
        for high in &degrees[..codimension] {
            degrees[codimension..].iter().for_each(|low| lines.expect(&[&(high - low)]));
        }
        lines.expect(&[&width, &"1 0"]);
        assert_eq!(lines.numbers(width - 1), vec![Complex64::ZERO; width - 1]);
        lines.expect(&[&"", &"0 0", &format!("{dimension} {width}")]);
        let slice: Points = (0..dimension).map(|_| lines.numbers(width)).collect();
        lines.expect(&[&"", &width]);
        let patch = lines.numbers(width);
        assert_eq!(lines.0.collect::<Vec<_>>(), [""]);

        assert_eq!(slice.iter().map(|row| row[1..].to_vec()).collect::<Points>(), file.slice().a);
        for point in &stored {
            let dot = |row: &[Complex64]| row.iter().zip(point).map(|(a, x)| a * x).sum::<Complex64>();
            assert!((dot(&patch) - 1.0).norm() < 1e-13 && slice.iter().all(|row| dot(row).norm() < TINY));
        }
    }
}

#[test]
fn the_bertini_homotopy_is_square_and_runs_from_the_slice_to_the_target() {
    for (case, ..) in Case::standard() {
        let (names, points) = (case.export("bertini"), case.sets().concat());
        let list = case.read("bertini/start");
        let (count, blocks) = list.split_once("\n\n").unwrap();
        assert_eq!(count, points.len().to_string());
        assert_eq!(
            blocks.split("\n\n").map(|block| complexes(block.split_whitespace())).collect::<Points>(),
            points
        );

        let texts = ["sliced", "move", "target"].map(|name| case.read(&format!("bertini/input_{name}")));
        let [sliced, moving, target] = texts.each_ref().map(|text| bertini_functions(text));
        assert_eq!([sliced.len(), moving.len(), target.len()], [names.len(); 3]);
        check_zeros(&sliced, &names, "I", &points);
        let (names, elsewhere) = ([names, vec!["s".into()]].concat(), points[0].iter().map(|x| x + 0.5));
        for (share, end) in [(1.0, &sliced), (0.0, &target)] {
            let values: Vec<_> = elsewhere.clone().chain([share.into()]).collect();
            let scope = Scope { names: &names, values: &values, unit: "I" };
            assert!(moving.iter().zip(end).all(|(a, b)| (scope.value(a) - scope.value(b)).norm() < TINY));
        }
        assert!(Scope { names: &names, values: &points[0], unit: "I" }.largest(&target) > 1e-3);
    }
}

#[test]
fn the_square_systems_take_independent_equations_of_low_degree() {
    let case = Case::new("variables: x, y, z, w; x^4 = y^2; x^2 = y; x^2*w = y*w; x*y = z; x^3 = z");
    case.export("bertini");
    assert_eq!(bertini_functions(&case.read("bertini/input_sliced"))[..2], ["x^2 - y", "x*y - z"]);
}

#[test]
fn coefficients_stay_exact_where_they_can_and_denominators_are_cleared() {
    let equations = |system: &str, format: &str, file: &str, open: &str, close: &str| {
        let case = Case::new(system);
        let notes = case.run(&format!("--to {format} -o {format} --json")).json()["notes"].to_string();
        (
            between(&case.read(file), open, close).split_whitespace().collect::<Vec<_>>().join(" "),
            notes.contains("rounded"),
        )
    };
    let laurent = "x^2*y - (3/20 - 3/10*ii), z + (2.0*ii)*x*y";
    assert_eq!(equations(LAURENT, "m2", "m2", "ideal(", ");"), (laurent.into(), false));
    let without_zero = "x*z - y^2, x^3*z - y^3, y - x^2, z - x*y, z - x^3";
    assert_eq!(equations(OVERDETERMINED, "m2", "m2", "ideal(", ");").0, without_zero);
    let long = "x = (1 + 1/10^20)*y; z = -2/3*y/x";
    let exact = "x - 100000000000000000001/100000000000000000000*y";
    assert_eq!(equations(long, "bertini", "bertini/input", "f1 = ", ";"), (exact.into(), false));
    assert_eq!(equations(long, "m2", "m2", "ideal(", ","), (exact.into(), false));
    assert_eq!(equations(long, "julia", "julia", "System([", "]"), ("x - 1.0*y, x*z + 2//3*y".into(), true));
    assert_eq!(equations(long, "phc", "phc", "0*zz1 + ", " + ("), ("x - 1.0*y".into(), true));
}

#[test]
fn an_array_is_aligned_and_holds_the_same_bits() {
    let case = Case::new(FOUR_COMPONENTS);
    case.export("npy");
    let bytes = fs::read(case.path("npy")).unwrap();
    let (header, data) = bytes.split_at(128);
    let dictionary = format!("{:117}\n", "{'descr': '<c16', 'fortran_order': False, 'shape': (12, 3), }");
    assert_eq!(header, [b"\x93NUMPY\x01\x00\x76\x00", dictionary.as_bytes()].concat());
    let parts = case.sets().concat().concat().into_iter().flat_map(|x| [x.re, x.im]);
    assert_eq!(data, parts.flat_map(f64::to_le_bytes).collect::<Vec<u8>>());
}

#[test]
fn a_table_has_the_component_and_marks_the_real_points() {
    let case = Case::new("variables: x[1,2], y; x[1,2]^2 = y^4");
    case.edit(|file| (file["sets"][0]["real"], file["sets"][1]["real"]) = (json!([1]), json!([1, 0])));
    let text = case.run("--to csv -o -").stdout;
    let (header, rows) = text.split_once('\n').unwrap();
    assert_eq!(header, r#"component,real,"re_x[1,2]","im_x[1,2]",re_y,im_y"#);
    assert_eq!(rows.lines().map(|row| &row[..4]).collect::<Vec<_>>(), ["0,0,", "0,1,", "1,1,", "1,1,"]);
    assert_eq!(
        rows.lines().map(|row| complexes(row[4..].split(','))).collect::<Points>(),
        case.sets().concat()
    );
}
