//! Witness sets of all components, through the library.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use torwit::{Complex64, MasterSpace, Membership, Options, Slice, Variety, Witness, WitnessFile};

use super::{Equation, decomposition, random_system, text};
use crate::checks::{are_close, check_slice, variety};

fn affine() -> Options {
    Options::new().affine(true)
}

fn check_equations(point: &[Complex64], equations: &[Equation]) {
    for equation in equations {
        let term = |(coefficient, exponents): &(&str, Vec<i64>)| {
            let coefficient = coefficient.parse::<f64>().map_or(Complex64::I, Complex64::from);
            point
                .iter()
                .zip(exponents)
                .fold(coefficient, |product, (x, &power)| product * x.powi(power as i32))
        };
        let terms: Vec<Complex64> = equation.iter().map(term).collect();
        assert!(
            terms.iter().sum::<Complex64>().norm()
                <= 1e-10 * terms.iter().map(|term| term.norm()).sum::<f64>()
        );
    }
}

/// The sets are those of the components, in order, and each point lies on its slice and on its component alone.
fn check(text: &str, found: &Witness) {
    assert!(found.summary.is_certified(), "{text}");
    let (all, mut sets) = (decomposition(text), found.sets.iter());
    assert_eq!(found.summary.table.as_deref(), Some(all.table()));
    for (number, family) in all.families().enumerate() {
        for component in family.numbers().unwrap() {
            let set = sets.next().unwrap();
            assert_eq!((set.family, &set.component), (number, &component), "{text}");
            assert_eq!(*family.degree().unwrap(), set.points.len() as u64);
            for (index, point) in set.points.iter().enumerate() {
                assert_eq!(
                    Vec::from_iter((0..point.len()).filter(|&at| point[at] == Complex64::ZERO)),
                    family.zeros()
                );
                let slice = found.summary.slices.get(&family.dimension()).cloned().unwrap_or_default();
                assert_eq!(slice.a.len(), family.dimension());
                check_slice(point, &slice);
                assert!(!set.points[..index].iter().any(|other| other == point));
            }
            let holders = all.locate(&set.points[..1], 1e-8).unwrap().remove(0);
            let is_own = matches!(&holders[..], [(at, Membership::On { component: own, .. })] if (*at, own) == (number, &component));
            assert!(is_own, "{holders:?} for {text}");
        }
    }
    assert!(sets.next().is_none());
}

fn stored(variety: &Variety, options: &Options) -> WitnessFile {
    let mut bytes = Vec::new();
    torwit::write_witness(variety, options, &mut bytes).unwrap();
    WitnessFile::from_reader(&bytes[..], "all.json").unwrap()
}

#[test]
fn random_systems_get_sets_that_are_verified_and_can_be_moved() {
    for seed in 0..60 {
        let generator = &mut ChaCha8Rng::seed_from_u64(5000 + seed);
        let variables: Vec<usize> = (0..generator.random_range(2..=5)).collect();
        let equations =
            random_system(generator, variables.len(), &["-1", "-1", "1", "-2", "-4", "I", "100000000"]);
        let (text, options) = (text(&variables, &equations), affine().seed(seed).max_points(400));
        let found = match torwit::witness(&variety(&text), &options) {
            Err(torwit::Error::TooManyPoints { .. }) => continue,
            found => found.unwrap(),
        };
        check(&text, &found);
        found.sets.iter().flat_map(|set| &set.points).for_each(|point| check_equations(point, &equations));
        let (file, mut moved) = (stored(&variety(&text), &options), Vec::new());
        assert_eq!(file.verify(&options).unwrap().flaws, [], "{text}");
        assert!(file.write_moved(&options, &mut moved).unwrap().is_certified(), "{text}");
        let moved = WitnessFile::from_reader(&moved[..], "moved.json").unwrap();
        assert_eq!(moved.verify(&options).unwrap().flaws, [], "{text}");
        assert!(found.summary.slices.is_empty() || moved.slice_of(0) != file.slice_of(0));
    }
}

#[test]
fn families_of_very_different_sizes_share_a_slice() {
    for text in [
        "(x - 1e30*y)*z*w; (w - 1e-25*y^2)*z*x",
        // Both have so many paths that they are shared among threads, and only half of the pieces are components.
        "x^2200 = y^2200; z*(x^1100 - y^1100)",
    ] {
        let found = torwit::witness(&variety(text), &affine()).unwrap();
        assert!(
            found.summary.is_certified()
                && stored(&variety(text), &affine()).verify(&affine()).unwrap().is_proved()
        );
        assert_eq!(decomposition(text).components(), found.sets.len() as u64);
    }
}

#[test]
fn a_given_slice_is_for_its_dimension_and_may_be_special() {
    let text = "variables: x, y, z; z*(y - x^2); z*(z - 1)";
    let line = |row: [f64; 3], b: f64| Slice::new(vec![row.map(Complex64::from).to_vec()], vec![b.into()]);
    let found = torwit::witness(&variety(text), &affine().slice(line([0.0, 1.0, 1.0], 5.0))).unwrap();
    check(text, &found);
    assert_eq!(found.sets[1].real, Some(vec![0, 1]));
    assert!(found.sets[1].points.iter().any(|point| are_close(point, &[2.0, 4.0, 1.0].map(Complex64::from))));

    let text = "variables: w, x, y; w; y*(y - x^2)";
    let tangent =
        torwit::witness(&variety(text), &affine().slice(line([0.0, 2.0, -1.0], 1.0))).unwrap().summary;
    assert_eq!((tangent.points, tangent.paths, tangent.singular_paths), (1, 3, 2));
    let torwit::PathEnd::Singular { near, .. } = &tangent.lost_paths[0].end else { panic!("{tangent:?}") };
    assert!(near.len() == 3 && near[0] == Complex64::ZERO && (near[2] - 1.0).norm() < 1e-2);
    let parallel = torwit::witness(&variety(text), &affine().slice(line([0.0, 0.0, 1.0], 1.0))).unwrap_err();
    assert!(parallel.to_string().contains("without the zeros of family 1"), "{parallel}");
}

#[test]
fn every_component_of_a_master_space_is_certified() {
    let text = MasterSpace::new(3, 3).unwrap().to_string();
    let found = torwit::witness(&variety(&text), &affine()).unwrap();
    assert_eq!((found.sets.len(), found.summary.points), (97, 1620 + 36 * 7 + 27 * 2 + 6 + 27));
    check(&text, &found);
}
