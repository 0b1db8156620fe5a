use num_complex::Complex64;
use proptest::prelude::*;

use super::Coefficient;
use crate::System;
use crate::lattice::tests::seeded;

fn read(text: &str) -> Option<Coefficient> {
    let system: System = format!("variables: x\nparameters: k, m\nx = {text}").parse().ok()?;
    Some(system.binomials().pop()?.value)
}

#[test]
fn constants_print_in_their_simplest_form() {
    for (text, expected) in [
        ("sqrt(8)", "2*sqrt(2)"),
        ("sqrt(2)*sqrt(3)/sqrt(6)", "1"),
        ("sqrt(-4/9)", "2/3*I"),
        ("sqrt(1000003^2)", "1000003"),
        ("10^-6.35", "10^(-127/20)"),
        ("(-8)^(1/3)", "2*exp(pi*I/3)"),
        ("exp(2*pi*I/3)", "exp(2*pi*I/3)"),
        ("exp(2*pi*i/7)^7", "1"),
        (r"e^{2\pi i/4}\sqrt[3]{2}", "I*2^(1/3)"),
        ("exp(1 + pi*I)/√π", "-exp(1)/sqrt(pi)"),
        ("(1 + sqrt(3)) - 1", "sqrt(3)"),
        ("(2*k + 2*m)/m", "2*(k + m)/m"),
        ("1/sqrt(4*k)", "1/2/sqrt(k)"),
        ("sqrt(2.0)", "1.0*sqrt(2)"),
    ] {
        assert_eq!(read(text).map(|value| value.to_string()).as_deref(), Some(expected), "{text}");
    }
    assert_eq!(read("1 + exp(2*pi*I/3) + exp(4*pi*I/3)"), None);
}

/// Expressions with their values in doubles. A value is NaN where rounding could decide a branch.
fn expressions() -> impl Strategy<Value = (String, Complex64)> {
    let leaf = prop_oneof![
        (1i32..30).prop_map(|n| (n.to_string(), f64::from(n).into())),
        Just(("I".to_owned(), Complex64::I)),
        Just(("pi".to_owned(), std::f64::consts::PI.into())),
        Just(("k".to_owned(), f64::NAN.into())),
        Just(("0.25".to_owned(), 0.25.into())),
    ];
    leaf.prop_recursive(4, 12, 2, |inner| {
        (inner.clone(), inner, 0..6, -4i32..5, 1i32..5).prop_map(|((a, x), (b, y), operation, p, q)| {
            let unsure = |is_sure: bool, value| if is_sure { value } else { f64::NAN.into() };
            match operation {
                0 => (format!("({a} + {b})"), unsure((x + y).norm() > 1e-2 * x.norm(), x + y)),
                1 => (format!("({a} - {b})"), unsure((x - y).norm() > 1e-2 * x.norm(), x - y)),
                2 => (format!("({a}*{b})"), x * y),
                3 => (format!("({a}/{b})"), x / y),
                4 => (format!("exp({a}/9)"), unsure(x.norm() < 99.0, (x / 9.0).exp())),
                _ => (
                    format!("({a}^({p}/{q}))"),
                    unsure(x.arg().abs() < 3.1, x.powf(f64::from(p) / f64::from(q))),
                ),
            }
        })
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn constants_have_their_values_and_survive_printing((text, expected) in expressions()) {
        let Some(value) = read(&text) else { return Ok(()) };
        prop_assert_eq!(read(&value.to_string()), Some(value.clone()), "{}", value);
        if expected.is_finite() && !value.is_generic() {
            let found = value.approximation().unwrap();
            prop_assert!((found / expected - 1.0).norm() < 1e-8, "{value} is {found}, not {expected}");
            prop_assert!(!value.is_real() || found.im == 0.0);
        }
    }
}
