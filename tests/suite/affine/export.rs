//! Decompositions in the forms of other programs.

use std::fs;

use torwit::{Complex64, System};

use crate::export::peers::run_peer;
use crate::long_runs::Folder;

/// A plane, and two conics that differ by a root of unity.
const PLANE_AND_CONICS: &str = "variables: x, y, z; z*(x*y - 2); z*(z^2 - 1)";
/// The line x = y = 0 is a multiple component.
const MULTIPLE: &str = "variables: x, y, z; x*(y - z*x); y*(y - z*x); x*y*(z - 1)";

fn folder(system: &str) -> Folder {
    let folder = Folder::with(system);
    folder.output("witness system --affine -o all.json");
    folder
}

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

fn peer(folder: &Folder, program: &str, arguments: &[&str], input: &str) -> String {
    run_peer(assert_cmd::Command::new(program).args(arguments), folder.0.path(), input)
}

#[test]
fn phcpack_gets_a_file_for_each_dimension_and_each_factor() {
    let (folder, system) = (folder(PLANE_AND_CONICS), PLANE_AND_CONICS.parse::<System>().unwrap());
    let files = folder.run("export all.json --to phc -o out --json").json()["files"].clone();
    assert_eq!(files, serde_json::json!(["sw2", "sw2_f1", "sw1", "sw1_f1", "sw1_f2"]));
    let points = |names: &[&str]| {
        Vec::from_iter(names.iter().flat_map(|name| system.read_points(folder.path(name)).unwrap()))
    };
    assert_eq!(points(&["out/sw2", "out/sw1"]), points(&["all.json"]));
    assert_eq!(points(&["out/sw2_f1", "out/sw1_f1", "out/sw1_f2"]), points(&["all.json"]));
    assert!(
        read(&folder, "out/sw1").contains("x*y*z - 2*z") && read(&folder, "out/sw1_f1").contains("x*y - 2 ")
    );
    folder.assert_refused("export all.json --to phc -o out", &["not empty"]);
    assert_eq!(folder.output("export all.json --to phc --family 0 -o -"), read(&folder, "out/sw2_f1"));
}

/// Reads `witness_data` as Bertini does, and checks each point against the patch and the slice of its codimension.
#[test]
fn bertini_gets_every_codimension() {
    let folder = folder(PLANE_AND_CONICS);
    folder.output("export all.json --to bertini -o out");
    let (text, mut found) = (read(&folder, "out/witness_data"), Vec::new());
    let fraction =
        |word: &str| word.split('/').map(|part| part.parse::<f64>().unwrap()).reduce(|a, b| a / b).unwrap();
    let mut numbers = text.split_whitespace().map(fraction);
    let mut take = |count: usize| Vec::from_iter(numbers.by_ref().take(count));
    let complex =
        |parts: &[f64]| Vec::from_iter(parts.chunks(2).map(|pair| Complex64::new(pair[0], pair[1])));
    assert_eq!(take(2), [4.0, 2.0]);
    for (codimension, components) in [(1.0, &[0.0][..]), (2.0, &[0.0, 0.0, 1.0, 1.0])] {
        assert_eq!(take(2), [codimension, components.len() as f64]);
        let records: Vec<Vec<f64>> = components.iter().map(|_| take(2 * 9 + 8)).collect();
        assert_eq!(Vec::from_iter(records.iter().map(|record| record[24])), components);
        found.push((
            codimension as usize,
            Vec::from_iter(records.iter().map(|record| complex(&record[1..9]))),
        ));
    }
    assert_eq!(take(2), [-1.0, 2.0]);
    for (codimension, points) in found {
        assert_eq!(take(2), [codimension as f64, (2 - codimension) as f64]);
        take(3 * codimension * (2 - codimension) + 1 + 8 + 2);
        assert_eq!(take(2), [(3 - codimension) as f64, 4.0]);
        let (slice, patch) = (complex(&take(8 * (3 - codimension))), complex(&take(9)[1..]));
        for point in points {
            let dot = |row: &[Complex64]| row.iter().zip(&point).map(|(a, x)| a * x).sum::<Complex64>();
            assert!(slice.chunks(4).all(|row| dot(row).norm() < 1e-12) && (dot(&patch) - 1.0).norm() < 1e-12);
        }
    }
    assert!(take(1).is_empty() && read(&folder, "out/input").contains("f2 = z^3 - z;"));
}

#[test]
fn a_multiple_component_is_noticed() {
    for (system, is_multiple) in [
        ("x^2*y", true),
        ("x*y", false),
        ("w*(u + 2*v); w*(u - 3*v)", false),
        ("variables: u, v, w; u = w*v; u^2", true),
        ("variables: u, v, w; w*u = w*v; w*u^2 = 2*w*v^2; w^2*u = w^2*v", true),
    ] {
        let done = folder(system).run("export all.json --to bertini -o out");
        assert_eq!(
            (done.code == 2, done.stderr.contains("is multiple")),
            (is_multiple, is_multiple),
            "{system}"
        );
    }
    let folder = folder("x^2*y");
    folder.output("export all.json --to bertini --family 0 -o out");
    assert!(folder.output("export all.json --to phc -o factors").contains("family 0 is multiple"));
}

#[test]
fn julia_and_tables_get_every_point() {
    let folder = folder(PLANE_AND_CONICS);
    let script = folder.output("export all.json --to julia -o -");
    assert_eq!(
        ["push!(component_points", "append!(Ws", "slice_A = "].map(|text| script.matches(text).count()),
        [3, 2, 2]
    );
    let table = folder.output("export all.json --to csv -o -");
    let labels: Vec<String> =
        table.lines().map(|line| line.split(',').take(2).collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(labels, ["component family", "0 0", "0 1", "0 1", "1 1", "1 1"]);
    assert!(folder.output("export all.json --to npy -o all.npy").contains("2 for family 1, component 1"));
}

#[test]
#[ignore = "needs M2, from Macaulay2"]
fn macaulay2_takes_the_decomposition_as_a_numerical_variety() {
    let script = "load \"all.m2\"; scan(Ws, check);\n\
                  print(dim allComponents, apply(components allComponents, W -> (dim W, degree W)));\n\
                  print apply({{5, 7, 0}, {4, 0.5, -1}, {4, 1, 1}}, p -> #select(Ws, W -> isOn(point {p}, W)));\n";
    for (system, expected) in [
        (PLANE_AND_CONICS, "(2, {(1, 2), (1, 2), (2, 1)})\n{1, 1, 0}\n"),
        (MULTIPLE, "(1, {(1, 1), (1, 1), (1, 1)})\n{0, 0, 0}\n"),
    ] {
        let folder = folder(system);
        folder.output("export all.json --to m2 -o all.m2");
        fs::write(folder.path("test.m2"), script).unwrap();
        assert_eq!(peer(&folder, "M2", &["--script", "test.m2"], ""), expected);
    }
}

#[test]
#[ignore = "needs phc, from PHCpack"]
fn phcpack_finds_every_file_regular_and_the_same_factors() {
    let folder = folder(PLANE_AND_CONICS);
    folder.output("export all.json --to phc -o out");
    for (name, points) in [("sw2", 1), ("sw2_f1", 1), ("sw1", 4), ("sw1_f1", 2), ("sw1_f2", 2)] {
        peer(&folder, "phc", &["-0", "-b", "-v", &format!("out/{name}"), name], "");
        assert!(read(&folder, name).contains(&format!("Number of regular solutions     : {points}.")));
    }
    peer(&folder, "phc", &["-0", "-f", "out/sw1", "traces"], "2\n2\n");
    let report = read(&folder, "traces");
    assert!(report.contains("2 : 1 2") && report.contains("2 : 3 4"), "{report}");
}
