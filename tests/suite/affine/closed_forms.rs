//! Families of systems whose components are known from combinatorics.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use torwit::{Decomposition, MasterSpace, Options};

use super::{decomposition, table};

pub fn adjacent_minors(rows: usize, columns: usize) -> String {
    let corners = (1..rows).flat_map(|i| (1..columns).map(move |j| (i - 1, j - 1, i, j)));
    corners.map(|(a, b, i, j)| format!("x{a}_{b}*x{i}_{j} - x{a}_{j}*x{i}_{b}\n")).collect()
}

fn total_degree(all: &Decomposition) -> u64 {
    all.table()
        .iter()
        .map(|row| row.components.to_u64().unwrap() * row.degree.as_ref().unwrap().to_u64().unwrap())
        .sum()
}

#[test]
fn the_adjacent_minors_of_two_rows_have_fibonacci_many_components() {
    let mut fibonacci = [1, 2];
    for columns in 2..=25 {
        let all = decomposition(&adjacent_minors(2, columns));
        assert_eq!((all.components(), total_degree(&all)), (fibonacci[0].into(), 1 << (columns - 1)));
        fibonacci = [fibonacci[1], fibonacci[0] + fibonacci[1]];
    }
}

#[test]
fn the_adjacent_minors_of_square_matrices_have_their_published_components() {
    assert_eq!(table(&decomposition(&adjacent_minors(4, 4))), "4x(9,4) 8x(9,2) 2x(8,1) 1x(7,20)");
    assert_eq!(decomposition(&adjacent_minors(5, 5)).components(), 100);
}

#[test]
fn small_master_spaces_have_their_published_components() {
    for (m, k, expected) in [
        (2, 2, "1x(6,14) 3x(4,1)"),
        (2, 3, "1x(8,92) 6x(6,3) 5x(6,1)"),
        (3, 3, "1x(11,1620) 36x(9,7) 27x(9,2) 6x(9,1) 27x(7,1)"),
    ] {
        let all = torwit::affine_degree(&MasterSpace::new(m, k).unwrap().system(), &Options::new()).unwrap();
        assert_eq!(table(&all), expected);
    }
}

/// The sizes of the connected parts of a graph on the vertices in `left`, each with its vertices.
fn parts(neighbours: &[u32], mut left: u32) -> Vec<u32> {
    let mut parts = Vec::new();
    while left != 0 {
        let (mut part, mut due) = (0, left & left.wrapping_neg());
        while due != 0 {
            part |= due & due.wrapping_neg();
            due = (due | neighbours[due.trailing_zeros() as usize]) & left & !part;
        }
        parts.push(part);
        left &= !part;
    }
    parts
}

/// A set of vertices gives a component if each of them touches two parts of the rest. Each part is then a matrix of
/// rank 1 with two rows, which has one dimension more than columns and their number as its degree.
#[test]
fn binomial_edge_ideals_have_a_component_for_each_cut_set() {
    const VERTICES: usize = 20;
    for (seed, density) in [(1, 0.12), (2, 0.2), (3, 0.35)] {
        let (generator, mut neighbours) = (&mut ChaCha8Rng::seed_from_u64(seed), [0u32; VERTICES]);
        let names: Vec<String> = (0..VERTICES).map(|vertex| format!("x{vertex}, y{vertex}")).collect();
        let mut text = format!("variables: {}\n", names.join(", "));
        for (i, j) in
            (0..VERTICES).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|_| generator.random_bool(density))
        {
            text += &format!("x{i}*y{j} - x{j}*y{i}\n");
            (neighbours[i], neighbours[j]) = (neighbours[i] | 1 << j, neighbours[j] | 1 << i);
        }
        let component = |cut: u32| {
            let vertices = || (0..VERTICES).filter(move |vertex| cut >> vertex & 1 == 1);
            vertices().all(|vertex| (neighbours[vertex] & !cut).count_ones() > 1).then_some(())?;
            let parts = parts(&neighbours, !cut & ((1 << VERTICES) - 1));
            vertices()
                .all(|vertex| parts.iter().filter(|&part| part & neighbours[vertex] != 0).count() > 1)
                .then(|| {
                    let zeros = Vec::from_iter(vertices().flat_map(|vertex| [2 * vertex, 2 * vertex + 1]));
                    let dimension = VERTICES - cut.count_ones() as usize + parts.len();
                    (zeros, dimension, parts.iter().map(|part| u64::from(part.count_ones())).product())
                })
        };
        let expected: BTreeSet<(Vec<usize>, usize, u64)> = (0..1 << VERTICES).filter_map(component).collect();
        let all = decomposition(&text);
        let found = all.families().map(|family| {
            (family.zeros().to_vec(), family.dimension(), family.degree().unwrap().to_u64().unwrap())
        });
        assert_eq!(found.collect::<BTreeSet<_>>(), expected);
        assert_eq!(all.components(), expected.len() as u64);
    }
}
