//! Components with zero coordinates.

mod brute_force;
mod closed_forms;
mod command;
mod export;
mod singular;
mod witness;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use torwit::{Decomposition, Options, System};

pub fn decomposition(text: &str) -> Decomposition {
    let system: System = text.parse().unwrap_or_else(|error| panic!("{error}"));
    torwit::affine_degree(&system, &Options::new()).unwrap()
}

/// Each row as `COUNTx(DIMENSION,DEGREE)`.
pub fn table(all: &Decomposition) -> String {
    let rows = all
        .table()
        .iter()
        .map(|row| format!("{}x({},{})", row.components, row.dimension, row.degree.as_ref().unwrap()));
    rows.collect::<Vec<_>>().join(" ")
}

/// An equation as its terms, each with a coefficient and the exponent of every variable.
pub type Equation = Vec<(&'static str, Vec<i64>)>;

/// The text of some equations in some of the variables x0, x1, ...
pub fn text<'a>(variables: &[usize], equations: impl IntoIterator<Item = &'a Equation>) -> String {
    let names: Vec<String> = variables.iter().map(|index| format!("x{index}")).collect();
    let declaration =
        if names.is_empty() { String::new() } else { format!("variables: {};\n", names.join(", ")) };
    declaration + &equations.into_iter().map(|equation| polynomial(equation) + ";\n").collect::<String>()
}

fn polynomial(equation: &Equation) -> String {
    let term = |(coefficient, exponents): &(&str, Vec<i64>)| {
        let powers = exponents.iter().enumerate().filter(|(_, power)| **power != 0);
        format!("({coefficient})")
            + &powers.map(|(index, power)| format!("*x{index}^{power}")).collect::<String>()
    };
    equation.iter().map(term).collect::<Vec<_>>().join(" + ")
}

/// A few sparse binomials and perhaps a monomial. Some are multiples of factors of earlier ones, so that pieces have
/// torsion and only some of them are limits.
pub fn random_system(
    generator: &mut ChaCha8Rng,
    variables: usize,
    coefficients: &[&'static str],
) -> Vec<Equation> {
    let mut equations: Vec<Equation> = Vec::new();
    let monomial = |generator: &mut ChaCha8Rng, density: f64| {
        Vec::from_iter((0..variables).map(|_| {
            if generator.random_bool(density) { [1, 1, 2, 3][generator.random_range(0..4)] } else { 0 }
        }))
    };
    for _ in 0..generator.random_range(1..=variables) {
        let mut exponents = [(); 2].map(|()| monomial(generator, 1.6 / variables as f64));
        let power = generator.random_range(1..=2);
        exponents.iter_mut().flatten().for_each(|entry| *entry *= power);
        if let Some([(_, first), (_, second)]) =
            equations.last_mut().map(Vec::as_mut_slice).filter(|_| generator.random_bool(0.3))
        {
            let (mut factor, power) = (monomial(generator, 0.1), generator.random_range(1..=2));
            factor[generator.random_range(0..variables)] = 1;
            exponents = [&*first, &*second]
                .map(|old| Vec::from_iter(old.iter().zip(&factor).map(|(old, more)| old + more)));
            first.iter_mut().chain(second).for_each(|entry| *entry *= power);
        }
        let [first, second] = exponents;
        let is_monomial = first == second || generator.random_bool(0.06);
        let coefficient = coefficients[generator.random_range(0..coefficients.len())];
        equations.push(
            [("1", first), (coefficient, second)].into_iter().take(if is_monomial { 1 } else { 2 }).collect(),
        );
    }
    equations
}

#[test]
fn small_systems_have_their_known_components() {
    for (text, expected) in [
        ("w*(u + 2*v); w*(u - 3*v)", "1x(2,1) 1x(1,1)"),
        ("x*y", "2x(1,1)"),
        ("x*z - y^2; y*w - z^2", "1x(2,3) 1x(2,1)"),
        ("x*z - y^2; y*w - z^2; x*w - y*z", "1x(2,3)"),
        ("a*b - c*d; a*b - 2*c*d", "4x(2,1)"),
        ("x^4 - y^4; z*(x^2 - y^2); w - z^2", "2x(2,2) 2x(1,1)"),
        ("5*s*(9*s^2 - t^4); 7*t^2*(s^2*t^3 - 2)", "15x(0,1)"),
        ("y*z - z*x^-1", "1x(2,2) 1x(2,1)"),
        ("x*y/z", "2x(2,1)"),
        ("1/x", ""),
        ("x*y - 1; x^2*z; z*y - 2", ""),
        ("variables: x, y; 0", "1x(2,1)"),
        ("variables: x, y; 3 = 0", ""),
        ("x^2; y^3", "1x(0,1)"),
        ("x*(y - 0.5); x*(y^2 - 0.250000000000001)", "2x(1,1)"),
        ("x*(y - 0.5); x*(y^2 - 0.26)", "1x(1,1)"),
    ] {
        assert_eq!(table(&decomposition(text)), expected, "{text}");
    }
}

#[test]
fn products_and_roots_of_unity_are_counted_without_being_listed() {
    let axes: String = (0..70).map(|index| format!("x{index}*(y{index} - z{index}^2);")).collect();
    let all = decomposition(&axes);
    assert_eq!(all.components().to_string(), (1u128 << 70).to_string());
    assert_eq!(all.family_count(), all.components());
    assert_eq!((all.table().len(), all.table()[1].components.to_u64()), (71, Some(70)));
    assert_eq!(all.families().take(5).count(), 5);

    // Of the 6 * 10^20 lines at z = 0, those with x^(10^20) = y^(10^20) lie on the surfaces.
    let power = 10u128.pow(20);
    let all = decomposition(&format!("x^{0} = y^{0}; z*(x^{power} - y^{power})", 6 * power));
    assert_eq!(table(&all), format!("{power}x(2,1) {}x(1,1)", 5 * power));
    let lines = all.families().nth(1).unwrap();
    assert_eq!(lines.numbers().unwrap().take(6).collect::<Vec<_>>(), [1, 2, 3, 4, 5, 7]);
}

#[test]
fn exact_constants_and_parameters_decide_which_pieces_are_limits() {
    for (text, expected) in [
        ("x^2 = 2; z*(x - sqrt(2))", "1x(1,1) 1x(0,1)"),
        ("x^2 = 2; z*(x - sqrt(3))", "2x(0,1)"),
        ("x^6 = pi^6; z*(x^2 - pi^2*exp(2*pi*I/3))", "2x(1,1) 4x(0,1)"),
        ("parameters: k; x^4 = k^4; z*(x^2 + k^2)", "2x(1,1) 2x(0,1)"),
        ("parameters: k, m; x = k; z*(x - m)", "1x(0,1)"),
    ] {
        assert_eq!(table(&decomposition(text)), expected, "{text}");
    }
    for (text, root) in
        [("x^2 = 2; z*(x + sqrt(2))", 2f64.sqrt()), ("x^2 = pi^2; z*(x - pi)", -std::f64::consts::PI)]
    {
        let point = decomposition(text).families().nth(1).unwrap();
        let number = point.numbers().unwrap().next().unwrap();
        assert!((point.sample(&number, 0, &Options::new()).unwrap()[0] - root).norm() < 1e-14, "{text}");
    }
}

#[test]
fn exponents_beyond_machine_words_are_exact() {
    let power = 10u128.pow(25);
    let all = decomposition(&format!("x*(y - z^{power}); w*(y - z^{power})"));
    assert_eq!(table(&all), format!("1x(3,{power}) 1x(2,1)"));
}

#[test]
fn the_families_of_a_product_come_once_each_by_falling_dimension() {
    let parts = ["a*b; a*c", "d*e; d*f; d*g; h*e", "p*q", "r = s^2", "u*v; u*w; u*x; u*y"];
    let all = decomposition(&parts.join(";"));
    let families: Vec<_> = all.families().collect();
    assert!(families.is_sorted_by_key(|family| std::cmp::Reverse(family.dimension())));
    let distinct: std::collections::BTreeSet<&[usize]> =
        families.iter().map(|family| family.zeros()).collect();
    assert_eq!(
        distinct.len(),
        parts.iter().map(|part| decomposition(part).families().count()).product::<usize>()
    );
    assert_eq!(all.family_count(), families.len() as u64);
    assert!(families.iter().all(|family| family.variety().unwrap().dimension() == Some(family.dimension())));
}
