//! Witness sets of awkward systems, and requests that must be refused.

use std::sync::{Arc, Mutex};

use torwit::{Complex64, Error, InstructionSet, Options, PointCount, Stage};

use crate::checks::{Binomial, check_witness, text, variety};
use crate::master_spaces::master_space;

fn check(equations: &[(&[i64], f64)], components: u64, degree: u64, seeds: u64) {
    let binomials: Vec<_> = equations
        .iter()
        .map(|(row, value)| Binomial { exponents: row.to_vec(), value: value.into() })
        .collect();
    let rows = binomials.iter().map(|binomial| (&binomial.exponents, format!("{:e}", binomial.value.re)));
    let variety = variety(&text(equations[0].0.len(), rows));
    for seed in 0..seeds {
        check_witness(
            &torwit::witness(&variety, &Options::new().seed(seed)).unwrap(),
            &binomials,
            components,
            degree,
        );
    }
}

#[test]
fn paths_that_are_close_in_the_parameter() {
    check(&[(&[-1000, 1, 0], 1.0), (&[-1001, 0, 1], 1.0)], 1, 1001, 4);
}

#[test]
fn a_small_relation_between_large_powers_stays_accurate() {
    check(&[(&[-30_000, 1, 0], 1.0), (&[-1, -1, 1], 2.0)], 1, 30_001, 1);
}

#[test]
fn coordinates_of_very_different_sizes() {
    check(&[(&[-2, 1, 0], 1e30), (&[-3, 0, 1], 1e-30)], 1, 3, 4);
    check(&[(&[1, -1, 0], 1e300), (&[0, -2, 1], 1e-300)], 1, 2, 4);
}

#[test]
fn repeated_exponents_on_several_components() {
    check(&[(&[3, -3, 0, 0], 1.0), (&[-2, 0, 1, 0], 1.0), (&[0, 0, 0, 2], 5.0)], 6, 2, 4);
}

/// On about half of all slices one point has |x0| well below 1, and its 3000th power underflows.
#[test]
fn a_slice_with_unrepresentable_points_is_replaced() {
    check(&[(&[-3000, 1, 0], 1.0)], 1, 3000, 8);
    // Here nearly every slice with coefficients of equal size has such a point.
    let powers = [
        (&[-2, 1, 0, 0, 0][..], 1.0),
        (&[-3, 0, 1, 0, 0], 1.0),
        (&[-4, 0, 0, 1, 0], 1.0),
        (&[-20_000, 0, 0, 0, 1], 1.0),
    ];
    check(&powers, 1, 20_000, 2);
}

#[test]
fn a_point_beyond_the_doubles_is_an_error() {
    let error = torwit::witness(&variety("y = 3; x = 2^2048"), &Options::new()).unwrap_err();
    assert!(
        matches!(&error, Error::OutOfRange { variable, log10_modulus, .. } if variable == "x" && log10_modulus.round() == 617.0)
    );
}

#[test]
fn one_component_is_a_part_of_the_whole() {
    let variety = variety("x^4 = y^4*z^8; w^2 = 3*z^2");
    let whole = torwit::witness(&variety, &Options::new()).unwrap();
    for (number, set) in (0..).zip(&whole.sets) {
        let part = torwit::witness(&variety, &Options::new().component(number)).unwrap();
        assert_eq!((&part.summary.slice, &part.sets[..]), (&whole.summary.slice, std::slice::from_ref(set)));
        // x / (y z²) and w / z are constant on a component.
        let invariants = |p: &[Complex64]| [p[0] / (p[1] * p[2] * p[2]), p[3] / p[2]];
        assert!(
            set.points
                .iter()
                .all(|point| crate::checks::are_close(&invariants(point), &invariants(&set.points[0])))
        );
    }
    assert!(matches!(torwit::witness(&variety, &Options::new().component(8)), Err(Error::InvalidOption(_))));
}

#[test]
fn results_depend_on_neither_threads_nor_instructions() {
    let variety = master_space(2, 4);
    let expected = torwit::witness(&variety, &Options::new().threads(1)).unwrap();
    for (threads, set) in (2..).zip(InstructionSet::available()) {
        assert_eq!(
            torwit::witness(&variety, &Options::new().threads(threads).instruction_set(set)).unwrap(),
            expected,
            "{set}"
        );
    }
}

#[test]
fn requests_that_are_too_large_are_refused_with_their_size() {
    let refusal = |variety, limit| match torwit::witness(&variety, &Options::new().max_points(limit)) {
        Err(Error::TooManyPoints { count, several_components, .. }) => (count, several_components),
        other => panic!("expected a refusal, not {other:?}"),
    };
    let exactly = |count: &str| PointCount::Exactly(count.parse().unwrap());
    assert_eq!(refusal(variety("x^(2^70) = 1"), u64::MAX), (exactly("1180591620717411303424"), true));
    assert_eq!(refusal(variety("y = x^(10^20)"), u64::MAX), (exactly("100000000000000000000"), false));
    assert_eq!(refusal(variety("x^4 = y^4*z^8"), 11), (exactly("12"), true));
    assert!(torwit::witness(&variety("x^4 = y^4*z^8"), &Options::new().max_points(12)).is_ok());
    assert!(
        matches!(refusal(master_space(8, 8), 1_000_000_000), (PointCount::Estimated(count), false) if count > 1e12)
    );
    assert!(
        matches!(refusal(master_space(3, 6), 5_000_000), (PointCount::AtLeast(count), false) if count > 5_000_000.into())
    );
}

#[test]
fn progress_rises_to_the_total_in_each_stage() {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let record = reports.clone();
    let options = Options::new().on_progress(move |progress| record.lock().unwrap().push(progress));
    let found = torwit::witness_preview(&master_space(3, 3), &options, 5).unwrap();
    assert_eq!((found.summary.points, found.sets[0].points.len()), (1620, 5));
    for stage in [Stage::Cells, Stage::Paths] {
        let reports: Vec<_> =
            reports.lock().unwrap().iter().copied().filter(|progress| progress.stage == stage).collect();
        assert!(reports.is_sorted_by_key(|progress| progress.done));
        assert!(reports.last().is_some_and(|last| last.done == last.total && last.done > 1500));
    }
}
