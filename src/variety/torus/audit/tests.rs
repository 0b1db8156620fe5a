use std::sync::Arc;

use rand::RngExt;

use super::super::Solved;
use super::*;
use crate::arithmetic::Purpose;
use crate::{Integer, Options};

/// Two parameters, and roots of unity of the orders 2 and 4.
const SYSTEM: &str = "variables: x, y, z, w; x^4 = 3*z^4; y^2 = -5*z^2*w^6; x^4*y^2 = -15*z^6*w^6";

fn variety(text: &str) -> Variety {
    Variety::new(&text.parse().unwrap(), &Options::new()).unwrap()
}

fn verdict(variety: &Variety) -> Verdict {
    variety.audit()?;
    variety.parametrization().map_or(Ok(()), |map| variety.audit_chart(&map.chart()))
}

#[track_caller]
fn assert_caught(cause: &str, corrupt: impl FnOnce(&mut Parametrization)) {
    let mut variety = variety(SYSTEM);
    corrupt(variety.structure.as_mut().unwrap());
    let fault = verdict(&variety).unwrap_err();
    assert!(fault.contains(cause), "{fault}");
}

/// The structure of one system, passed off as that of another.
fn transplanted(from: &str, to: &str) -> Verdict {
    verdict(&Variety { system: to.parse().unwrap(), ..variety(from) })
}

#[test]
fn right_structures_pass() {
    let systems = [
        SYSTEM,
        "1 = 1",
        "x*y",
        "x = 1; x = -1",
        "x = 1; x = 1 + 1/10^100",
        "x = 1; x = 1 + 1/10^1000",
        "x^(10^40) = 2*y; y^(10^30) = 3*I*z^7",
        "x*y = 1.0; x*y = 5.0",
        "x*y = 2; y*z = 3; x = 0.6666666666666666*z",
        "y = 0.1*x^-2; y^2*x^4 = 0.01",
    ];
    systems.into_iter().for_each(|text| assert_eq!(verdict(&variety(text)), Ok(()), "{text}"));
    let mut generator = Purpose::Sampling.generator(0, 0);
    for round in 0..300 {
        let mut equation = |_| {
            let [a, b, c] = [0; 3].map(|_| generator.random_range(-3..=3));
            let values = ["1", "1", "1", "-1", "I", "2", "0.5", "1.000000000000001"];
            format!("x^({a})*y^({b})*z^({c}) = {};", values[generator.random_range(0..values.len())])
        };
        let text: String = (0..2 + round % 3).map(&mut equation).collect();
        let variety = variety(&text);
        assert_eq!(verdict(&variety), Ok(()), "{text}");
    }
}

#[test]
fn wrong_exponents_are_caught() {
    assert_caught("parameters do not solve", |map| map.exponents[0] = SparseVector::default());
    assert_caught("one-to-one", |map| map.exponents.iter_mut().for_each(|row| *row = row.scaled(&3.into())));
    assert_caught("one-to-one", |map| {
        map.exponents
            .iter_mut()
            .for_each(|row| *row = row.entries().iter().filter(|entry| entry.0 == 0).cloned().collect())
    });
    let fault = transplanted("x = y; y = z", "variables: x, y, z; x = y").unwrap_err();
    assert!(fault.contains("as many as the dimension"), "{fault}");
}

#[test]
fn wrong_roots_of_unity_are_caught() {
    assert_caught("unity do not solve", |map| map.torsion[1].order *= 2);
    assert_caught("distinct", |map| map.torsion[1].generator = map.torsion[1].generator.scaled(&2.into()));
    assert_caught("distinct", |map| map.torsion[0].generator = map.torsion[1].generator.clone());
    // This root only moves a point along its component.
    assert_caught("distinct", |map| map.torsion[0].generator = transpose(&map.exponents, 2).remove(0));
    assert_caught("not all", |map| drop(map.torsion.remove(0)));
    assert_eq!(transplanted("x^2 = y^2", "x^4 = y^4"), Err("the Smith form does not multiply out"));
    assert!(verdict(&Variety { components: Integer::from(4), ..variety(SYSTEM) }).is_err());
}

#[test]
fn wrong_coefficients_are_caught() {
    let fault = Err("the coefficients do not solve the equations");
    for value in ["15", "-15*I", "(-15 - 1/10^30)"] {
        assert_eq!(transplanted(SYSTEM, &SYSTEM.replace("-15", value)), fault);
    }
    let mut decimals = variety("x*y = 2; y*z = 3; x = 0.6666666666666666*z");
    let Solved { smith, mut corrections } = Arc::into_inner(decimals.solved.take().unwrap()).unwrap();
    corrections[2] += 1e-12;
    assert_eq!(
        verdict(&Variety { solved: Some(Arc::new(Solved { smith, corrections })), ..decimals }),
        fault
    );
}

#[test]
fn a_set_that_is_not_empty_is_caught() {
    for (from, to) in [
        ("x = 1; x = 2", "x = 2; x^2 = 4"),
        ("x = 1; x = 2", "x = 1; y = 2"),
        ("x = 1; x = 2", "x = I; x^2 = -1"),
        ("x = 1; x = 2", "x = 1; x = 1; x = 2"),
        ("x = 1.0; x = 2.0", "x = 1.0; x = 1.000000000001"),
        ("x*y", "x*y = 1"),
    ] {
        assert_eq!(transplanted(from, to), Err("the set is not shown to be empty"), "{to}");
    }
    assert!(transplanted("x = y", "x = y; x*y").is_err());
}
