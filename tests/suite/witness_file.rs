//! The stored format.

use serde_json::Value;
use torwit::{Complex64, Options, Slice};

use crate::checks::{are_close, check_slice, variety};

pub fn numbers(pairs: &Value) -> Vec<Complex64> {
    let pairs: Vec<[f64; 2]> = serde_json::from_value(pairs.clone()).unwrap();
    pairs.into_iter().map(|[re, im]| Complex64::new(re, im)).collect()
}

pub fn rows(rows: &Value) -> Vec<Vec<Complex64>> {
    rows.as_array().unwrap().iter().map(numbers).collect()
}

fn written(text: &str, seed: u64) -> Value {
    let mut bytes = Vec::new();
    torwit::write_witness(&variety(text), &Options::new().seed(seed), &mut bytes).unwrap();
    serde_json::from_slice(&bytes).unwrap()
}

/// The value with every number replaced by 0.
fn shape(value: &Value) -> Value {
    match value {
        Value::Number(_) => 0.into(),
        Value::Array(items) => items.iter().map(shape).collect(),
        Value::Object(fields) => {
            Value::Object(fields.iter().map(|(key, value)| (key.clone(), shape(value))).collect())
        }
        other => other.clone(),
    }
}

/// The sample was stored by release 0.1.0, and must never be regenerated.
#[test]
fn version_1_keeps_its_fields_and_their_meaning() {
    let sample: Value = serde_json::from_str(include_str!("../samples/witness-v1.json")).unwrap();
    let list = |key: &str| serde_json::from_value::<Vec<String>>(sample[key].clone()).unwrap();
    let fresh =
        written(&format!("variables: {}\n{}", list("variables").join(","), list("equations").join("\n")), 1);
    for key in [
        "format",
        "version",
        "seed",
        "variables",
        "equations",
        "dimension",
        "components",
        "degree",
        "complete",
    ] {
        assert_eq!(fresh[key], sample[key], "{key}");
    }
    for key in ["slice", "sets"] {
        assert_eq!(shape(&fresh[key]), shape(&sample[key]), "{key}");
    }
    for file in [&sample, &fresh] {
        let mut slice = Slice::default();
        (slice.a, slice.b) = (rows(&file["slice"]["a"]), numbers(&file["slice"]["b"]));
        for point in file["sets"].as_array().unwrap().iter().flat_map(|set| rows(&set["points"])) {
            check_slice(&point, &slice);
            assert!(are_close(
                &[Complex64::new(1.0, 2.0) * point[0].powi(2)],
                &[0.75 * point[1].powi(2) * point[2].powi(4)]
            ));
        }
    }
}

/// Some of these seeds abandon a slice half way, which must leave no trace in the file.
#[test]
fn the_file_holds_the_points_bit_for_bit() {
    let text = "variables: x, y, z; y^2 = x^2000";
    for seed in 0..6 {
        let (file, memory) =
            (written(text, seed), torwit::witness(&variety(text), &Options::new().seed(seed)).unwrap());
        assert_eq!(rows(&file["slice"]["a"]), memory.summary.slice.a);
        let sets: Vec<_> = file["sets"].as_array().unwrap().iter().map(|set| rows(&set["points"])).collect();
        assert_eq!(sets, memory.sets.into_iter().map(|set| set.points).collect::<Vec<_>>());
    }
}

#[test]
fn an_empty_set_is_a_whole_file() {
    let file = written("x = 1; x = 1.5", 1);
    let expected = serde_json::json!({
        "format": "torwit-witness", "version": 1, "seed": 1, "variables": ["x"], "equations": ["x - 1", "x - 1.5"],
        "tolerance": 1e-10, "dimension": -1, "components": "0", "degree": "0", "slice": {"a": [], "b": []}, "sets": [],
        "complete": true, "certified": true,
    });
    assert_eq!(file, expected);
}
