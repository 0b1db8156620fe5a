//! The sum over the perfect matchings of a graph: a parallel search through the diagram, orbit by orbit.

use std::sync::Mutex;

use dashu_base::{BitTest, DivRem};
use dashu_int::UBig;
use pulp::{Simd, WithSimd};

use super::determinant::{Elimination, Entries, MinorSum};
use super::diagram::{Arc, Diagram};
use super::graph::Graph;
use super::modular::{self, Field, PRIME_LIMIT};
use super::orbits::{MOST_LISTED, Orbits};
use crate::run::spread;
use crate::{Error, Options, Stage};

/// A branch that would hold about this many orbits, if they were spread evenly, is not shared out further.
const ORBITS_PER_TASK: f32 = 256.0;
/// Looking for automorphisms costs about as much as this many matchings for each vertex.
const SYMMETRY_COST: f32 = 4.0;
/// Fitted to the master spaces with AVX-512: a multiplication in one lane, and the search for one orbit, which
/// takes some time for each listed automorphism and some besides.
const MULTIPLICATION_SECONDS: f64 = 0.2e-9;
const KEY_SECONDS: f64 = 1.5e-9;
const SEARCH_SECONDS: f64 = 100e-9;

/// Choices that the result does not depend on. Tests vary them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    /// The most automorphisms to list; with `None` none are used.
    pub(super) most_listed: Option<usize>,
    pub(super) prime_limit: u32,
}

/// Everything that is worked out before the search.
pub(super) struct Sum {
    graph: Graph,
    diagram: Diagram,
    orbits: Orbits,
    /// For each node of the diagram, about how many matchings the search would meet below it without keys.
    paths: Vec<Vec<f32>>,
    elimination: Elimination,
    primes: Vec<Entries>,
    /// The black vertices that have an edge whose weight is more than 1.
    weighted: Vec<usize>,
}

impl Sum {
    /// `None` if the diagram of the matchings would take too much memory. Without `settings` it chooses them.
    pub(super) fn new(graph: Graph, settings: Option<Settings>) -> Option<Self> {
        let diagram = Diagram::new(&graph)?;
        let settings = settings.unwrap_or_else(|| {
            let is_worth_it = diagram.paths(|_| true)[0][0] > SYMMETRY_COST * graph.size() as f32;
            Settings { most_listed: is_worth_it.then_some(MOST_LISTED), prime_limit: PRIME_LIMIT }
        });
        let orbits =
            settings.most_listed.map_or_else(|| Orbits::trivial(&graph), |most| Orbits::new(&graph, most));
        // An arborescence takes one of L − 1 edges at each vertex but its root. The 2 is for the unknown sign.
        let bound = 2u8 * &diagram.matchings * UBig::from(graph.valence - 1).pow(graph.size() - 1);
        let fields = Field::enough_for(&bound, settings.prime_limit);
        let is_weighted = |&black: &usize| graph.at_black(black).any(|edge| orbits.weights[edge] > 1);
        Some(Self {
            paths: diagram.paths(|edge| orbits.weights[edge] > 0),
            elimination: Elimination::new(&graph),
            primes: fields.into_iter().map(|field| Entries::new(&graph, field)).collect(),
            weighted: (0..graph.size()).filter(is_weighted).collect(),
            graph,
            diagram,
            orbits,
        })
    }

    /// The number of perfect matchings.
    pub(super) fn matchings(&self) -> &UBig {
        &self.diagram.matchings
    }

    /// An estimate of the time that [`degree`](Self::degree) takes on one core.
    pub(super) fn seconds(&self) -> f64 {
        let listed = self.orbits.listed() as f64;
        let multiplications = self.primes.len() as f64 * self.elimination.multiplications(&self.graph);
        let each = SEARCH_SECONDS + listed * KEY_SECONDS + multiplications * MULTIPLICATION_SECONDS;
        (f64::from(self.paths[0][0]) / listed).max(1.0) * each
    }

    /// The sum of the arborescences over all matchings, divided by the valence.
    pub(super) fn degree(&self, options: &Options) -> Result<UBig, Error> {
        let (arch, idle, counted) = (options.arch()?, Mutex::new(Vec::new()), Mutex::new(UBig::ZERO));
        // Both counts are halved as often as it takes to fit.
        let shift = self.matchings().bit_len().saturating_sub(u64::BITS as usize);
        let scaled = |count: &UBig| (count >> shift).try_into().unwrap_or(u64::MAX);
        options.report(Stage::Matchings, 0, scaled(self.matchings()));
        spread([Branch::default()], options, |branch, offer| {
            let walker = idle.lock().expect("no thread panicked").pop();
            let mut walker = walker.unwrap_or_else(|| Walker::new(self));
            let (more, branches) = arch.dispatch(Walk(&mut walker, branch));
            idle.lock().expect("no thread panicked").push(walker);
            if !more.is_zero() {
                let counted = &mut *counted.lock().expect("no thread panicked");
                *counted += more;
                options.report(Stage::Matchings, scaled(counted), scaled(self.matchings()));
            }
            branches.into_iter().for_each(offer);
            None
        })?;

        let mut walkers = idle.into_inner().expect("no thread panicked");
        walkers.iter_mut().for_each(|walker| arch.dispatch(Flush(&mut walker.minors)));
        let counted = counted.into_inner().expect("no thread panicked");
        assert_eq!(counted, *self.matchings(), "the orbits hold every matching once");
        let total = modular::least_magnitude(self.primes.iter().enumerate().map(|(index, entries)| {
            let sum: u64 = walkers.iter().map(|walker| walker.minors.remainder(index)).sum();
            (entries.field, sum % u64::from(entries.field.prime))
        }));
        let (degree, rest) = total.div_rem(self.graph.valence);
        assert_eq!(rest, 0, "a normalized volume is an integer");
        Ok(degree)
    }
}

/// The matchings that start with some edges.
#[derive(Default)]
struct Branch {
    edges: Vec<u32>,
    node: u32,
    is_odd: bool,
}

/// One thread's memory, and its part of the sum.
struct Walker<'a> {
    sum: &'a Sum,
    matching: Vec<u32>,
    /// A row of keys before each black vertex that the listed group moves, and one after the last.
    keys: Vec<u32>,
    /// The arcs that are yet to be tried, each with its black vertex and the parity of the edges before it.
    pending: Vec<(usize, Arc, bool)>,
    minors: MinorSum<'a>,
}

impl<'a> Walker<'a> {
    fn new(sum: &'a Sum) -> Self {
        let Sum { graph, orbits, .. } = sum;
        Self {
            sum,
            matching: vec![0; graph.size()],
            keys: vec![0; (graph.size() - orbits.first_moved + 1) * orbits.row()],
            pending: Vec::new(),
            minors: MinorSum::new(graph, &sum.elimination, &sum.primes),
        }
    }

    /// Puts an edge into the matching, and says whether the search goes on from there.
    #[inline(always)]
    fn choose(&mut self, black: usize, edge: usize) -> bool {
        let orbits = &self.sum.orbits;
        self.matching[black] = edge as u32;
        if orbits.weights[edge] == 0 {
            return false;
        }
        let Some(level) = black.checked_sub(orbits.first_moved) else { return true };
        let (before, after) = self.keys[level * orbits.row()..].split_at_mut(orbits.row());
        orbits.admits(black, edge, before, &mut after[..orbits.row()])
    }

    #[inline(always)]
    fn push_arcs(&mut self, black: usize, node: u32, is_odd: bool) {
        for &arc in self.sum.diagram.arcs(black, node) {
            self.pending.push((black, arc, is_odd));
        }
    }

    /// Searches a small branch, or a large one as far as its first fork. It returns how many matchings it has
    /// accounted for, and the branches that are left.
    #[inline(always)]
    fn walk(&mut self, branch: Branch) -> (UBig, Vec<Branch>) {
        let Sum { graph, orbits, paths, weighted, .. } = self.sum;
        for (black, &edge) in branch.edges.iter().enumerate() {
            self.choose(black, edge as usize);
        }
        let start = branch.edges.len();
        let is_large = paths[start][branch.node as usize] > ORBITS_PER_TASK * orbits.listed() as f32;
        let (mut counted, mut branches, mut has_forked) = (UBig::ZERO, Vec::new(), false);
        self.push_arcs(start, branch.node, branch.is_odd);
        while let Some((black, arc, was_odd)) = self.pending.pop() {
            if !self.choose(black, arc.edge()) {
                continue;
            }
            let is_odd = was_odd ^ arc.is_odd();
            if black + 1 < graph.size() {
                has_forked |= is_large && !self.pending.is_empty();
                if has_forked {
                    branches.push(Branch {
                        edges: self.matching[..=black].to_vec(),
                        node: arc.target,
                        is_odd,
                    });
                } else {
                    self.push_arcs(black + 1, arc.target, is_odd);
                }
                continue;
            }
            let keys = &self.keys[self.keys.len() - orbits.row()..];
            if let Some(size) = orbits.size_if_greatest(graph, &self.matching, keys) {
                let mut weight = UBig::from(size);
                for &black in weighted {
                    weight *= orbits.weights[self.matching[black] as usize];
                }
                self.minors.add(&self.matching, is_odd, &weight);
                counted += weight;
            }
        }
        (counted, branches)
    }
}

struct Walk<'w, 'a>(&'w mut Walker<'a>, Branch);

impl WithSimd for Walk<'_, '_> {
    type Output = (UBig, Vec<Branch>);

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        self.0.walk(self.1)
    }
}

struct Flush<'w, 'a>(&'w mut MinorSum<'a>);

impl WithSimd for Flush<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        self.0.flush();
    }
}
