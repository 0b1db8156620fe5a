//! Slices that are written as linear equations.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use torwit::{Complex64, Error, Options, Slice, Variety};

fn read(system: &str, text: &str) -> Result<Slice, Error> {
    Variety::new(&system.parse()?, &Options::new())?.slice_from_reader(text.as_bytes(), "s")
}

const CUBIC: &str = "variables: x, y, z; y = x^2; z = x^3";
const SURFACE: &str = "variables: x, y, z; z = x*y";

#[test]
fn equations_give_the_slice_that_json_does() {
    for (system, text, json) in [
        (CUBIC, "x + z = 10", r#"{"a": [[1, 0, 1]], "b": [10]}"#),
        (CUBIC, "# a plane\r\n2(z - 1) + 0.1y = x/4 + z.\r\n", r#"{"a": [[-0.25, 0.1, 1]], "b": [2]}"#),
        (CUBIC, "(1 + 2*I)*x - 3i*y + x^2 - x*x", r#"{"a": [[[1, 2], [0, -3], 0]], "b": [0]}"#),
        (CUBIC, "y = 2/3*x - 1/9", r#"{"a": [[-6, 9, 0]], "b": [-1]}"#),
        (SURFACE, "x = 1,2y = 3", r#"{"a": [[1, 0, 0], [0, 2, 0]], "b": [1, 3]}"#),
        (SURFACE, "x +\n y = 1\n-z = 1e-300;", r#"{"a": [[1, 1, 0], [0, 0, -1]], "b": [1, 1e-300]}"#),
        ("variables: I, x[1,2]; I = x[1,2]^2", "I - x[1, 2] = 1", r#"{"a": [[1, -1]], "b": [1]}"#),
        ("x = 2", "", r#"{"a": [], "b": []}"#),
    ] {
        assert_eq!(read(system, text).unwrap(), read(system, json).unwrap(), "{text}");
    }
}

#[test]
fn every_double_is_read_back_exactly() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    for _ in 0..200 {
        let [p, q, r] =
            [(); 3].map(|()| random.random_range(-1.0..1.0) * 10f64.powi(random.random_range(-290..290)));
        let slice = read(CUBIC, &format!("({p:e} + ({q:e})*I)*y = {r:e}")).unwrap();
        assert_eq!((slice.a[0][1], slice.b[0]), (Complex64::new(p, q), r.into()));
    }
}

#[test]
fn a_fault_has_its_place_and_cause() {
    for (system, text, start) in [
        (SURFACE, "x = 1\n  y*z + x = 2", "s:2:3: a slice is linear, but this equation has a term in `y*z`"),
        (CUBIC, "1/x + y = 2", "s:1:1: a slice is linear, but this equation has a term in `x^-1`"),
        (CUBIC, "x + w = 2", "s:1:5: this name is not among"),
        (CUBIC, "x = 1; y = 2", "s:1:8: the slice has an equation for each dimension: 1, not 2"),
        (SURFACE, "x = 1\n", "s:1:6: the slice has an equation for each dimension: 2, not 1"),
        (CUBIC, "", "s:1:1: the slice has an equation for each dimension: 1, not 0"),
        (CUBIC, "x = 1,5", "s:1:6: this comma looks like part of a number"),
        (CUBIC, "1e309*x = 1", "s:1:1: the coefficient of `x` is outside the range"),
        (CUBIC, "x = 1e-320*I", "s:1:1: the constant term is outside the range"),
        (CUBIC, "x - x = 1", "s:1:1: this equation has no variable"),
        (CUBIC, "x = y = 1", "s:1:7: "),
        (CUBIC, "{\"a\": [[1, 0]], \"b\": [1]}", "s:1:8: a row of `a`"),
        ("e1 = e2^2", "2e1 + e2 = 5", "s:1:1: this equation can be read in two ways"),
    ] {
        let error = read(system, text).unwrap_err().to_string();
        assert!(error.starts_with(start), "{text}: {error}");
    }
}

#[test]
#[cfg(unix)]
fn a_slice_comes_from_a_file_a_stream_or_the_argument() {
    let place = crate::files::Place::new(
        r#"echo '{"a": [[-1, 0, 1]], "b": [6]}' > json; echo 'z - x = 6' > text; cp text 'y=1'; torwit witness cubic -o w"#,
    );
    for command in ["witness cubic", "move w"] {
        let output =
            |slice: &str| place.succeeds(&format!("cat text | torwit {command} -o - --slice {slice}")).stdout;
        let expected = output("json");
        for slice in ["text", "-", "/dev/stdin", "- < json", "'-x + z = 6'", "z-x-6", "y=1"] {
            assert_eq!(output(slice), expected, "{slice}");
        }
    }
    for (slice, start) in
        [("slice.jsn", "error: slice.jsn: No such file"), ("'x + w = 1'", "error: <--slice>:1:5: ")]
    {
        let done = place.run(&format!("torwit witness cubic --slice {slice}"));
        assert!(done.code == 2 && done.stderr.starts_with(start), "{}", done.stderr);
    }
}
