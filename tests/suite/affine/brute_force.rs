//! Every set of zeros is tried, and every piece is compared with every piece that has fewer zeros.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use torwit::{Complex64, Membership, Options, Variety};

use super::{Equation, decomposition, random_system, text};
use crate::checks::variety;

/// The solutions with one set of zeros.
struct Stratum {
    kept: Vec<usize>,
    variety: Variety,
    /// For each kept variable, its exponent of each parameter.
    exponents: Vec<Vec<i128>>,
    /// A point of each piece, with every variable.
    points: Vec<Vec<Complex64>>,
}

fn strata(variables: usize, equations: &[Equation]) -> Vec<Stratum> {
    let stratum = |zeros: usize| {
        let kept: Vec<usize> = (0..variables).filter(|index| zeros >> index & 1 == 0).collect();
        let lost = |exponents: &Vec<i64>| {
            Vec::from_iter((0..variables).filter(|at| !kept.contains(at)).map(|at| exponents[at]))
        };
        if equations.iter().flatten().any(|(_, exponents)| lost(exponents).iter().any(|&power| power < 0)) {
            return None;
        }
        let survives = |(_, exponents): &(&str, Vec<i64>)| lost(exponents).iter().all(|&power| power == 0);
        let left: Vec<Equation> = equations
            .iter()
            .map(|terms| terms.iter().filter(|term| survives(term)).cloned().collect())
            .collect();
        let variety = variety(&(text(&kept, left.iter().filter(|terms| !terms.is_empty())) + "0"));
        let map = variety.parametrization()?;
        let row = |variable: usize| {
            let mut row = vec![0; map.dimension()];
            map.exponents(variable)
                .into_iter()
                .for_each(|(at, power)| row[at] = power.to_i64().unwrap().into());
            row
        };
        let point = |piece: u64| {
            let mut point = vec![Complex64::ZERO; variables];
            kept.iter()
                .zip(variety.sample(&piece.into(), 0, &Options::new()).unwrap())
                .for_each(|(&at, x)| point[at] = x);
            point
        };
        let (exponents, points) = (
            (0..kept.len()).map(row).collect(),
            (0..variety.components().to_u64().unwrap()).map(point).collect(),
        );
        Some(Stratum { kept, variety, exponents, points })
    };
    (0..1 << variables).filter_map(stratum).collect()
}

fn combination(a: &[i128], b: &[i128], axis: usize) -> Vec<i128> {
    let row: Vec<i128> =
        a.iter().zip(b).map(|(x, y)| x * b[axis].abs() - y * a[axis] * b[axis].signum()).collect();
    let gcd = |mut a: i128, mut b: i128| {
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a.abs()
    };
    let common = row.iter().fold(0, |common, &entry| gcd(common, entry)).max(1);
    row.iter().map(|entry| entry / common).collect()
}

/// The dimension of the face that the `level` rows span, if some weight is 0 on them and positive on the `rising` ones.
/// Gauss's elimination takes the first kind, and that of Fourier and Motzkin the second.
fn face_dimension(mut level: Vec<Vec<i128>>, mut rising: Vec<Vec<i128>>, dimension: usize) -> Option<usize> {
    let mut rank = 0;
    while let Some(pivot) = level.pop() {
        if let Some(axis) = pivot.iter().position(|&entry| entry != 0) {
            level.iter_mut().chain(&mut rising).for_each(|row| *row = combination(row, &pivot, axis));
            rank += 1;
        }
    }
    for axis in 0..dimension {
        let with_sign = |sign: i128| rising.iter().filter(move |row| row[axis].signum() == sign);
        let pairs = with_sign(1).flat_map(|up| with_sign(-1).map(move |down| combination(up, down, axis)));
        rising = pairs.chain(with_sign(0).cloned()).collect::<BTreeSet<_>>().into_iter().collect();
    }
    rising.is_empty().then_some(rank)
}

/// For each piece of `larger`, the piece of `smaller` that lies in its closure; none if no whole pieces do.
fn limits(larger: &Stratum, smaller: &Stratum) -> Vec<u64> {
    let rows = |is_kept: bool| {
        let pairs = larger.kept.iter().zip(&larger.exponents);
        pairs.filter(|(at, _)| smaller.kept.contains(at) == is_kept).map(|(_, row)| row.clone()).collect()
    };
    if !smaller.kept.iter().all(|at| larger.kept.contains(at))
        || face_dimension(rows(true), rows(false), larger.variety.dimension().unwrap())
            != smaller.variety.dimension()
    {
        return Vec::new();
    }
    let dropped: Vec<Vec<Complex64>> =
        larger.points.iter().map(|point| smaller.kept.iter().map(|&at| point[at]).collect()).collect();
    let piece = |found| match found {
        Membership::On { component, .. } => component.to_u64().unwrap(),
        other => panic!("a limit of solutions is {other:?}"),
    };
    smaller.variety.locate(&dropped, 1e-9).unwrap().into_iter().map(piece).collect()
}

fn random_systems(count: u64) -> impl Iterator<Item = (String, Vec<Stratum>)> {
    (0..count).filter_map(|seed| {
        let generator = &mut ChaCha8Rng::seed_from_u64(seed);
        let variables = generator.random_range(2..=6);
        let coefficients: &[&str] =
            if seed % 2 == 0 { &["-1"] } else { &["-1", "-1", "1", "-2", "-4", "I", "4"] };
        let mut equations = random_system(generator, variables, coefficients);
        // Where the last variable vanishes, only the roots of the first equation that solve this factor are limits.
        if let [(_, first), (_, second)] = &mut equations[0][..]
            && seed % 4 == 0
            && first[..variables - 1] != second[..variables - 1]
        {
            (first[variables - 1], second[variables - 1]) = (1, 1);
            let factor = vec![("1", first.clone()), ("-1", second.clone())];
            (first[variables - 1], second[variables - 1]) = (0, 0);
            first.iter_mut().chain(second).for_each(|power| *power *= 3);
            equations.push(factor);
        }
        if generator.random_bool(0.15) {
            equations[0].iter_mut().for_each(|(_, exponents)| exponents[0] -= 1);
        }
        let text = text(&Vec::from_iter(0..variables), &equations);
        let is_small = decomposition(&text).components().to_u64().is_some_and(|count| count < 300);
        is_small.then(|| (text, strata(variables, &equations)))
    })
}

#[test]
fn random_systems_have_the_components_that_brute_force_finds() {
    let mut partly_limits = 0;
    for (text, strata) in random_systems(600) {
        let mut expected = BTreeSet::new();
        for stratum in &strata {
            let larger = strata.iter().filter(|larger| larger.kept.len() > stratum.kept.len());
            let limits: BTreeSet<u64> = larger.flat_map(|larger| limits(larger, stratum)).collect();
            let numbers: Vec<u64> =
                (0..stratum.points.len() as u64).filter(|piece| !limits.contains(piece)).collect();
            if !numbers.is_empty() {
                partly_limits += usize::from(!limits.is_empty());
                let zeros =
                    Vec::from_iter((0..stratum.points[0].len()).filter(|at| !stratum.kept.contains(at)));
                let degree = crate::checks::degree(&stratum.variety, &Options::new());
                expected.insert((zeros, stratum.variety.dimension().unwrap(), degree, numbers));
            }
        }
        let describe = |family: torwit::Family| {
            let numbers: Vec<u64> =
                family.numbers().unwrap().map(|number| number.to_u64().unwrap()).collect();
            assert_eq!(*family.components(), numbers.len() as u64, "{text}");
            (family.zeros().to_vec(), family.dimension(), family.degree().unwrap().to_u64().unwrap(), numbers)
        };
        let mut found: Vec<_> = decomposition(&text).families().map(describe).collect();
        found.sort();
        let has_others = expected.iter().any(|(zeros, ..)| !zeros.is_empty());
        assert_eq!(found, Vec::from_iter(expected), "{text}");
        assert_eq!(variety(&text).has_other_components(&Options::new()).unwrap(), Some(has_others), "{text}");
    }
    assert!(partly_limits > 20, "only {partly_limits} families have pieces of both kinds");
}

#[test]
fn a_random_point_of_any_piece_is_on_the_components_whose_closures_hold_that_piece() {
    for (text, strata) in random_systems(200) {
        let all = decomposition(&text);
        let families: Vec<_> = all.families().collect();
        for stratum in &strata {
            let mut expected = vec![Vec::new(); stratum.points.len()];
            for (number, family) in families.iter().enumerate() {
                let is_own = |larger: &&Stratum| {
                    (0..larger.points[0].len())
                        .all(|at| larger.kept.contains(&at) != family.zeros().contains(&at))
                };
                let limits = limits(strata.iter().find(is_own).unwrap(), stratum);
                for component in family.numbers().unwrap().filter(|_| !limits.is_empty()) {
                    expected[limits[component.to_u64().unwrap() as usize] as usize].push((number, component));
                }
            }
            let holder = |(number, found)| match found {
                Membership::On { component, .. } => (number, component),
                other => panic!("{other:?} for {text}"),
            };
            let found = all.locate(&stratum.points, 1e-9).unwrap();
            let found: Vec<Vec<_>> =
                found.into_iter().map(|holders| holders.into_iter().map(holder).collect()).collect();
            assert!(found.iter().all(|holders| !holders.is_empty()), "{text}");
            assert_eq!(found, expected, "{text}");
        }
    }
}
