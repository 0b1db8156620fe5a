//! The prover on points whose true distance from a solution is known.

use dashu_int::IBig;
use num_complex::Complex64;
use pulp::Arch;

use super::proof::prover;
use crate::certificate::{Coset, Fault, Prover};
use crate::{Options, Slice, Variety};

fn prover_for<T>(text: &str, rows: &[&[f64]], check: impl FnOnce(&Prover, &Coset) -> T) -> T {
    let variety = Variety::new(&text.parse().unwrap(), &Options::new()).unwrap();
    let numbers = |row: &[f64]| row.iter().map(Complex64::from).collect::<Vec<_>>();
    let a = rows.iter().map(|row| numbers(&row[..row.len() - 1])).collect();
    let b = rows.iter().map(|row| row[row.len() - 1].into()).collect();
    let prover = prover(&variety, &Slice::new(a, b), Arch::new());
    check(&prover, &prover.coset(&IBig::ZERO))
}

const PARABOLA: &str = "variables: x, y; y = x^2";

fn on_parabola(x: impl Into<Complex64>) -> Vec<Complex64> {
    let x = x.into();
    vec![x, x * x]
}

#[test]
fn the_distance_is_an_upper_bound_and_a_close_one() {
    prover_for(PARABOLA, &[&[-5.0, 1.0, -6.0]], |prover, component| {
        for error in [0.0, 1e-14, 1e-12, 1e-10] {
            let proof = prover.prove(component, &on_parabola(3.0 * (1.0 + error))).unwrap();
            assert!(proof.is_real && !proof.took_higher_precision);
            assert!(proof.distance >= 1.9 * error && proof.distance < 4.0 * error + 1e-12, "{proof:?}");
        }
        let fault = |point: &[Complex64]| prover.prove(component, point).unwrap_err();
        assert!(matches!(fault(&on_parabola(3.0 + 3e-8)), Fault::Inexact { distance } if distance > 1.9e-8));
        assert!(matches!(fault(&[3.0.into(), (9.0 + 1e-7).into()]), Fault::Inexact { .. }));
        assert!(matches!(fault(&on_parabola(3.001)), Fault::OffEquation { row: 0, .. }));
        assert!(matches!(fault(&[3.0.into(), 9.001.into()]), Fault::OffCoset { .. }));
        assert_eq!(fault(&[3.0.into(), 0.0.into()]), Fault::ZeroCoordinate { variable: 1 });
    });
}

#[test]
fn a_double_root_is_never_proved() {
    prover_for(PARABOLA, &[&[-6.0, 1.0, -9.0]], |prover, component| {
        for error in [0.0, 1e-15, 1e-11, 1e-8] {
            assert_eq!(prover.prove(component, &on_parabola(3.0 + error)), Err(Fault::NotEnclosed));
        }
    });
}

/// The roots are 1 ± 2^-25 for one sign and 1 ± 2^-25 i for the other.
#[test]
fn roots_that_doubles_cannot_separate_are_proved_in_higher_precision() {
    for (sign, direction) in [(1.0, Complex64::ONE), (-1.0, Complex64::I)] {
        prover_for(PARABOLA, &[&[-2.0, 1.0, sign * 0.5f64.powi(50) - 1.0]], |prover, component| {
            let root = 1.0 + direction * 0.5f64.powi(25);
            let mut point = on_parabola(root + 2e-9);
            let proof = prover.settle(component, &mut point).unwrap();
            assert!(proof.took_higher_precision && proof.is_real == (sign > 0.0));
            assert!((point[0] - root).norm() < 1e-15);
        });
    }
}

#[test]
fn an_imaginary_part_below_the_rounding_error_is_noticed() {
    let variety = Variety::new(&"x^(2^90) = 3".parse().unwrap(), &Options::new()).unwrap();
    let prover = prover(&variety, &Slice::default(), Arch::new());
    let is_real = |number: IBig, x: f64| prover.prove(&prover.coset(&number), &[x.into()]).unwrap().is_real;
    assert!(is_real(IBig::ZERO, 1.0) && is_real(IBig::ONE << 89, -1.0));
    assert!(!is_real(IBig::ONE, 1.0));
}

/// With Fibonacci exponents, x = 2^1134903170 / 2^1134903170 rests on the exact cancellation of two logarithms.
#[test]
fn rounding_of_the_coefficients_is_enclosed() {
    let system = "variables: x, y, u, v; u = 2; v = 4; x^2971215073*y^1836311903 = u^2/v; x^1836311903*y^1134903170 = u^4/v^2";
    prover_for(system, &[], |prover, component| {
        let point = [1.0, 1.0, 2.0, 4.0].map(Complex64::from);
        assert!(prover.prove(component, &point).unwrap().distance < 1e-13);
    });
}

#[test]
fn points_at_the_ends_of_the_range_are_proved() {
    prover_for("variables: x, y; x*y = 1", &[&[1.0, 0.0, 1e300]], |prover, component| {
        assert!(prover.prove(component, &[1e300.into(), 1e-300.into()]).unwrap().is_real);
    });
}
