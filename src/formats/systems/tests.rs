use proptest::prelude::*;

use crate::lattice::tests::seeded;
use crate::{Error, ParseError, System};

fn equations(text: &str) -> Vec<String> {
    text.parse::<System>().unwrap_or_else(|error| panic!("{error}")).equations().collect()
}

fn fault(bytes: impl AsRef<[u8]>) -> ParseError {
    match System::from_reader(bytes.as_ref(), "input.txt") {
        Err(Error::Parse(fault)) => fault,
        other => panic!("expected a parse error, not {other:?}"),
    }
}

#[test]
fn expressions_are_expanded_and_collected() {
    for (text, expected) in [
        ("y = x^-2", "y - x^-2"),
        ("(1 + 2*I)*x^3*y - 3/4*z^2", "(1 + 2*I)*x^3*y - 3/4*z^2"),
        ("-x^2 == y**(-1)/2/x", "-x^2 - 1/2*x^-1*y^-1"),
        ("(x + y)*(x - y)", "x^2 - y^2"),
        ("(x + 1)^2 - 2*x", "x^2 + 1"),
        ("x*y - y*x", "0"),
        ("x + x - -x = 2^-1", "3*x - 1/2"),
        ("x^(10^12) - I^(10^30 + 3)", "x^1000000000000 + I"),
        ("x/(1 + I) - (2*y^2)^-2", "(1/2 - 1/2*I)*x - 1/4*y^-4"),
        ("0.1*x + 0.2*x - 0.3*x + y^0 - 1E-60*y", "1 - 1e-60*y"),
        (".5*x - 2.*y/3", "0.5*x - 2.0/3*y"),
        ("1.25e30*x = 0.00125*I", "1.25e30*x - 0.00125*I"),
        ("x[1, 2]*x[1,2] - x_(1, -2)*x_1*y'", "x[1,2]^2 - x_(1,-2)*x_1*y'"),
        ("α·β − 2×γ", "α*β - 2*γ"),
        ("variables: I, i\nI^2 - i", "I^2 - i"),
        ("x*y -\n  # comment\n z", "x*y - z"),
        ("(x*y\n - z)", "x*y - z"),
        ("x*y\n = z\n * w", "x*y - z*w"),
    ] {
        assert_eq!(equations(text), [expected], "{text}");
    }
}

#[test]
fn statements_are_separated_in_three_ways() {
    assert_eq!(
        equations("a-1,b-2;c-3\n\n-d+4;\ne-5,6*f-1,"),
        ["a - 1", "b - 2", "c - 3", "-d + 4", "e - 5", "6*f - 1"]
    );
    assert_eq!(equations("x*z;\n-y"), ["x*z", "-y"]);
}

#[test]
fn variables_keep_their_declared_or_written_order() {
    let names = |text: &str| text.parse::<System>().unwrap().variables().join(" ");
    assert_eq!(names("z - y*x; w - w"), "z y x w");
    assert_eq!(names("Variables: x, y,\n unused z\nz - y*x"), "x y unused z");
    assert_eq!(names("variables: x"), "x");
}

#[test]
fn a_superpotential_stands_for_its_derivatives() {
    assert_eq!(
        equations("superpotential:\n x^2*y\n - 3*y*z\n + z/x + 7"),
        ["2*x*y - x^-2*z", "x^2 - 3*z", "-3*y + x^-1"]
    );
}

#[test]
fn faults_have_a_place_a_text_and_a_cause() {
    let deep = "(".repeat(100_000);
    for (input, line, column, text, cause) in [
        ("x - y\n  x + y - 1", 2, 3, "x + y - 1", "3 terms"),
        ("x - y 2", 1, 7, "2", "operator is missing"),
        ("α - y²^3", 1, 7, "^", "a^b^c"),
        ("x/2y - 1", 1, 4, "y", "divisor"),
        ("x - 1\nend of the file", 2, 12, "file", "sentence"),
        ("x - yⁿ", 1, 6, "ⁿ", "no meaning"),
        ("x - cos(2)", 1, 5, "cos", "function `cos`"),
        ("x^1.0 - y", 1, 3, "1.0", "must be an integer"),
        ("x^(1/2) - y", 1, 3, "(1/2)", "must be an integer"),
        ("x^y - 1", 1, 3, "y", "must be an integer"),
        ("x^2^3 - 1", 1, 4, "^", "a^b^c"),
        ("x/(y - y) - 1", 1, 2, "/(y - y)", "zero"),
        ("x/(y + 1) - 1", 1, 2, "/(y + 1)", "single term"),
        ("0^0 - x", 1, 1, "0^0", "no value"),
        ("x - (y\nz - 1", 1, 5, "(", "not closed"),
        ("x - y)", 1, 6, ")", "never opened"),
        ("x = y > z", 1, 7, ">", "end of the line"),
        ("x -\n\n", 1, 4, "", "nothing follows"),
        ("x[a] - 1", 1, 1, "x", "indices"),
        ("y - 1,5*x", 1, 6, ",", "decimals with a point"),
        ("x - y\n - z", 2, 2, "- z", "rest of the one above"),
        ("variables: x\nx - y", 2, 5, "y", "not among the declared"),
        ("variables: x, x", 1, 15, "x", "twice"),
        ("x - 1\nvariables: x", 2, 1, "variables", "before everything"),
        ("ideal: x - 1", 1, 1, "ideal", "headings"),
        ("superpotential: x*y + x*z + x", 1, 17, "x*y + x*z + x", "derivative by `x` has 3 terms"),
        ("superpotential: x*y\nx - 1", 2, 1, "x", "nothing may follow"),
        ("x - 1\nsuperpotential: x", 2, 1, "superpotential", "either"),
        ("# nothing", 1, 1, "", "no equations"),
        ("(x+y+z)^100000", 1, 1, "(x+y+z)^100000", "limit on growth"),
        ("2^(10^12)*x - y", 1, 1, "2^(10^12)", "20000 digits"),
        ("x - 1e99999999999", 1, 5, "1e99999999999", "20000 digits"),
        (&deep, 1, 201, "(", "200 levels"),
    ] {
        let found = fault(input);
        assert_eq!((found.line, found.column, found.text.as_str()), (line, column, text), "{found}");
        assert!(found.cause.contains(cause), "{found}");
    }
}

#[test]
fn a_fault_shows_its_line_safely() {
    assert_eq!(
        fault("x - y\n\tx - 2y\u{1b}[0m").to_string(),
        "input.txt:2:8: the character '\\u{1b}' has no meaning here\n  2 |  x - 2y\u{FFFD}[0m\n    |        ^"
    );
    assert!(fault("x*".repeat(10_000) + "?" + &"*x".repeat(10_000)).to_string().len() < 300);
}

#[test]
fn saved_forms_read_as_the_clean_text() {
    let text = "# Größe\nα - 2*y\n\ny^2 - 3\n";
    let marked = format!("\u{FEFF}{text}");
    let forms: [Vec<u8>; 9] = [
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\u{A0}\t").into(),
        [b"# Gr\xF6\xDFe\n", "α - 2*y\n\ny^2 - 3\u{1A}".as_bytes()].concat(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
    ];
    for bytes in forms {
        let system = System::from_reader(bytes.as_slice(), "saved").unwrap();
        assert_eq!(system.equations().collect::<Vec<_>>(), ["α - 2*y", "y^2 - 3"]);
        assert_eq!(system.equation_line(1), Some(4));
    }
    assert!(fault(b"x - \xE4").cause.contains("UTF-8"));
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn token_soup_is_refused_or_prints_as_it_reads(
        text in r"(x|y|I|x\[1\]|0|2|10|1\.5|3e-7|[-+*/^()=,;:# \n]|\*|-|variables:|superpotential:|é){0,14}"
    ) {
        if let Ok(system) = text.parse::<System>() {
            let again: System = system.to_string().parse().unwrap();
            prop_assert_eq!(again.to_string(), system.to_string());
        }
    }

    #[test]
    fn coefficients_survive_printing(
        text in r"\((-?[0-9]{1,25}(\.[0-9]{0,9})?(e-?[0-9]{1,2})?(/[1-9][0-9]?)?(\*I)? \+ ){2}0\)\*x - y"
    ) {
        let system: System = text.parse().unwrap();
        let again: System = system.to_string().parse().unwrap();
        let values = |system: &System| system.binomials().into_iter().map(|binomial| binomial.value).collect::<Vec<_>>();
        prop_assert_eq!(values(&again), values(&system));
    }

    #[test]
    fn arbitrary_bytes_are_refused_at_a_real_place(bytes in prop::collection::vec(any::<u8>(), 0..24)) {
        if let Err(Error::Parse(fault)) = System::from_reader(bytes.as_slice(), "bytes") {
            prop_assert!(fault.line + fault.column <= bytes.len() + 2);
        }
    }
}
