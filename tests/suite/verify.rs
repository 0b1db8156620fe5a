//! `verify` on files that are right, on files that were tampered with, and on files that are not whole.

use serde_json::{Value, json};

use crate::command::{Done, json, run};

const SURFACES: &str = "variables: x, y, z; (1 + 2*I)*x^2 = 3/4*y^2*z^4";

fn verify(file: &Value) -> Done {
    run("verify - --json", &file.to_string())
}

/// The file fails with status 1, and the report is returned.
#[track_caller]
fn refuted(system: &str, tamper: impl FnOnce(&mut Value)) -> Value {
    let mut file = json("witness -", system);
    tamper(&mut file);
    let done = verify(&file);
    assert_eq!(done.code, 1, "{}", done.stderr);
    let report: Value = serde_json::from_str(&done.stdout).unwrap();
    assert_eq!(report["verified"], false);
    report
}

fn points(file: &mut Value, set: usize) -> &mut Vec<Value> {
    file["sets"][set]["points"].as_array_mut().unwrap()
}

fn nudge(number: &mut Value, by: f64) {
    *number = json!(number.as_f64().unwrap() + by);
}

#[track_caller]
fn assert_first_flaw(report: &Value, set: Value, point: Value, cause: &str) {
    let flaw = &report["flaws"][0];
    assert_eq!((&flaw["set"], &flaw["point"]), (&set, &point), "{flaw}");
    assert!(flaw["cause"].as_str().unwrap().contains(cause), "{flaw}");
}

#[test]
fn what_witness_writes_is_verified() {
    let readings = [
        (SURFACES, "exact"),
        ("x^3 = 2; y^2 = x", "exact"),
        ("y = 0.1*x^-2; y^2*x^4 = 0.01", "decimals_as_written"),
        ("x*y = 2; y*z = 3; x = 0.6666666666666666*z", "made_consistent"),
        ("x = 1; x = 2", "exact"),
        ("1 = 1", "exact"),
    ];
    for (system, reading) in readings {
        let file = json("witness -", system);
        let report = verify(&file).json();
        assert_eq!((&file["certified"], &report["verified"]), (&json!(true), &json!(true)), "{system}");
        assert_eq!(report["certificate"]["coefficients"], reading);
        assert_eq!(report["certificate"]["points"], report["points"]);
        assert_ne!(report["trace_test"]["passed"], false);
    }
}

#[test]
fn a_file_needs_no_certificate_of_its_own_and_may_hold_one_component() {
    let file = json("witness - --no-certify --component 1", SURFACES);
    assert_eq!((&file["complete"], &file["certified"]), (&json!(true), &json!(false)));
    assert!(
        run("verify -", &file.to_string()).stdout.contains("yes: right and complete, for component 1 only")
    );
}

/// The numbers of the components are stored, so they must never change.
#[test]
fn stored_samples_are_verified() {
    for (text, points) in [
        (include_str!("../samples/witness-v1.json"), "6"),
        (include_str!("../samples/witness-v1-components.json"), "72"),
        (include_str!("../samples/witness-v2.json"), "7"),
    ] {
        assert_eq!(json("verify -", text)["certificate"]["points"], points);
    }
}

#[test]
fn a_file_that_another_program_has_rewritten_is_the_same_file() {
    let mut file = json("witness -", SURFACES);
    let expected = verify(&file).stdout;
    file["comment"] = json!({"brackets": ["]}\"\\", {}]});
    file.sort_all_objects();
    let text = format!("\u{FEFF}{}", serde_json::to_string_pretty(&file).unwrap().replace('\n', "\r\n"));
    assert_eq!(run("verify - --json --threads 3", &text).stdout, expected);
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let file = torwit::WitnessFile::from_reader(&wide[..], "wide").unwrap();
    assert!(file.verify(&torwit::Options::new()).unwrap().is_proved());
}

#[test]
fn a_removed_point_fails_the_count_and_the_trace_test() {
    for degree in ["3", "2"] {
        let report = refuted("y = x^2; z = x^3", |file| {
            points(file, 0).remove(1);
            file["degree"] = json!(degree);
        });
        assert_first_flaw(&report, json!(0), Value::Null, "is 2, but the degree is 3");
        assert_eq!(report["trace_test"]["passed"], false);
    }
}

#[test]
fn a_repeated_point_is_named() {
    for error in [0.0, 1e-12] {
        let report = refuted(SURFACES, |file| {
            points(file, 1)[2] = points(file, 1)[0].clone();
            nudge(&mut points(file, 1)[2][1][0], error);
        });
        assert_first_flaw(&report, json!(1), json!(2), "point 0");
    }
    let report = refuted(SURFACES, |file| {
        let copy = points(file, 0)[1].clone();
        points(file, 0).push(copy);
    });
    assert_first_flaw(&report, json!(0), json!(3), "point 1");
}

#[test]
fn a_moved_point_is_named() {
    for (coordinate, by) in [(0, 1e-3), (1, 1e-3), (2, -1e-3), (0, 1e-7)] {
        let report = refuted(SURFACES, |file| nudge(&mut points(file, 1)[1][coordinate][1], by));
        assert_first_flaw(&report, json!(1), json!(1), "relative");
        assert_eq!(report["flaw_count"], "1");
    }
    assert_first_flaw(
        &refuted(SURFACES, |file| points(file, 0)[0][2] = json!([0, 0])),
        json!(0),
        json!(0),
        "z is zero",
    );
}

#[test]
fn a_point_of_another_component_is_named() {
    for system in [SURFACES, "x^2 = y^2", "x^2 = 2"] {
        let report = refuted(system, |file| {
            let (first, second) = (points(file, 0)[0].clone(), points(file, 1)[0].clone());
            (points(file, 0)[0], points(file, 1)[0]) = (second, first);
        });
        assert_first_flaw(&report, json!(0), json!(0), "lies on component 1, not 0");
    }
}

#[test]
fn an_altered_slice_fails() {
    for by in [1e-3, 1e-7] {
        refuted(SURFACES, |file| nudge(&mut file["slice"]["a"][1][2][0], by));
        refuted(SURFACES, |file| nudge(&mut file["slice"]["b"][0][1], by));
    }
    // The points lie on these, but are not isolated there.
    refuted(SURFACES, |file| {
        ["a", "b"].into_iter().for_each(|key| file["slice"][key][1] = file["slice"][key][0].clone())
    });
    refuted(SURFACES, |file| {
        ["a", "b"].into_iter().for_each(|key| drop(file["slice"][key].as_array_mut().unwrap().pop()))
    });
}

#[test]
fn an_altered_equation_fails() {
    let altered = [
        json!(["(1 + 2*I)*x^2 - 3000001/4000000*y^2*z^4"]),
        json!(["(1 + 2*I)*x^2 - 3/4*y^2*z^6"]),
        json!(["(1 + 2*I)*x^2 - 3/4*y^2*z^(10^30)"]),
        // This set has the two components and two more.
        json!(["(1 + 2*I)^2*x^4 - 9/16*y^4*z^8"]),
        json!(["(1 + 2*I)*x^2 - 3/4*y^2*z^4", "x"]),
        json!([]),
    ];
    for equations in altered {
        refuted(SURFACES, |file| file["equations"] = equations);
    }
}

#[test]
fn an_explicit_tolerance_beats_the_files_and_a_gross_one_must_be_asked_for() {
    let codes = |system: &str| {
        let file = json("witness - --tolerance 0.9", system).to_string();
        ["", " --tolerance 1e-10", " --tolerance 0.9"].map(|flag| run(&format!("verify -{flag}"), &file).code)
    };
    assert_eq!(codes("x*y = 1.0; x*y = 5.0"), [1, 1, 0]);
    assert_eq!(codes("x*y = 1.0; x*y = 1.001"), [0, 1, 0]);
    assert_eq!(codes("x*y = 1.0; x*y = 1.000000000001"), [0, 0, 0]);
    let file = json("witness - --tolerance 0.9", "x*y = 1.0; x*y = 1.001").to_string();
    assert!(run("verify -", &file).stdout.contains("right and complete, if decimals may be off by 1.0e-3"));
    let empty = json("witness -", "x*y = 1.0; x*y = 1.001").to_string();
    assert_eq!((run("verify -", &empty).code, run("verify - --tolerance 0.01", &empty).code), (0, 1));
}

#[test]
fn altered_counts_and_lists_fail() {
    for (key, value) in [("dimension", json!(1)), ("components", json!("1")), ("degree", json!("4"))] {
        assert_first_flaw(&refuted(SURFACES, |file| file[key] = value), Value::Null, Value::Null, key);
    }
    refuted(SURFACES, |file| file["sets"] = json!([]));
    refuted(SURFACES, |file| file["sets"][1] = file["sets"][0].clone());
    refuted(SURFACES, |file| file["sets"][1]["component"] = json!("3"));
    refuted("x^3 = y^3", |file| drop(file["sets"].as_array_mut().unwrap().pop()));
    refuted("x^3 = 2", |file| file["sets"][1]["real"] = json!([0]));
}

#[test]
fn a_file_that_is_cut_short_anywhere_is_bad_input() {
    let text = run("witness - --json", "y = x^2").stdout;
    for length in 0..text.trim_end().len() {
        let error = torwit::WitnessFile::from_reader(&text.as_bytes()[..length], "cut").unwrap_err();
        assert!(matches!(error, torwit::Error::Parse(_)), "{error}");
    }
    let done = run("verify -", &text[..text.len() - 60]);
    assert!(done.code == 2 && done.stderr.contains("cut short"), "{}", done.stderr);
}

#[test]
fn what_is_not_a_witness_file_of_this_version_is_bad_input() {
    let text = include_str!("../samples/witness-v1.json");
    let cases = [
        ("\"version\": 1", "\"version\": 3", "1:41: this release reads witness files of versions 1 and 2"),
        ("torwit-witness", "other", "1:12: the format is not"),
        ("\"seed\"", "\"degree\": \"3\", \"seed\"", "6:2: this field occurs twice"),
        ("\"degree\": \"3\",", "", "1:1: this object lacks the field `degree`"),
        ("\"z\"]", "\"y\"]", "2:15: these are not distinct names"),
        ("z^4", "z^4 + y", "3:16: in this equation"),
        ("z^4", "z^4); (x - 1", "3:16: this is not one polynomial"),
        ("z^4", "z^4), (x - 1", "3:16: this is not one polynomial"),
        ("0.7533154590029363", "null", "10:52: in a point"),
        ("0.7533154590029363", "1e999", "10:53: in a point"),
        (
            "[0.7533154590029363,0.19457593074366666],",
            "",
            "10:4: a point has a coordinate for each variable: 3, not 2",
        ),
        ("false}", "false} {}", "17:40: there is more text"),
    ];
    for (old, new, message) in cases {
        let done = run("verify -", &text.replace(old, new));
        assert!(done.code == 2 && done.stderr.contains(&format!("<stdin>:{message}")), "{}", done.stderr);
    }
}
