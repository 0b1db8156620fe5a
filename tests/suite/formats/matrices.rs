//! Systems that are given by their exponents.

use proptest::prelude::*;
use serde_json::json;
use torwit::{Format, Integer};

use super::round_trips::seeded;
use super::{answer, assert_detected, assert_refused, outline, read};
use crate::command;

/// The degree, the lattice index and the ambient volume of the points in a Normaliz file.
fn volumes(text: &str) -> [u64; 3] {
    let system = read("points.in", text);
    let degree = answer(&system).2;
    let volume = system.ambient_volume(&Integer::from(degree)).unwrap();
    [degree, system.lattice_index().unwrap().to_u64().unwrap(), volume.to_u64().unwrap()]
}

#[test]
fn the_extension_tells_the_two_meanings_of_a_matrix_apart() {
    assert_eq!(outline(&read("a.LAT", "2 3\n2 -2 0\n0 0 0")), "x1 x2 x3: x1^2 - x2^2, 0");
    assert_eq!(answer(&read("a.mar", "1 2\n2 -2")), (Some(1), 2, 1));
    // The hyperbola (t², t⁻²).
    let points = read("a.mat", "1 2\n2 -2");
    assert_eq!((answer(&points), points.lattice_index()), ((Some(1), 1, 2), Some(&Integer::from(2))));
    assert_eq!(
        outline(&read("a.lat", "1 2 100000000000000000000 −1")),
        "x1 x2: x1^100000000000000000000 - x2"
    );
    assert!(read("a.lat", "3 2\n1 2 3\n4 5 6").notes()[0].contains("3 rows"));
    assert_refused(
        Some(Format::Lattice4ti2),
        &[
            ["2 2\n1 2\n3", "only 3 follow"],
            ["1 2\n1 2\n3 4", "may be the sizes"],
            ["1 3\n1 2 3\n4", "beyond them"],
            ["1 2\n1,5 2", "beyond them"],
            ["1 2\n1.5 2", "not an integer"],
            ["1 2\n1 ?", "expected an integer"],
        ],
    );
}

/// The volumes are the multiplicities that Normaliz 3.9.4 reports for these files.
#[test]
fn every_layout_of_normaliz_gives_its_multiplicity() {
    for (text, expected) in [
        ("amb_space 3\npolytope 3\n0 0\n2 0\n0 3\nMultiplicity", [1, 6, 6]),
        ("3 2\n0 0\n2 0\n0 3\npolytope", [1, 6, 6]),
        ("amb_space 3 polytope 3 sparse\n;\n1:2;\n2:3;", [1, 6, 6]),
        ("amb_space auto\npolytope [[0,0],[2.0,0],[0,6/2]]", [1, 6, 6]),
        ("amb_space auto\npolytope transpose [0 2 0; 0 0 3]", [1, 6, 6]),
        ("amb_space 3\npolytope transpose 3\n0 2 0\n0 0 3", [1, 6, 6]),
        ("amb_space 2\nvertices 3\n0 0 1\n4 0 2\n0 3 1\nVolume", [1, 6, 6]),
        ("amb_space 3\ncone unit_matrix\ngrading sparse 1..3:1;", [1, 1, 1]),
        ("amb_space 3\ncone 2\n1 0 1\n1 4 1\ncone 1\n0 0 1\ngrading unit_vector 3", [1, 4, 4]),
        ("amb_space 2\ncone 2\n1 0\n1 4\ngrading\n2 0", [1, 4, 4]),
        ("2 2\n1 0\n1 4\nintegral_closure\n1 2\n1 0\ngrading", [1, 4, 4]),
        ("amb_space 2 /* a conic */ cone_and_lattice 3\n2 0\n1 1\n0 2\ntotal_degree", [2, 1, 2]),
    ] {
        assert_eq!(volumes(text), expected, "{text}");
    }
}

#[test]
fn a_lattice_ideal_keeps_its_torsion_and_a_toric_ideal_does_not() {
    let file = |kind: &str| format!("amb_space 3\n{kind} 2\n2 -2 0\n0 3 -3\ngrading\n1 1 1");
    assert_eq!(answer(&read("a.in", file("lattice_ideal"))), (Some(1), 6, 1));
    assert_eq!(answer(&read("a.in", file("toric_ideal"))), (Some(1), 1, 1));
}

#[test]
fn what_means_something_else_in_normaliz_is_refused_by_name() {
    assert_refused(
        None,
        &[
            ["amb_space 2\ninequalities 1\n1 0", "`inequalities`"],
            ["2 2\n1 0\n0 1\nrees_algebra", "`rees_algebra`"],
            ["amb_space 2\ncone 1\n1 0\nlattice 1\n2 0", "`lattice`"],
            ["amb_space 2\nvertices 1\n0 0 1\ncone 1\n1 0", "`cone` is not read together with `vertices`"],
            ["amb_space 2\ncone 2\n1 0\n0 1\ngrading\n1 2", "`grading`"],
            ["amb_space 2\ncone 2\n2 0\n0 2\ntotal_degree", "`total_degree`"],
            ["amb_space 2\nlattice_ideal 1\n2 -1\ngrading\n1 2", "`grading`"],
            ["amb_space 3\npolytope 2\n0 0\n1/2 0", "lattice points"],
            ["amb_space 1\nvertices 2\n0 1\n1 2", "not a lattice point"],
            ["amb_space 3\npolytope 2\n0 0 1\n1 0 1", "name of a type"],
            ["amb_space 2\ncone 3\n1 0\n0 1\nMultiplicity", "only 4 follow"],
        ],
    );
    assert!(read("a.in", "amb_space 2\ncone 2\n2 1\n1 3").notes()[0].contains("not Normaliz's multiplicity"));
}

#[test]
fn json_has_a_matrix_or_equations() {
    assert_detected(
        Format::Json,
        &[
            [
                r#"{"exponents": [[2, -1], [0, "3"]], "rhs": [[0, -1.5], "3/4"]}"#,
                "x1 x2: x1^2 + 1.5*I*x2, x2^3 - 3/4",
                "",
            ],
            [
                r#"{"variables": ["a", "b c"], "exponents": [[1, 100000000000000000001],],}"#,
                "a bc: a*bc^100000000000000000001 - 1",
                "`b c` is called",
            ],
            [r#"{"A": [[1], [2]], "b": [5]}"#, "x1 x2: x1*x2^2 - 5", "each column of `A`"],
            [r#"{"A": [[1, 2], [0, 1]], "b": [5, 0]}"#, "x1 x2: x1*x2^2 - 5, x2", "each row of `A`"],
            [
                r#"{"variables": ["\u03b1", "y"], "equations": ["y = \u03b1^2"], "degree": "2"}"#,
                "α y: y - α^2",
                "",
            ],
            [r#"{"superpotential": "x*y - x*z"}"#, "x y z: y - z, x, -x", ""],
        ],
    );
    assert_refused(
        None,
        &[
            [r#"{"exponents": [[1, 2]], "rsh": [2]}"#, "`rsh`"],
            [r#"{"exponents": [[1, 2]], "rhs": [2], "b": [3]}"#, "`b` is given"],
            [r#"{"exponents": [[1, 2]], "rhs": [2, 3]}"#, "a row for each right side"],
            [r#"{"exponents": [[1, 2], [3]]}"#, "the first has 2"],
            [r#"{"exponents": [[0.5]]}"#, "not an integer"],
            [r#"{"exponents": [[1]], "rhs": ["x1"]}"#, "without variables"],
            [r#"{"exponents": [[1]"#, "EOF"],
        ],
    );
}

#[test]
fn the_summary_shows_the_format_the_index_and_the_volume() {
    let triangle = include_str!("../../../examples/formats/triangle.in");
    let summary = command::run("degree -", triangle).stdout;
    for line in
        ["1 equation in 4 variables, Normaliz format", "index       3", "degree      2", "volume      6"]
    {
        assert!(summary.contains(line), "{summary}");
    }
    for name in ["degree", "cells"] {
        let found = command::json(&format!("{name} -"), triangle);
        assert_eq!(
            json!([found["degree"], found["lattice_index"], found["ambient_volume"]]),
            json!(["2", "3", "6"])
        );
        assert_eq!(
            found["input"],
            json!({"format": "normaliz", "variables": 4, "equations": 1, "notes": []})
        );
    }
    assert_eq!(command::json("degree - --from mat", "1 2 2 -2")["degree"], "2");
    assert_eq!(command::json("degree - --from lat", "1 2 2 -2")["components"], "2");
    assert!(command::run("degree - --from 4ti2", "1 2 2 -2").stderr.contains("two meanings"));
    assert!(command::run("info -", "x - i").stdout.contains("note        `i` is read as a variable"));
}

proptest! {
    #![proptest_config(seeded(60))]

    /// The area comes from the edges of the convex hull, found by trying every pair of points.
    #[test]
    fn the_ambient_volume_of_a_polygon_is_twice_its_area(points in prop::collection::vec([-6i64..=6, -6i64..=6], 3..7)) {
        let cross = |o: [i64; 2], a: [i64; 2], b: [i64; 2]| (a[0] - o[0]) * (b[1] - o[1]) - (a[1] - o[1]) * (b[0] - o[0]);
        let is_between = |a: [i64; 2], b: [i64; 2], p: [i64; 2]| (0..2).all(|k| (p[k] - a[k]) * (p[k] - b[k]) <= 0);
        let is_edge = |&(a, b): &([i64; 2], [i64; 2])| {
            points.iter().all(|&p| cross(a, b, p) > 0 || (cross(a, b, p) == 0 && is_between(a, b, p)))
        };
        let pairs: std::collections::BTreeSet<_> = points.iter().flat_map(|&a| points.iter().map(move |&b| (a, b))).collect();
        let area: i64 = pairs.into_iter().filter(is_edge).map(|(a, b)| cross([0, 0], a, b)).sum();
        prop_assume!(area > 0);
        prop_assert_eq!(volumes(&format!("amb_space auto polytope {points:?}"))[2], area as u64);
    }
}
