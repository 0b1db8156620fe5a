//! What the tests share: an evaluator of witness points that uses none of the solver's code.

use torwit::{Complex64, Options, Slice, Variety, Witness};

pub fn variety(text: &str) -> Variety {
    Variety::new(&text.parse().unwrap_or_else(|error| panic!("{error}")), &Options::new()).unwrap()
}

pub fn degree(variety: &Variety, options: &Options) -> u64 {
    torwit::degree(variety, options).unwrap().degree.to_u64().unwrap()
}

/// The equation x^exponents = value.
#[derive(Clone, Debug)]
pub struct Binomial {
    pub exponents: Vec<i64>,
    pub value: Complex64,
}

/// The native text of equations x^exponents = value in the variables x0, x1, ...
pub fn text<'a>(variables: usize, equations: impl IntoIterator<Item = (&'a Vec<i64>, String)>) -> String {
    let names: Vec<String> = (0..variables).map(|index| format!("x{index}")).collect();
    let line = |(exponents, value): (&Vec<i64>, String)| {
        let powers: Vec<String> =
            names.iter().zip(exponents).map(|(name, power)| format!("{name}^{power}")).collect();
        format!("{} = {value}\n", powers.join("*"))
    };
    format!("variables: {}\n{}", names.join(", "), equations.into_iter().map(line).collect::<String>())
}

/// The equations of a system whose terms are products of plain variables with the coefficients 1 and -1.
pub fn plain_binomials(variety: &Variety) -> Vec<Binomial> {
    let system = variety.system();
    let read = |equation: String| {
        let (left, right) = equation
            .trim_start_matches('-')
            .split_once(if equation.starts_with('-') { " + " } else { " - " })
            .unwrap();
        let count =
            |side: &str, name: &String| side.split('*').filter(|factor| factor == name).count() as i64;
        let exponents =
            system.variables().iter().map(|name| count(left, name) - count(right, name)).collect();
        Binomial { exponents, value: Complex64::ONE }
    };
    system.equations().map(read).collect()
}

pub fn check_equations(point: &[Complex64], equations: &[Binomial]) {
    assert!(point.iter().all(|x| x.norm().is_normal()), "a point is outside the torus");
    let logs: Vec<Complex64> = point.iter().map(|x| x.ln()).collect();
    for Binomial { exponents, value } in equations {
        let log: Complex64 = logs.iter().zip(exponents).map(|(log, &power)| log * power as f64).sum();
        let size: i64 = exponents.iter().map(|power| power.abs()).sum();
        let miss = ((log - value.ln()).exp() - 1.0).norm();
        assert!(miss <= 1e-12 * size.max(1) as f64, "a point misses an equation by {miss:e}");
    }
}

pub fn check_slice(point: &[Complex64], Slice { a, b, .. }: &Slice) {
    for (row, right_side) in a.iter().zip(b) {
        let terms = || row.iter().zip(point).map(|(entry, x)| entry * x).chain([-right_side]);
        let miss = terms().sum::<Complex64>().norm() / terms().map(Complex64::norm).sum::<f64>();
        assert!(miss <= 1e-12, "a point misses the slice by {miss:e}");
    }
}

pub fn are_close(a: &[Complex64], b: &[Complex64]) -> bool {
    a.iter().zip(b).all(|(a, b)| ((a.ln() - b.ln()).exp() - 1.0).norm() < 1e-8)
}

fn check_distinct(points: &[&Vec<Complex64>]) {
    let key = |point: &[Complex64]| {
        (1..).zip(point).map(|(k, x)| f64::from(k).sin() * (x.norm().ln() + (x.arg() + 1.0).cos())).sum()
    };
    let mut keyed: Vec<(f64, _)> = points.iter().map(|point| (key(point), point)).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (index, (low, point)) in keyed.iter().enumerate() {
        let mut near = keyed[index + 1..].iter().take_while(|(key, _)| key - low < 1e-7 * point.len() as f64);
        assert!(!near.any(|(_, other)| are_close(point, other)), "two points coincide");
    }
}

/// Every set has `degree` points, which satisfy the equations and the slice, and no two points coincide.
pub fn check_witness(witness: &Witness, equations: &[Binomial], components: u64, degree: u64) {
    assert!(witness.summary.is_certified(), "{:?}", witness.summary.certificate);
    assert_eq!(witness.summary.degree, degree);
    assert_eq!(
        witness.sets.iter().map(|set| set.points.len() as u64).collect::<Vec<_>>(),
        vec![degree; components as usize]
    );
    let points: Vec<_> = witness.sets.iter().flat_map(|set| &set.points).collect();
    for point in &points {
        check_equations(point, equations);
        check_slice(point, &witness.summary.slice);
    }
    check_distinct(&points);
}
