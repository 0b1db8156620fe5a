//! The sum against a plain one, whatever the symmetries, the primes and the instructions.

use dashu_int::UBig;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::automorphisms::Automorphism;
use super::graph::Graph;
use super::modular::PRIME_LIMIT;
use super::orbits::{MOST_LISTED, Orbits};
use super::sum::{Settings, Sum};
use crate::InstructionSet;

type Neighbours = Vec<Vec<usize>>;

/// Black vertex v meets white vertex v + s for each step s, in the group Z_m × Z_k.
fn torus(m: usize, k: usize, steps: &[(usize, usize)]) -> Neighbours {
    (0..m * k).map(|at| steps.iter().map(|(i, j)| (at / k + i) % m * k + (at + j) % k).collect()).collect()
}

fn honeycomb(m: usize, k: usize) -> Neighbours {
    torus(m, k, &[(0, 0), (1, 0), (0, 1)])
}

fn complete(size: usize) -> Neighbours {
    vec![(0..size).collect(); size]
}

fn relabelled(mut neighbours: Neighbours, generator: &mut ChaCha8Rng) -> Neighbours {
    let mut labels: Vec<usize> = (0..neighbours.len()).collect();
    labels.shuffle(generator);
    neighbours.shuffle(generator);
    neighbours.iter_mut().flatten().for_each(|white| *white = labels[*white]);
    neighbours
}

/// The number of matchings that extend `partners`, and the sum of their arborescences by Bareiss's elimination.
fn plain_sum(neighbours: &Neighbours, partners: &mut Vec<usize>) -> (u64, i128) {
    let Some(whites) = neighbours.get(partners.len()) else {
        let entry = |row: usize, column: usize| {
            let arcs = neighbours[row].iter().filter(|&&white| white == partners[column]).count();
            (usize::from(row == column) * neighbours[row].len()) as i128 - arcs as i128
        };
        let rest = || 1..neighbours.len();
        let mut minor: Vec<Vec<i128>> =
            rest().map(|row| rest().map(|column| entry(row, column)).collect()).collect();
        let mut previous = 1;
        while let Some(mut pivot_row) = minor.pop() {
            let pivot = pivot_row.pop().unwrap();
            for row in &mut minor {
                let factor = row.pop().unwrap();
                row.iter_mut().zip(&pivot_row).for_each(|(a, b)| *a = (*a * pivot - factor * b) / previous);
            }
            previous = pivot;
        }
        return (1, previous);
    };
    whites.iter().fold((0, 0), |sum, &white| {
        if partners.contains(&white) {
            return sum;
        }
        partners.push(white);
        let more = plain_sum(neighbours, partners);
        partners.pop();
        (sum.0 + more.0, sum.1 + more.1)
    })
}

fn sum(neighbours: &Neighbours, most_listed: Option<usize>, prime_limit: u32) -> Sum {
    Sum::new(Graph::new(neighbours).unwrap(), Some(Settings { most_listed, prime_limit })).unwrap()
}

fn degree(sum: &Sum) -> UBig {
    sum.degree(&crate::Options::new()).unwrap()
}

/// Short lists leave part of the group to the centres, and small primes make pivots vanish.
#[test]
fn every_setting_gives_the_plain_sum() {
    let mut generator = ChaCha8Rng::seed_from_u64(1);
    let mut graphs =
        vec![vec![vec![0]], vec![vec![0; 3]], complete(2), complete(6), honeycomb(1, 6), honeycomb(2, 6)];
    graphs.extend([honeycomb(4, 4), torus(2, 4, &[(0, 0), (1, 0), (0, 1), (1, 1)])]);
    for _ in 0..40 {
        let (size, extra) = (generator.random_range(2..9), generator.random_range(0..3));
        let mut steps = vec![(0, 0), (0, 1)];
        let mut lopsided = torus(1, size, &steps);
        for _ in 0..extra {
            let matching = relabelled(torus(1, size, &[(0, 0)]), &mut generator);
            lopsided.iter_mut().zip(matching).for_each(|(whites, more)| whites.extend(more));
            steps.push((0, generator.random_range(0..size)));
        }
        graphs.extend([lopsided, torus(1, size, &steps)]);
    }
    for graph in graphs {
        let (matchings, total) = plain_sum(&graph, &mut Vec::new());
        for most_listed in [None, Some(1), Some(6), Some(MOST_LISTED)] {
            for prime_limit in [48, PRIME_LIMIT] {
                let sum = sum(&relabelled(graph.clone(), &mut generator), most_listed, prime_limit);
                let found = (sum.matchings().clone(), degree(&sum) * graph[0].len());
                assert_eq!(found, (matchings.into(), (total as u128).into()), "{most_listed:?}, {graph:?}");
            }
        }
    }
}

/// This graph is longer than a key, so ties are settled edge by edge, and its search is shared out.
#[test]
fn a_long_graph_has_one_degree_for_every_setting_and_instruction_set() {
    let graph = honeycomb(5, 6);
    let expected = degree(&sum(&graph, None, PRIME_LIMIT));
    assert_eq!(degree(&sum(&graph, Some(4), 1000)), expected);
    let sum = sum(&graph, Some(MOST_LISTED), PRIME_LIMIT);
    for set in InstructionSet::available() {
        assert_eq!(sum.degree(&crate::Options::new().instruction_set(set)).unwrap(), expected, "{set}");
    }
}

/// The orders count the automorphisms that exchange the colours.
#[test]
fn the_whole_group_is_found_under_any_labels() {
    let mut generator = ChaCha8Rng::seed_from_u64(2);
    let heawood = torus(1, 7, &[(0, 0), (0, 1), (0, 3)]);
    let (cube, pappus) = (honeycomb(2, 2), honeycomb(3, 3));
    for (graph, order) in
        [(complete(4), 1152), (cube, 48), (pappus, 216), (heawood, 336), (honeycomb(8, 8), 768)]
    {
        let graph = Graph::new(&relabelled(graph, &mut generator)).unwrap();
        assert_eq!(Orbits::new(&graph, MOST_LISTED).listed(), order);
    }
}

#[test]
fn an_automorphism_must_keep_the_multiplicities() {
    let exchanges_whites = |neighbours: [Vec<usize>; 2]| {
        Automorphism::checked(&Graph::new(&neighbours).unwrap(), vec![0, 1, 3, 2]).is_some()
    };
    assert!(exchanges_whites([vec![0, 0, 1, 1], vec![0, 0, 1, 1]]));
    assert!(!exchanges_whites([vec![0, 0, 0, 1], vec![0, 1, 1, 1]]));
}
