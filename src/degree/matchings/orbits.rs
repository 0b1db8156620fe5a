//! Picks one matching from each orbit of a group of automorphisms, while the matching is being built.
//!
//! A matching is the word of its edges, by black vertex, and the greatest word of an orbit stands for it. The
//! *key* of a word is its first letters read as a number. Each edge that is chosen adds to the key of the matching's
//! image under every element of the group, and once one of those is out of reach the branch is dropped.
//!
//! That takes a list of the group. A larger group is first cut down at a row of vertices, the *centres*. The
//! automorphisms that fix a centre, and the earlier ones with all their neighbours, permute the edges at it. A
//! matching has just one of those edges, so one from each orbit is tried, with the weight of all.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use foldhash::fast::FixedState;
use indexmap::IndexSet;

use super::automorphisms::{self, Automorphism};
use super::graph::Graph;

/// The longest list of a group. Each step of the search reads a key for each element.
pub(super) const MOST_LISTED: usize = 2048;
/// The most entries of a table with one for each edge and each element.
const MOST_ENTRIES: usize = 1 << 22;
/// Rows of keys are padded with zeros to a multiple of this.
pub(super) const STRIP: usize = 16;

pub(super) struct Orbits {
    /// The listed group, as permutations of the edges. The identity is first.
    group: Vec<Vec<u32>>,
    /// The group fixes the black vertices before this one, and all their edges.
    pub(super) first_moved: usize,
    /// How many edges each stands for: its multiplicity, times the size of its orbit at a centre. It is 0 if
    /// another edge stands for it.
    pub(super) weights: Vec<usize>,
    /// A row for each edge: what it adds to the key of each image.
    increments: Vec<u32>,
    /// For each black vertex, the most that those after it can add to a key.
    slack: Vec<u32>,
    /// The first black vertex whose edge the key does not show.
    key_end: usize,
}

impl Orbits {
    /// Uses the graph's automorphisms, and lists at most `most_listed` of them.
    pub(super) fn new(graph: &Graph, most_listed: usize) -> Self {
        // Every centre but the first is a neighbour of an earlier one, so fixing it loses no symmetry.
        let centres: Vec<usize> = (0..graph.size()).flat_map(|black| graph.with_neighbours(black)).collect();
        let base = centres.iter().flat_map(|&centre| graph.with_neighbours(centre));
        let mut tiers: BTreeMap<usize, Vec<Automorphism>> = BTreeMap::new();
        for generator in automorphisms::generators(graph, base) {
            let is_fixed =
                |&&centre: &&usize| graph.with_neighbours(centre).all(|at| generator.vertices[at] == at);
            tiers.entry(centres.iter().take_while(is_fixed).count()).or_default().push(generator);
        }

        let most_listed = most_listed.min(MOST_ENTRIES / graph.edges.len());
        let (mut group, mut listed) = (vec![identity(graph)], Vec::new());
        while let Some(deepest) = tiers.last_entry()
            && let Some(larger) = closure(graph, listed.iter().chain(deepest.get()), most_listed)
        {
            group = larger;
            listed.extend(deepest.remove());
        }

        let mut orbits = Self::of_group(graph, group);
        for (depth, mut generators) in tiers {
            generators.retain(|generator| generator.vertices[centres[depth]] == centres[depth]);
            orbits.merge_edges(graph.at_vertex(centres[depth]), &generators);
        }
        orbits
    }

    /// Every matching is its own orbit.
    pub(super) fn trivial(graph: &Graph) -> Self {
        Self::of_group(graph, vec![identity(graph)])
    }

    fn of_group(graph: &Graph, group: Vec<Vec<u32>>) -> Self {
        let is_fixed = |edge: usize| group.iter().all(|element| element[edge] as usize == edge);
        let first_moved = (0..graph.size()).take_while(|&black| graph.at_black(black).all(is_fixed)).count();
        let mut keys = 1u32;
        let fits = |&black: &usize| {
            keys.checked_mul(graph.at_black(black).len() as u32).map(|product| keys = product).is_some()
        };
        let key_end = first_moved + (first_moved..graph.size()).take_while(fits).count();
        let row = group.len().next_multiple_of(STRIP);
        let (mut increments, mut slack) = (vec![0; row * graph.edges.len()], vec![0; graph.size()]);
        for (black, slack) in (first_moved..key_end).zip(&mut slack[first_moved..]) {
            keys /= graph.at_black(black).len() as u32;
            *slack = keys - 1;
            for (digit, edge) in (0..).zip(graph.at_black(black)) {
                for (place, element) in group.iter().enumerate() {
                    increments[element[edge] as usize * row + place] = digit * keys;
                }
            }
        }
        let weights = graph.edges.iter().map(|edge| edge.multiplicity).collect();
        Self { group, first_moved, weights, increments, slack, key_end }
    }

    /// Moves the weight of each orbit of the edges at a vertex to one of them.
    fn merge_edges(&mut self, edges: impl Iterator<Item = usize>, generators: &[Automorphism]) {
        for edge in edges {
            let (mut pending, mut weight) = (vec![edge], 0);
            while let Some(member) = pending.pop() {
                if self.weights[member] > 0 {
                    weight += std::mem::take(&mut self.weights[member]);
                    pending.extend(generators.iter().map(|generator| generator.edges[member] as usize));
                }
            }
            self.weights[edge] = weight;
        }
    }

    /// The order of the listed group.
    pub(super) fn listed(&self) -> usize {
        self.group.len()
    }

    /// The length of a row of keys.
    #[inline(always)]
    pub(super) fn row(&self) -> usize {
        self.group.len().next_multiple_of(STRIP)
    }

    /// Finds the keys `after` the choice of `edge` at `black`, and whether the matching can still be the greatest.
    #[inline(always)]
    pub(super) fn admits(&self, black: usize, edge: usize, before: &[u32], after: &mut [u32]) -> bool {
        let increments = &self.increments[edge * before.len()..][..before.len()];
        let mut greatest = 0;
        for ((after, before), increment) in after.iter_mut().zip(before).zip(increments) {
            // A key has one digit from each vertex, so it cannot overflow.
            *after = before.wrapping_add(*increment);
            greatest = greatest.max(*after);
        }
        greatest <= after[0] + self.slack[black]
    }

    /// The size of the orbit of a whole matching that was admitted with these keys, if it is the greatest in it.
    #[inline(always)]
    pub(super) fn size_if_greatest(&self, graph: &Graph, matching: &[u32], keys: &[u32]) -> Option<usize> {
        let mut stabilizer = 1;
        for (strip, elements) in keys.as_chunks::<STRIP>().0.iter().zip(self.group.chunks(STRIP)) {
            if !strip.iter().fold(false, |is_tied, &key| is_tied | (key == keys[0])) {
                continue;
            }
            for (_, element) in strip.iter().zip(elements).filter(|(key, _)| **key == keys[0]) {
                if std::ptr::eq(element, &self.group[0]) {
                    continue;
                }
                match self.compare_image(graph, element, matching) {
                    Ordering::Greater => return None,
                    Ordering::Equal => stabilizer += 1,
                    Ordering::Less => {}
                }
            }
        }
        Some(self.group.len() / stabilizer)
    }

    /// Compares the edges that `element` takes into the matching with the matching, given that their keys are equal.
    fn compare_image(&self, graph: &Graph, element: &[u32], matching: &[u32]) -> Ordering {
        let is_in_image =
            |&edge: &usize| matching[graph.edges[element[edge] as usize].black] == element[edge];
        let compare =
            |black: usize| graph.at_black(black).find(is_in_image).cmp(&Some(matching[black] as usize));
        (self.key_end..graph.size()).map(compare).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

fn identity(graph: &Graph) -> Vec<u32> {
    (0..graph.edges.len() as u32).collect()
}

/// All products of the generators, unless there are more than `most`.
fn closure<'a>(
    graph: &Graph,
    generators: impl Iterator<Item = &'a Automorphism> + Clone,
    most: usize,
) -> Option<Vec<Vec<u32>>> {
    let mut group = IndexSet::<_, FixedState>::from_iter([identity(graph)]);
    let mut done = 0;
    while done < group.len() {
        for generator in generators.clone() {
            group.insert(group[done].iter().map(|&edge| generator.edges[edge as usize]).collect());
        }
        if group.len() > most {
            return None;
        }
        done += 1;
    }
    Some(group.into_iter().collect())
}
