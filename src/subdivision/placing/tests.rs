//! Shapes that random small point sets do not have. Those are checked against brute force beside the other searches.

use pulp::Arch;
use rand::RngExt;

use super::*;
use crate::InstructionSet;
use crate::degree::by_reverse_search;
use crate::lattice::tests::sparse;
use crate::subdivision::number::LIFT_BITS;

/// The points, after the origin and the unit vectors.
fn subdivide(points: &[Vec<i64>], seed: u64, arch: Arch) -> Subdivision {
    let dimension = points[0].len();
    let simplex = (0..=dimension).map(|point| (1..=dimension).map(|axis| i64::from(axis == point)).collect());
    let points: Vec<Vec<i64>> = simplex.chain(points.iter().cloned()).collect();
    Subdivision::of_points(sparse(&points), dimension, seed, LIFT_BITS, arch)
}

fn random_points(count: usize, dimension: usize, size: i64, density: f64, seed: u64) -> Vec<Vec<i64>> {
    let mut generator = Purpose::Sampling.generator(seed, 9);
    let mut coordinate = |_| i64::from(generator.random_bool(density)) * generator.random_range(-size..=size);
    (0..count).map(|_| (0..dimension).map(&mut coordinate).collect()).collect()
}

fn blocks(subdivision: &Subdivision) -> Vec<table::Table> {
    FirstCell::near(&subdivision.root).blocks(Purpose::Lifting.generator(1, 1)).collect()
}

#[test]
fn every_shape_has_the_volume_that_a_random_lifting_gives() {
    let shapes = [
        (300, 2, 1000, 1.0),
        (150, 3, 3, 1.0),
        (80, 4, 60, 1.0),
        (12, 5, 1 << 20, 1.0),
        (7, 9, 2, 0.7),
        (5, 20, 1, 0.6),
        (3, 40, 1, 0.8),
        (3, 70, 4, 0.9),
        (9, 14, 1, 0.15),
    ];
    for (seed, (count, dimension, size, density)) in (0..27).zip(shapes.into_iter().cycle()) {
        let (points, options) = (random_points(count, dimension, size, density, seed), Options::new());
        let expected =
            by_reverse_search(&subdivide(&points, seed, Arch::new()), None, &options).unwrap().0.volume;
        let found = InstructionSet::available()
            .into_iter()
            .map(|set| subdivide(&points, seed, set.arch().unwrap()).volume_by_placing(&options, None));
        let mut found: Vec<_> = found.map(|totals| (totals.volume, totals.cells)).collect();
        let subdivision = subdivide(&points, seed, Arch::new());
        let subtrees = subdivision.placed_subtrees();
        let (cells, volumes) = subtrees.search(0..subtrees.len());
        found.push((subtrees.volume(&volumes), cells + 1));
        assert!(
            found.iter().all(|one| one.0 == expected && *one == found[0]),
            "seed {seed}: {found:?}, not {expected}"
        );
    }
}

/// The entries of a plane table are areas of triangles, so these sizes lie at the limits of the lanes.
#[test]
fn a_search_that_is_split_and_widened_at_every_turn_loses_no_cell() {
    let mut widenings = 0;
    for (seed, size) in (0..160).zip([6, 7, 100, 110, 25_000, 28_000, 1 << 31].into_iter().cycle()) {
        let subdivision = subdivide(&random_points(14, 2, size, 1.0, seed), seed, Arch::new());
        let block = blocks(&subdivision).remove(0);
        let (mut volume, mut searches) = (block.volume.clone(), vec![widths::search(&State::new(block), 0)]);
        while let Some(mut search) = searches.pop() {
            let found = search.advance(2, Arch::new());
            volume += found.volume;
            widenings += u32::from(found.is_too_narrow);
            searches.extend(search.split_off());
            if !search.pending().is_empty() {
                searches.push(if found.is_too_narrow { search.widened() } else { search });
            }
        }
        assert_eq!(volume, by_reverse_search(&subdivision, None, &Options::new()).unwrap().0.volume);
    }
    assert!(widenings > 10);
}

#[test]
fn the_lattice_points_of_a_cube_shrink_to_its_vertices() {
    let points: Vec<Vec<i64>> =
        (0..625).map(|number| [1, 5, 25, 125].map(|place| number / place % 5 - 2).to_vec()).collect();
    let subdivision = subdivide(&points, 1, Arch::new());
    assert!(blocks(&subdivision)[0].columns() <= 24);
    assert_eq!(subdivision.volume_by_placing(&Options::new(), None).volume, (24 * 256).into());
}

/// The cross-polytope with the vertices 3 e and -2 e has 2^80 facets.
#[test]
fn independent_groups_of_variables_multiply() {
    let axis = |(axis, end): (usize, i64)| (0..80).map(|other| i64::from(axis == other) * end).collect();
    let points: Vec<Vec<i64>> = (0..80).flat_map(|axis| [(axis, 3), (axis, -2)]).map(axis).collect();
    let totals = subdivide(&points, 1, Arch::new()).volume_by_placing(&Options::new(), None);
    assert_eq!(totals.volume, IBig::from(5).pow(80));
}
