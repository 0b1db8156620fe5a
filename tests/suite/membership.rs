//! `member` and `sample`. The property tests check both against the equations and the witness sets.

use std::fs;

use serde_json::{Value, json};
use torwit::{Complex64, Integer, Membership, Options};

use crate::checks::variety;
use crate::command::run_in;

pub fn component(membership: &Membership) -> Option<&Integer> {
    match membership {
        Membership::On { component, .. } => Some(component),
        _ => None,
    }
}

#[test]
fn the_tolerance_is_relative_to_each_coordinate() {
    let variety = variety("variables: x, y; y = 1e-60*x^2");
    let points =
        [1e-60, 1.000_000_001e-60, 1.000_001e-60, 2e-60, -1e-60].map(|y| vec![Complex64::ONE, y.into()]);
    let found = variety.locate(&points, 1e-8).unwrap();
    assert_eq!(
        found.iter().map(|found| component(found).is_some()).collect::<Vec<_>>(),
        [true, true, false, false, false]
    );
    assert!(matches!(found[2], Membership::Off { distance, .. } if (3e-7..5e-7).contains(&distance)));
}

#[test]
fn the_largest_relative_change_decides() {
    let place = |system: &str, point: &[f64], tolerance| {
        variety(system).locate(&[point.iter().map(|&x| x.into()).collect()], tolerance).unwrap().remove(0)
    };
    let (parabola, point) = ("variables: x, y; y = x^2", [1.000_000_009, 0.999_999_991]);
    assert!(matches!(place(parabola, &point, 1e-8), Membership::On { distance, .. } if distance <= 1e-8));
    assert!(matches!(place(parabola, &point, 8.99e-9), Membership::Off { .. }));
    // The nearest point has every coordinate 4/3, which changes 1 and 2 by a third each.
    let (line, point) = ("variables: a, b, c, d, e; a = b; b = c; c = d; d = e", [1.0, 1.1, 1.1, 1.2, 2.0]);
    assert!(matches!(place(line, &point, 0.3334), Membership::On { .. }));
    assert!(matches!(place(line, &point, 0.3333), Membership::Off { .. }));
}

#[test]
fn billions_of_components_are_told_apart() {
    let (variety, options) = (variety("x^50000*y = 3; x*y^50000 = -2*I"), Options::new());
    for number in [0, 1, 77_777, 2_499_999_998].map(Integer::from) {
        let point = variety.sample(&number, 0, &options).unwrap();
        assert_eq!(component(&variety.locate(&[point], 1e-8).unwrap()[0]), Some(&number));
    }
}

#[test]
fn components_that_lie_within_the_tolerance_of_each_other_are_not_guessed() {
    let found = variety("x^(2^70) = 1").locate(&[vec![Complex64::I], vec![2.0.into()]], 1e-8).unwrap();
    assert!(matches!(found[..], [Membership::Undecided, Membership::Off { .. }]));
}

#[test]
fn samples_are_members_and_other_points_are_not() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str, input: &str| run_in(folder.path(), arguments, input);
    let system = "variables: x, y, z; x^3 = y^3*z^6";
    assert_eq!(
        (run("witness - -o all", system).code, run("witness - --component 0 -o one", system).code),
        (0, 0)
    );
    let field = |report: Value, key: &str| {
        report["points"].as_array().unwrap().iter().map(|point| point[key].clone()).collect::<Value>()
    };
    for flags in ["", " --json"] {
        let points = run(&format!("sample all -n 4{flags}"), "").stdout;
        assert_eq!(
            field(run("member all - --json", &points).json(), "component"),
            json!(["0", "1", "2", "0"])
        );
        assert_eq!(
            field(run("member one - --json", &points).json(), "in_file"),
            json!([true, false, false, true])
        );
        assert_ne!(run(&format!("sample all -n 4 --seed 2{flags}"), "").stdout, points);
    }
    fs::write(folder.path().join("points"), "18, 2, 3\n17, 2, 3\n0, 0, 1\n").unwrap();
    assert_eq!(
        field(run("member all points --json", "").json(), "status"),
        json!(["on", "off", "outside_torus"])
    );
    assert_eq!(run("sample all --component 3", "").code, 2);
}
