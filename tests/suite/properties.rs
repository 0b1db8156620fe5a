//! Random systems against brute force and against themselves in disguise.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use torwit::{Complex64, Method, Options, Variety, WitnessFile};

use crate::checks::{Binomial, are_close, check_equations, check_witness, degree, text, variety};
use crate::membership::component;

/// Gaussian rationals (re + im I) / denominator, for the coordinates of a known solution.
const VALUES: [(i8, i8, i8); 8] =
    [(1, 0, 1), (-1, 0, 1), (0, 1, 1), (2, 0, 1), (3, 0, 2), (1, 1, 1), (3, 4, 5), (-2, 1, 3)];

/// A consistent system x^A = b, with b = x₀^A for a point x₀.
#[derive(Clone, Debug)]
struct Planted {
    rows: Vec<Vec<i64>>,
    solution: Vec<(i8, i8, i8)>,
}

impl Planted {
    fn right_side(&self, row: &[i64]) -> String {
        let powers = self
            .solution
            .iter()
            .zip(row)
            .map(|((re, im, by), power)| format!("(({re} + {im}*I)/{by})^{power}"));
        powers.collect::<Vec<_>>().join("*")
    }

    fn variety(&self) -> Variety {
        variety(&text(self.solution.len(), self.rows.iter().map(|row| (row, self.right_side(row)))))
    }

    fn binomials(&self) -> Vec<Binomial> {
        let power = |(&(re, im, by), &power): (&(i8, i8, i8), &i64)| {
            (Complex64::new(re.into(), im.into()) / f64::from(by)).powi(power as i32)
        };
        let binomial = |row: &Vec<i64>| Binomial {
            exponents: row.clone(),
            value: self.solution.iter().zip(row).map(power).product(),
        };
        self.rows.iter().map(binomial).collect()
    }
}

fn planted(most_variables: usize) -> impl Strategy<Value = Planted> {
    (1..=most_variables).prop_flat_map(|variables| {
        let row = prop::collection::vec(prop_oneof![Just(0), -3i64..=3], variables);
        (
            prop::collection::vec(row, 1..=variables + 1),
            prop::collection::vec(prop::sample::select(&VALUES), variables),
        )
            .prop_map(|(rows, solution)| Planted { rows, solution })
    })
}

fn answer(variety: &Variety, seed: u64) -> (usize, u64, u64) {
    (
        variety.dimension().unwrap(),
        variety.components().to_u64().unwrap(),
        degree(variety, &Options::new().seed(seed)),
    )
}

/// Twice the area of the convex hull, summed over the pairs of points that have no point to their right.
fn doubled_hull_area(points: &[[i64; 2]]) -> i64 {
    let is_edge = |a: [i64; 2], b: [i64; 2]| {
        points.iter().all(|p| {
            let side = (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
            side > 0 || (side == 0 && (p[0] - a[0]) * (p[0] - b[0]) + (p[1] - a[1]) * (p[1] - b[1]) <= 0)
        })
    };
    let pairs: std::collections::BTreeSet<_> =
        points.iter().flat_map(|&a| points.iter().map(move |&b| (a, b))).collect();
    pairs.into_iter().filter(|&(a, b)| is_edge(a, b)).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_answer_survives_a_new_seed_order_and_recombination(
        system in planted(8),
        order in Just((0..8).collect::<Vec<usize>>()).prop_shuffle(),
        additions in prop::collection::vec((0usize..9, 0usize..9, -2i64..=2), 0..8),
        seed: u64,
    ) {
        let expected = answer(&system.variety(), 1);
        prop_assert_eq!(answer(&system.variety(), seed), expected);
        prop_assert_eq!(degree(&system.variety(), &Options::new().seed(seed).method(Method::Hashed)), expected.2);

        let order: Vec<usize> = order.into_iter().filter(|&variable| variable < system.solution.len()).collect();
        let reordered = Planted {
            rows: system.rows.iter().map(|row| order.iter().map(|&variable| row[variable]).collect()).collect(),
            solution: order.iter().map(|&variable| system.solution[variable]).collect(),
        };
        prop_assert_eq!(answer(&reordered.variety(), 1), expected);

        let mut recombined = system.clone();
        for (target, source, factor) in additions {
            let (target, source) = (target % system.rows.len(), source % system.rows.len());
            let added = recombined.rows[source].clone();
            if target != source {
                recombined.rows[target].iter_mut().zip(added).for_each(|(entry, other)| *entry += factor * other);
            }
        }
        prop_assert_eq!(answer(&recombined.variety(), 1), expected);
    }

    #[test]
    fn witness_points_satisfy_every_original_equation(system in planted(6), seed: u64) {
        let variety = system.variety();
        let (_, components, degree) = answer(&variety, 1);
        check_witness(&torwit::witness(&variety, &Options::new().seed(seed)).unwrap(), &system.binomials(), components, degree);
    }

    #[test]
    fn witness_points_and_samples_are_members_of_their_component(system in planted(5), seed: u64) {
        let (variety, options) = (system.variety(), Options::new().seed(seed));
        for set in torwit::witness(&variety, &options).unwrap().sets.into_iter().rev().take(5) {
            let sample = variety.sample(&set.component, 0, &options).unwrap();
            check_equations(&sample, &system.binomials());
            let found = variety.locate(&[set.points[0].clone(), sample.clone()], 1e-10).unwrap();
            prop_assert!(found.iter().all(|found| component(found) == Some(&set.component)));
            for variable in 0..sample.len() {
                let mut moved = sample.clone();
                moved[variable] *= Complex64::cis(1e-6);
                let is_free = system.rows.iter().all(|row| row[variable] == 0);
                prop_assert_eq!(component(&variety.locate(&[moved], 1e-10).unwrap()[0]).is_some(), is_free);
            }
        }
    }

    #[test]
    fn a_moved_file_is_verified(system in planted(4), seed: u64) {
        let (options, mut first, mut second) = (Options::new().seed(seed), Vec::new(), Vec::new());
        torwit::write_witness(&system.variety(), &options, &mut first).unwrap();
        WitnessFile::from_reader(&first[..], "first").unwrap().write_moved(&options, &mut second).unwrap();
        let found = WitnessFile::from_reader(&second[..], "second").unwrap().verify(&options).unwrap();
        prop_assert!(found.is_proved() && found.trace_residual.is_none_or(|residual| residual < 1e-11), "{:?}", found);
    }

    #[test]
    fn the_parametrization_lands_on_the_set(system in planted(6), parameters in prop::collection::vec((0.8..1.2, 0.0..TAU), 6)) {
        let variety = system.variety();
        let map = variety.parametrization().unwrap();
        let mut point: Vec<Complex64> = (0..system.solution.len()).map(|variable| {
            let power = |(index, exponent): (usize, torwit::Integer)| {
                Complex64::from_polar(parameters[index].0, parameters[index].1).powf(exponent.to_f64())
            };
            map.coefficient(variable).unwrap() * map.exponents(variable).into_iter().map(power).product::<Complex64>()
        }).collect();
        check_equations(&point, &system.binomials());
        for root in map.roots_of_unity() {
            for (variable, power) in root.powers {
                point[variable] *= Complex64::cis(TAU * power.to_f64() / root.order.to_f64());
            }
            check_equations(&point, &system.binomials());
        }
    }

    #[test]
    fn a_spoiled_consequence_empties_the_set(system in planted(5), factors in prop::collection::vec(-3i64..=3, 6), spoiler in 1usize..8) {
        let variables = system.solution.len();
        let sum: Vec<i64> = (0..variables).map(|at| system.rows.iter().zip(&factors).map(|(row, factor)| row[at] * factor).sum()).collect();
        let (re, im, by) = VALUES[spoiler];
        let spoiled = format!("{}*({re} + {im}*I)/{by}", system.right_side(&sum));
        let equations = system.rows.iter().map(|row| (row, system.right_side(row))).chain([(&sum, spoiled)]);
        let variety = variety(&text(variables, equations));
        prop_assert_eq!(variety.clash().unwrap().equations.last(), Some(&system.rows.len()));
    }

    /// With x^6 and y^6 given as powers of i, every solution is a pair of 24th roots of unity.
    #[test]
    fn isolated_points_are_those_of_an_exhaustive_search(
        sixth_powers in [0i64..4, 0..4],
        others in prop::collection::vec((prop::collection::vec(-9i64..=9, 2), 0i64..4), 0..3),
    ) {
        let equations: Vec<_> = [(vec![6, 0], sixth_powers[0]), (vec![0, 6], sixth_powers[1])].into_iter().chain(others).collect();
        let solves = |k: &[i64; 2]| equations.iter().all(|(row, power)| (row[0] * k[0] + row[1] * k[1] - 6 * power) % 24 == 0);
        let expected: Vec<_> = (0..24 * 24).map(|n| [n / 24, n % 24]).filter(solves).collect();
        let variety = variety(&text(2, equations.iter().map(|(row, power)| (row, format!("I^{power}")))));
        let found = torwit::witness(&variety, &Options::new()).unwrap().sets;
        prop_assert_eq!(found.len(), expected.len());
        for turns in expected {
            let point = turns.map(|k| Complex64::cis(TAU * k as f64 / 24.0));
            prop_assert!(found.iter().any(|set| are_close(&set.points[0], &point)));
        }
    }

    #[test]
    fn the_degree_of_a_surface_is_twice_an_area(points in prop::collection::vec([-40i64..=40, -40..=40], 1..30), seed: u64) {
        let equations: String = points.iter().enumerate().map(|(at, [a, b])| format!("p{at} = x^{a}*y^{b}\n")).collect();
        let expected = doubled_hull_area(&[&points[..], &[[0, 0], [1, 0], [0, 1]]].concat());
        prop_assert_eq!(answer(&variety(&equations), seed), (2, 1, expected as u64));
    }
}
