//! Runs in which something goes wrong, which random slices almost never bring about.

use dashu_int::IBig;
use num_complex::Complex64;
use torwit_tracker::{Effort, Homotopy};

use super::distinct::{Forms, Seen};
use super::ledger::Ledger;
use super::request::Request;
use super::sink::Collector;
use super::slice::Scales;
use super::solver::{Outcomes, Solver};
use super::*;
use crate::MasterSpace;
use crate::subdivision::Subdivision;

/// Runs on one component, after `tamper` has had the outcomes of the first pass.
fn tampered_run(
    variety: &Variety,
    homotopy: Option<Homotopy>,
    tamper: impl FnOnce(&mut Outcomes<Collector>),
) -> Witness {
    let (options, map) = (Options::new(), variety.parametrization().unwrap());
    let subdivision = &Subdivision::new(map, &options).unwrap();
    let request = &Request::new(IBig::ZERO, &IBig::ONE, subdivision, &options).unwrap();
    let scales = &Scales::new(map, variety.system().variables()).unwrap();
    let homotopy = homotopy.unwrap_or_else(|| scales.draw_slice(subdivision, 1, 0).1);
    let forms = Forms::new(subdivision.points.len(), 1);
    let solver = Solver { subdivision, request, scales, homotopy, forms, arch: pulp::Arch::new() };
    let bundles: Vec<_> = paths::bundles(subdivision, request, 0).map(Result::unwrap).collect();
    let mut outcomes = solver.solve::<Collector>(&bundles, Effort::Fast).unwrap();
    tamper(&mut outcomes);
    let (mut sink, mut summary) =
        (Collector::new(usize::MAX), WitnessSummary { paths: request.degree, ..Default::default() });
    let mut ledger = Ledger::new(&solver, &mut sink, &mut summary);
    outcomes.into_iter().for_each(|outcome| ledger.enter(outcome).unwrap());
    Witness { summary, sets: sink.sets }
}

fn master_space() -> Variety {
    Variety::new(&MasterSpace::new(2, 3).unwrap().system(), &Options::new()).unwrap()
}

#[test]
fn jumped_paths_are_found_and_tracked_again() {
    let variety = master_space();
    let clean = tampered_run(&variety, None, |_| {});
    // Path 3 jumps onto a later path, and 50 onto an earlier one. Path 10 hides behind 20, which has jumped too.
    let mended = tampered_run(&variety, None, |outcomes| {
        for (jumper, onto) in [(3, 70), (50, 7), (10, 20), (20, 30)] {
            outcomes[jumper].point = outcomes[onto].point.clone();
        }
    });
    assert_eq!((mended.summary.points, mended.summary.retried_paths), (92, 7));
    assert_eq!(mended.sets[0].points.len(), 92);
    for point in &clean.sets[0].points {
        assert!(
            mended.sets[0]
                .points
                .iter()
                .any(|other| other.iter().zip(point).all(|(a, b)| (a / b - 1.0).norm() < 1e-10))
        );
    }
}

#[test]
fn a_lost_path_leaves_the_rest_and_an_incomplete_set() {
    let found = tampered_run(&master_space(), None, |outcomes| outcomes[91].point = None);
    assert!(!found.summary.is_complete());
    assert_eq!((found.summary.points, found.sets[0].points.len()), (91, 91));
}

/// The parabola y = x², cut where (x - a)(x - b) = 0.
fn cut_parabola(a: Complex64, b: Complex64) -> Witness {
    let variety = Variety::new(&"variables: x, y; y = x^2".parse().unwrap(), &Options::new()).unwrap();
    let homotopy =
        Homotopy::new(&[vec![a * b, -a - b, Complex64::ONE]], &[vec![], vec![(0, 1.0)], vec![(0, 2.0)]]);
    tampered_run(&variety, Some(homotopy), |_| {})
}

#[test]
fn a_tangent_slice_is_never_called_complete() {
    let found = cut_parabola(Complex64::new(1.0, 0.5), Complex64::new(1.0, 0.5));
    assert!(found.summary.points < 2 && !found.summary.is_complete());
    assert_eq!(found.summary.retried_paths, 2);
}

#[test]
fn a_nearly_tangent_slice_is_solved_by_the_ladder() {
    let roots = [Complex64::new(1.0, 0.5), Complex64::new(1.0 + 0.5f64.powi(21), 0.5)];
    let found = cut_parabola(roots[0], roots[1]);
    assert!(found.summary.is_complete() && found.summary.retried_paths > 0);
    for root in roots {
        assert!(found.sets[0].points.iter().any(|point| (point[0] - root).norm() < 1e-9));
    }
}

#[test]
fn fingerprints_match_only_if_all_three_parts_are_close() {
    let mut seen = Seen::default();
    assert_eq!(seen.insert([0, 0, 0], 4), Ok(()));
    assert_eq!(seen.insert([10, -10, 10], 5), Err(4));
    assert_eq!(seen.insert([-10, 10, -10], 6), Err(4));
    assert_eq!(seen.insert([0, 0, 11], 7), Ok(()));
    assert_eq!(seen.insert([11, 0, 0], 8), Ok(()));
    assert_eq!(seen.count(), 3);
}
