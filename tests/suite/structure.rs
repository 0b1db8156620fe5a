//! Consistency, components and degrees of awkward systems.

use torwit::{Complex64, Options, Variety};

use crate::checks::variety;

fn answer(text: &str) -> String {
    let variety = variety(text);
    let degree = torwit::degree(&variety, &Options::new()).unwrap().degree;
    variety
        .dimension()
        .map_or("empty".into(), |dimension| format!("{dimension} {} {degree}", variety.components()))
}

fn clash(text: &str) -> Vec<usize> {
    variety(text).clash().unwrap().equations.clone()
}

/// Systems with their dimension, components and degree.
pub const AWKWARD: &[(&str, &str)] = &[
    ("y = x^2; z = x^3", "1 1 3"),
    ("x^3 = y^2", "1 1 3"),
    ("y = x^-2; z = x^3", "1 1 5"),
    ("x^4 = y^4; x^6 = y^6", "1 2 1"),
    ("x = y; z = x^2; w = 5", "1 1 2"),
    ("variables: x, y, z; x*y = 1", "2 1 2"),
    ("variables: x, y", "2 1 1"),
    ("0", "0 1 1"),
    ("1", "empty"),
    ("x^2 = x*y; y^2 = y", "0 1 1"),
    ("a*e = b*d; a*f = c*d; b*f = c*e", "4 1 3"),
    ("x^50000*y = 1; x*y^50000 = 1", "0 2499999999 1"),
    ("x^(2^40) = 1; y^(2^30) = 3", "0 1180591620717411303424 1"),
    ("y = x^(10^20); v = u^(10^30)", "2 1 100000000000000000000000000000000000000000000000000"),
    ("x1*x12 - x12*x1; x12*x1^2 + x1^2*x12 - 4", "1 1 3"),
    ("y = x^1000; z = x^1001", "1 1 1001"),
    ("(1 + 2*I)*x^3*y - 3/4*z^2; x*w^2 = (0.5 - 1.25*I)*y^3", "2 2 6"),
    ("x^2971215073*y^1836311903 = 1; x^1836311903*y^1134903170 = 1", "0 1 1"),
    ("x^4 = y^4*z^8", "2 4 3"),
    ("u = x^17*y^-5*z^2; v = x^-4*y^19*z^3; w = x^6*y^2*z^-13", "3 1 4678"),
    ("x*y = 2; y*z = 3; x = 0.6666666666666666*z", "1 1 2"),
    ("x*y = 2; y*z = 3; x = z", "empty"),
    ("x^3 = 1e-60*y^3; y = 1", "0 3 1"),
    ("y = 1e30*x^2; z = 1e-30*x^3", "1 1 3"),
];

#[test]
fn dimension_components_and_degree() {
    for (text, expected) in AWKWARD {
        assert_eq!(answer(text), *expected, "{text}");
    }
}

#[test]
fn degrees_in_high_dimension_and_of_many_points() {
    // The Segre embedding of P¹ × P⁶⁹ is a scroll of degree 70, and that of P³ × P¹⁷ has degree C(20, 3).
    let minors = |rows: usize, columns: usize| -> String {
        (1..rows)
            .flat_map(|i| (1..columns).map(move |j| format!("x0_0*x{i}_{j} - x0_{j}*x{i}_0\n")))
            .collect()
    };
    assert_eq!(answer(&minors(2, 70)), "71 1 70");
    assert_eq!(answer(&minors(4, 18)), "21 1 1140");
    assert_eq!(answer(&minors(3, 40)), "42 1 820");
    // All lattice points of a cube of side 9.
    let cube: String =
        (0..1000).map(|n| format!("p{n} = x^{}*y^{}*z^{}\n", n % 10, n / 10 % 10, n / 100)).collect();
    assert_eq!(answer(&cube), "3 1 4374");
}

#[test]
fn consistency_is_exact_at_any_size() {
    for (text, is_solvable) in [
        ("x^2 = -1; x^4 = 1", true),
        ("x^2 = -1; x^4 = -1", false),
        ("x*y = 10^20; x*y = 10^20 + 1", false),
        ("x = 6; y = 10; z = 15; w = 30; x*y*z = w^2", true),
        ("x = 4; y = 8; x^(3*10^15) = y^(2*10^15)", true),
        ("x = 4; y = 8; x^(3*10^15 + 1) = y^(2*10^15)", false),
        ("x = 1 + I; y = 2; x^(8*10^12) = y^(4*10^12)", true),
        ("x = 1 + I; y = 2; x^(8*10^12 + 4) = y^(4*10^12 + 2)", false),
        ("x = 2 + I; y = 2 - I; z = 5; (x*y)^(10^18) = z^(10^18)", true),
        ("x = (3 + 4*I)/5; x^(10^18) = 1", false),
        ("x = I; x^(10^18 + 1) = I", true),
    ] {
        let variety = variety(text);
        assert_eq!((variety.clash().is_none(), variety.decimal_check()), (is_solvable, None), "{text}");
    }
}

#[test]
fn a_clash_names_only_equations_that_it_needs() {
    assert_eq!(clash("x*y = 2; 0; w = 7; y*z = 3; x = z"), [0, 3, 4]);
    assert_eq!(clash("x*y = z; x*z"), [1]);
    assert_eq!(clash("x^6 = 1; x^10 = 1; y = x; x^20 = 2"), [1, 3]);
}

#[test]
fn decimals_are_judged_to_a_tolerance_and_say_so() {
    let text = "x*y = 2; y*z = 3; x = 0.66666666*z";
    let strict = variety(text);
    assert_eq!(strict.clash().unwrap().equations, [0, 1, 2]);
    assert!((strict.decimal_check().unwrap().miss / 1e-8 - 1.0).abs() < 1e-6);
    let lenient = Variety::new(strict.system(), &Options::new().tolerance(1e-7)).unwrap();
    assert_eq!((lenient.dimension(), lenient.decimal_check().unwrap().tolerance), (Some(1), 1e-7));
    assert_eq!(variety("x = 0.5; y^2 = 4; y = 2").decimal_check(), None);
    assert!(variety("x = 0.5*I; x^2 = 0.25").clash().is_some());
}

#[test]
fn a_decimal_neither_excuses_nor_disturbs_exact_equations() {
    assert_eq!(clash("x = 1e20; x = 10^20; x = 10^20 + 1"), [1, 2]);
    let third = variety("x = 0.33333333333; x = 1/3").parametrization().unwrap().coefficient(0);
    assert_eq!(third, Some((1.0 / 3.0).into()));
}

#[test]
fn coefficients_survive_huge_exponents() {
    let coefficient = |text, variable| variety(text).parametrization().unwrap().coefficient(variable);
    assert_eq!(coefficient("x = 1 + 10^-100; y = x^(10^100)", 1), Some(std::f64::consts::E.into()));
    assert_eq!(coefficient("x = I; y = x^(10^40 + 3)", 1), Some(-Complex64::I));
    assert_eq!(coefficient("x^3 = 1e-60", 0), Some(1e-20.into()));
    assert_eq!(coefficient("x = 2^2048", 0), None);
    let log = variety("x = -2^2048").parametrization().unwrap().log_coefficient(0);
    assert_eq!((log.re, log.im.abs()), (2048.0 * std::f64::consts::LN_2, std::f64::consts::PI));
}

#[test]
fn coefficients_are_right_on_every_axis_diagonal_and_octant() {
    for (re, im) in (-4..=4).flat_map(|re| (-4..=4).map(move |im| (re, im))).filter(|&pair| pair != (0, 0)) {
        for scale in [1.0, 0.25, 1e-200] {
            let found =
                variety(&format!("x = ({re} + {im}*I)*{scale:e}")).parametrization().unwrap().coefficient(0);
            assert!(
                (found.unwrap() / scale - Complex64::new(re.into(), im.into())).norm() < 2e-15,
                "{re} + {im} i"
            );
        }
    }
}

#[test]
fn a_large_master_space_has_a_short_parametrization() {
    let variety = Variety::new(&torwit::MasterSpace::new(30, 30).unwrap().system(), &Options::new()).unwrap();
    let map = variety.parametrization().unwrap();
    let factors: usize = (0..2700).map(|variable| map.exponents(variable).len()).sum();
    // Each face of the tiling gives a parameter that occurs in six variables.
    assert!(map.dimension() == 902 && *variety.components() == 1 && factors < 12 * 902, "{factors}");
}

#[test]
fn a_chain_without_unit_exponents_is_one_curve() {
    let chain: String = (0..200).map(|n| format!("x{n}^2 = x{}^3\n", n + 1)).collect();
    let variety = variety(&chain);
    let map = variety.parametrization().unwrap();
    // The curve is x_n = t^(2^n 3^(200 - n)).
    assert_eq!((map.dimension(), map.exponents(200)[0].1.to_f64()), (1, 2f64.powi(200)));
    assert_eq!(*variety.components(), 1);
}

#[test]
fn a_long_cycle_of_distinct_coefficients_is_judged_exactly() {
    // The product of (n + i) / (n + 1 + i) telescopes.
    let cycle: String = (0..500).map(|n| format!("({n} + 1 + I)*x{n} = ({n} + I)*x{}\n", n + 1)).collect();
    for (last, is_solvable) in [("I*x500 = (500 + I)*x0", true), ("I*x500 = (500 - I)*x0", false)] {
        assert_eq!(variety(&format!("{cycle}{last}")).clash().is_none(), is_solvable);
    }
}

/// Parabolas, an unused variable and a twisted cubic with far more coordinates than one tableau should hold.
#[test]
fn the_degrees_of_thousands_of_independent_blocks_multiply() {
    let parabolas: String = (0..3000).map(|at| format!("x{at} = y{at}^2\n")).collect();
    let variety = variety(&format!("{parabolas}u = u; b = a^2; c = a^3"));
    let expected = (0..3000).fold(torwit::Integer::from(3), |mut degree, _| {
        degree += &degree.clone();
        degree
    });
    assert_eq!(torwit::degree(&variety, &Options::new()).unwrap().degree, expected);
    let folder = tempfile::tempdir().unwrap();
    for _ in 0..2 {
        assert_eq!(
            torwit::degree(&variety, &Options::new().checkpoint(folder.path())).unwrap().degree,
            expected
        );
    }
}
