//! Exact constants and parameters.

use proptest::prelude::*;
use torwit::{CoefficientReading, Complex64, Format, Options, Reader, System, Variety, WitnessFile};

use super::round_trips::seeded;
use super::{assert_refused, outline, read};
use crate::checks::variety;
use crate::command::run;

#[test]
fn each_format_spells_constants_in_its_own_way() {
    for text in [
        "variables: x, y\nx^2 = sqrt(2)*pi*y; y = 2^(1/3)*exp(2*pi*I/7)",
        r"x^2 = \sqrt{2}\,\pi y, y = \sqrt[3]{2} e^{2\pi i/7}",
        "x² = √2·π·y; y = ∛2·exp(2·π·I/7)",
        "R = CC[x,y]; ideal(x^2 - pi*y*sqrt 2, y - 2^(1/3)*exp(2*pi*ii/7))",
        "Solve[{x^2 == Sqrt[2] Pi y, y == CubeRoot[2] E^(2 Pi I/7)}, {x, y}]",
        "{x^2 == 2^(1/2) \\[Pi] y, y == 2^(1/3) (-1)^(2/7)}",
        "F := [x^2 = sqrt(2)*Pi*y, y = 2^(1/3)*exp(2*Pi*I/7)];",
        "x, y = sp.symbols('x y')\n[x**2 - sp.sqrt(2)*sp.pi*y, y - 2**Rational(1, 3)*exp(2*pi*I/7)]",
        "var('x y')\n[x^2 - sqrt(2)*pi*y, y - 2^(1/3)*e^(2*pi*I/7)]",
        "@var x y\n[x^2 - √2*π*y, y - 2^(1//3)*ℯ^(2π*im/7)]",
        "variable_group x, y; function f, g; f = x^2 - sqrt(2)*Pi*y; g = y - 2^(1/3)*exp(2*Pi*I/7);",
    ] {
        let expected = "x y: x^2 - sqrt(2)*pi*y, y - 2^(1/3)*exp(2*pi*I/7)";
        assert_eq!(outline(&read("input", text)), expected, "{text}");
    }
}

#[test]
fn declared_names_keep_their_meaning() {
    for (text, expected) in [
        (
            "variables: pi, sqrt, exp, x\npi*sqrt(x - 1); exp - x",
            "pi sqrt exp x: pi*sqrt*x - pi*sqrt, exp - x",
        ),
        ("variables: sqrt, x\nsqrt = 2^(1/2)*x", "sqrt_1 x: sqrt_1 - sqrt(2)*x"),
        ("variables: p, i\npi = π", "p i_2: p*i_2 - pi"),
        ("e^2 = E*x", "e E x: e^2 - E*x"),
        ("parameters: n = 3, K = 2^n\nx^n = K", "x: x^3 - 8"),
    ] {
        assert_eq!(outline(&read("input", text)), expected, "{text}");
    }
    assert_refused(
        Some(Format::Native),
        &[
            ["sqrt(x) = y", "must be an integer"],
            ["exp(x) = y", "exponential of a variable"],
            ["x = 2^pi", "must be a fraction"],
            ["parameters: p\nx = 10^-p", "needs a value"],
            ["x = cbrt(-8)", "principal power"],
            ["x = exp(exp(exp(9)))", "enormous"],
            ["x = 2^(1/10^99)", "256 bits"],
            [&format!("x = {}2{}", "sqrt(1 + ".repeat(9), ")".repeat(9)), "nested 8 deep"],
            ["parameters: a, b\na = 2*b; x = a", "no variable"],
            ["parameters: k = 1,5\nx = k", "decimals with a point"],
            ["parameters: k = x\nx = k", "made of numbers"],
            ["variables: k\nparameters: k", "twice"],
        ],
    );
}

#[test]
fn conditions_among_constants_are_decided_exactly() {
    for (text, holds) in [
        ("x = sqrt(2); x^2 = 2", true),
        ("x = sqrt(2); x^2 = 2 + 10^-900", false),
        ("x = sqrt(2); x = -sqrt(2)", false),
        ("x = sqrt(1009*1031*1033); x = sqrt(1009*1031)*sqrt(1033)", true),
        ("x = sqrt(3 + 4*I); x = 2 + I", true),
        ("x = sqrt(3 + 4*I); x = -2 - I", false),
        ("x = (1 + I)/sqrt(2); x = exp(pi*I/4)", true),
        ("x = exp(2*pi*I/10^40); x^(10^40) = 1", true),
        ("x = exp(2*pi*I/10^40); x^(10^40 + 1) = 1", false),
        ("x = 10^-6.35; y = 10^-10.33; x*y = 10^-16.68", true),
        ("x = pi; x = 245850922/78256779", false),
        ("x = exp(pi*sqrt(163)); x = 262537412640768744", false),
        ("x = pi*exp(1); y = pi; x/y = exp(1)", true),
        ("x = 1 + sqrt(3); y = sqrt(3) - 1; x*y = 2", true),
        ("x = 1 + sqrt(3); x = 1 + sqrt(3) + 10^-500", false),
        ("parameters: a, b\nx = a + b; y = a - b; x*y = a^2 - b^2", true),
        ("parameters: a\nx = sqrt(a); x^2 = a", true),
    ] {
        let variety = variety(text);
        assert_eq!((variety.clash().is_none(), variety.decimal_check()), (holds, None), "{text}");
    }
    // True, but only the value of the sum shows it.
    let unproved = variety("x = sqrt(3 + 2*sqrt(2)); x = 1 + sqrt(2)");
    assert!(unproved.clash().is_none() && unproved.decimal_check().unwrap().is_about_sums);
    assert_eq!(unproved.coefficient_reading(), CoefficientReading::MadeConsistent);
    assert!(variety("x = sqrt(2); x = 1.41421356237310").decimal_check().unwrap().miss < 1e-14);
}

#[test]
fn certificates_and_stored_files_cover_constants() {
    let options = Options::new();
    let variety = variety("variables: x, y\nx^3 = (1 - sqrt(3))*pi; y^2 = exp(2*pi*I/7)*10^-6.35*x");
    let mut stored = Vec::new();
    assert!(torwit::write_witness(&variety, &options, &mut stored).unwrap().is_certified());
    let file = WitnessFile::from_reader(stored.as_slice(), "stored").unwrap();
    assert_eq!(file.system().to_string(), variety.system().to_string());
    assert!(file.verify(&options).unwrap().flaws.is_empty());
    let factor = Complex64::cis(std::f64::consts::TAU / 7.0) * 10f64.powf(-6.35);
    let sets = torwit::witness(&variety, &options).unwrap().sets;
    assert_eq!(sets.len(), 6);
    for point in sets.iter().map(|set| &set.points[0]) {
        assert!((point[0].powi(3) / ((1.0 - 3f64.sqrt()) * std::f64::consts::PI) - 1.0).norm() < 1e-14);
        assert!((point[1].powi(2) / (factor * point[0]) - 1.0).norm() < 1e-14);
    }
}

#[test]
fn parameters_are_generic_until_they_are_set() {
    let cycle = "parameters: k1, k2, k3 = 1/6\nb = k1*a\nc = k2*b\na = k3*c";
    assert_eq!(variety(cycle).clash().unwrap().conditions, ["k1*k2 = 6"]);
    let special = variety(cycle).under_conditions(&Options::new()).unwrap().unwrap();
    assert_eq!(special.dimension(), Some(1));
    for (flags, dimension) in [("--set k1=2 --set k2=3", 1), ("--set k1=2 --set k2=3 --set k3=1", -1)] {
        let done = run(&format!("info - --json {flags}"), cycle);
        assert!(done.stdout.starts_with(&format!("{{\"dimension\":{dimension},")), "{}", done.stderr);
    }
    for (command, advice) in [("witness -", "none for k1, k2;"), ("info - --set q=1", "no parameter `q`")] {
        let done = run(command, "parameters: k1, k2\nk1*a = k2*b");
        assert!(done.code == 2 && done.stderr.contains(advice), "{}", done.stderr);
    }
    // No values help here.
    assert_eq!(variety("parameters: k\nx = k; x = 1; x = 2").clash().unwrap().equations, [1, 2]);
    for text in [
        "a*x = y",
        "Solve[{a x == y}, {x, y}]",
        "x, y, a = symbols('x y a')\n[a*x - y]",
        "ring r = (0,a), (x,y), dp; ideal I = a*x - y;",
        "@var x y a\nF = System([a*x - y]; parameters = [a])",
        "R = QQ[x,y]; a = 5; ideal(a*x - y)",
    ] {
        let system = Reader::new().set("a", "3/4").unwrap().read_stream(text.as_bytes(), "input").unwrap();
        assert_eq!(outline(&system), "x y: 3/4*x - y", "{text}");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    /// Putting the printed coefficients into the equations must give identities, with the parameter still generic.
    #[test]
    fn exact_coefficients_solve_the_equations(
        rows in prop::collection::vec((prop::array::uniform3(-3i32..=3), 0usize..9), 1..4)
    ) {
        const SIDES: [&str; 9] =
            ["-27", "3/7", "sqrt(2)", "-pi", "exp(2*pi*I/3)", "(2 + I)", "(1 - sqrt(3))", "k", "-(k + 1)*I"];
        let equations: String = rows.iter().map(|([a, b, c], side)| format!("x^{a}*y^{b}*z^{c}*u = u*{};\n", SIDES[*side])).collect();
        let found = variety(&format!("variables: x, y, z, u\nparameters: k\n{equations}"));
        prop_assume!(found.clash().is_none());
        let (Some(exact), Some(simplest)) = (found.exact_coefficients(), found.simplest_coefficients()) else { return Ok(()) };
        for point in [&exact, &simplest] {
            let pinned = format!("parameters: k\n{equations}x = {}; y = {}; z = {}", point[0], point[1], point[2]);
            prop_assert!(variety(&pinned).clash().is_none(), "{}", pinned);
        }
        for (variable, text) in exact.iter().enumerate().filter(|_| found.system().parameters().is_empty()) {
            let alone: System = format!("x = {text}").parse().unwrap();
            let value = Variety::new(&alone, &Options::new()).unwrap().parametrization().unwrap().coefficient(0).unwrap();
            prop_assert!((found.parametrization().unwrap().coefficient(variable).unwrap() / value - 1.0).norm() < 1e-12);
        }
    }
}
