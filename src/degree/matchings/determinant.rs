//! The arborescences of the contracted graph, for several matchings at once and modulo primes.
//!
//! Let B be the graph's matrix of multiplicities, with a row for each black vertex, and P the permutation matrix of
//! a matching. The Laplacian of the contracted graph is (L·P − B) Pᵀ, and its cofactors all equal the number of
//! arborescences. So any one minor of L·P − B is that number times the sign of P and a sign that does not depend on P.
//!
//! The entries of L·P − B are non-zero exactly where those of B are. So one plan serves every matching: a row with a
//! single column left is a pivot that cannot vanish, and gives that column in terms of a few *free* ones. The other
//! rows make a small dense core, which alone needs a search for pivots.

use dashu_int::UBig;

use super::graph::Graph;
use super::modular::{Field, LANES, Residues};

/// The first columns that are tried for the plan.
const STARTS: usize = 16;

/// The order of elimination.
pub(super) struct Elimination {
    /// The first of them is the column that the minor leaves out.
    free: Vec<usize>,
    /// The edges at the pivots.
    pivots: Vec<usize>,
    /// The rows of the core. One more is left over, which the minor leaves out.
    core: Vec<usize>,
}

impl Elimination {
    pub(super) fn new(graph: &Graph) -> Self {
        let starts = (0..graph.size()).step_by(graph.size().div_ceil(STARTS));
        let plans = starts.flat_map(|start| [false, true].map(|is_deep| Self::greedy(graph, start, is_deep)));
        plans.min_by_key(|plan| plan.core.len()).expect("there is a vertex")
    }

    /// When no row has a single column left, it frees a column of a row with the fewest.
    fn greedy(graph: &Graph, start: usize, is_deep: bool) -> Self {
        let mut plan = Self { free: Vec::new(), pivots: Vec::new(), core: Vec::new() };
        let mut left: Vec<usize> = (0..graph.size()).map(|row| graph.at_black(row).len()).collect();
        let mut is_known = vec![false; graph.size()];
        let mut begun = vec![start];
        loop {
            let fewest = |row: &&usize| left[**row];
            let best =
                if is_deep { begun.iter().rev().min_by_key(fewest) } else { begun.iter().min_by_key(fewest) };
            let Some(&row) = best else { break };
            let pivot = graph.at_black(row).find(|&edge| !is_known[graph.edges[edge].white]);
            let pivot = pivot.expect("the row has a column left");
            let column = graph.edges[pivot].white;
            // With one vertex of each colour the only entry is 0, and the minor is empty.
            let is_pivot = left[row] == 1 && graph.size() > 1;
            if is_pivot {
                plan.pivots.push(pivot)
            } else {
                plan.free.push(column)
            }
            is_known[column] = true;
            for other in graph.at_white[column].iter().map(|&edge| graph.edges[edge].black) {
                if other != start && left[other] == graph.at_black(other).len() {
                    begun.push(other);
                }
                left[other] -= 1;
                if left[other] == 0 && !(is_pivot && other == row) {
                    plan.core.push(other);
                }
            }
            begun.retain(|&row| left[row] > 0);
        }
        plan.core.pop();
        plan
    }

    /// About how many multiplications a determinant takes for each prime.
    pub(super) fn multiplications(&self, graph: &Graph) -> f64 {
        let order = self.core.len() as f64;
        (graph.edges.len() - graph.size()) as f64 * (order / 2.0 + 2.0) + order.powi(3) / 3.0
    }
}

/// The entries that an edge of each multiplicity can have, when it is not in the matching and when it is.
pub(super) struct Entries {
    pub(super) field: Field,
    values: Vec<[u64; 2]>,
    negated_inverses: Vec<[u64; 2]>,
}

impl Entries {
    pub(super) fn new(graph: &Graph, field: Field) -> Self {
        assert!(graph.valence < field.prime as usize, "no entry vanishes modulo the prime");
        let entry = |multiplicity: usize| {
            [
                field.negative(field.residue(multiplicity as u64)),
                field.residue((graph.valence - multiplicity) as u64),
            ]
        };
        let values: Vec<_> = (0..=graph.valence).map(entry).collect();
        let invert = |value| if field.is_zero(value) { 0 } else { field.negative(field.inverse(value)) };
        Self { field, negated_inverses: values.iter().map(|pair| pair.map(invert)).collect(), values }
    }
}

/// A numerator and a non-zero denominator in each lane. Sums are kept so, and divided only at the end.
#[derive(Clone, Copy)]
struct Fraction(Residues, Residues);

/// A running sum of weighted minors, up to a sign that depends only on the plan.
pub(super) struct MinorSum<'a> {
    graph: &'a Graph,
    plan: &'a Elimination,
    primes: &'a [Entries],
    /// The matchings that wait, one in each lane: the edge at each black vertex, and the weight for each prime.
    matchings: Vec<Residues>,
    weights: Vec<Residues>,
    waiting: usize,
    /// Each column in terms of the free ones, and the core, both row by row.
    columns: Vec<Residues>,
    core: Vec<Residues>,
    combination: Vec<Residues>,
    sums: Vec<Fraction>,
}

impl<'a> MinorSum<'a> {
    pub(super) fn new(graph: &'a Graph, plan: &'a Elimination, primes: &'a [Entries]) -> Self {
        let (order, zeros) = (plan.core.len(), |count| vec![Residues::default(); count]);
        let zero = |entries: &Entries| Fraction(Residues::default(), Residues::splat(entries.field.one));
        Self {
            graph,
            plan,
            primes,
            matchings: zeros(graph.size()),
            weights: zeros(primes.len()),
            waiting: 0,
            columns: zeros(graph.size() * order),
            core: zeros(order * order),
            combination: zeros(order),
            sums: primes.iter().map(zero).collect(),
        }
    }

    /// Adds `weight` times the arborescences of a matching, which `is_odd` as a permutation.
    #[inline(always)]
    pub(super) fn add(&mut self, matching: &[u32], is_odd: bool, weight: &UBig) {
        for (lanes, &edge) in self.matchings.iter_mut().zip(matching) {
            lanes.0[self.waiting] = edge.into();
        }
        for (lanes, &Entries { field, .. }) in self.weights.iter_mut().zip(self.primes) {
            let size = field.residue(weight % u64::from(field.prime));
            lanes.0[self.waiting] = if is_odd { field.negative(size) } else { size };
        }
        self.waiting += 1;
        if self.waiting == LANES {
            self.flush();
        }
    }

    /// Works off the matchings that wait. The idle lanes have the weight 0.
    #[inline(always)]
    pub(super) fn flush(&mut self) {
        for (index, entries) in self.primes.iter().enumerate() {
            let field = entries.field;
            let pivots = self.reduce_to_core(entries);
            let weight = std::mem::take(&mut self.weights[index]);
            let term = self.core_determinant(field, field.product(&pivots, &weight));
            let sum = &mut self.sums[index];
            *sum = Fraction(field.dot(&sum.0, &term.1, &term.0, &sum.1), field.product(&sum.1, &term.1));
        }
        self.waiting = 0;
    }

    /// The sum so far modulo one of the primes, as an ordinary number.
    pub(super) fn remainder(&self, index: usize) -> u64 {
        let (field, Fraction(numerators, denominators)) = (self.primes[index].field, self.sums[index]);
        let quotients = (0..LANES).map(|lane| field.quotient(numerators.0[lane], denominators.0[lane]));
        quotients.sum::<u64>() % u64::from(field.prime)
    }

    /// Fills the core with the Schur complement, and returns the product of the pivots.
    #[inline(always)]
    fn reduce_to_core(&mut self, entries: &Entries) -> Residues {
        let (field, order) = (entries.field, self.plan.core.len());
        let one = Residues::splat(field.one);
        for (place, &column) in self.plan.free[1..].iter().enumerate() {
            self.columns[column * order + place] = one;
        }
        let mut product = one;
        for &pivot in &self.plan.pivots {
            let edge = self.graph.edges[pivot];
            let chosen = self.matchings[edge.black];
            product = field.product(&product, &chosen.select(pivot, entries.values[edge.multiplicity]));
            let factor = chosen.select(pivot, entries.negated_inverses[edge.multiplicity]);
            self.combine(entries, edge.black, Some(pivot), &factor);
            self.columns[edge.white * order..][..order].copy_from_slice(&self.combination);
        }
        for (place, &row) in self.plan.core.iter().enumerate() {
            self.combine(entries, row, None, &one);
            self.core[place * order..][..order].copy_from_slice(&self.combination);
        }
        product
    }

    /// Sums the columns of a row, apart from the pivot, times their entries and `factor`.
    #[inline(always)]
    fn combine(&mut self, entries: &Entries, row: usize, pivot: Option<usize>, factor: &Residues) {
        let (field, order) = (entries.field, self.combination.len());
        let mut edges = self.graph.at_black(row).filter(|&edge| Some(edge) != pivot);
        let (graph, columns, chosen) = (self.graph, &self.columns, &self.matchings[row]);
        let column = |edge: usize| &columns[graph.edges[edge].white * order..][..order];
        let entry = |edge: usize| entries.values[graph.edges[edge].multiplicity];

        let first = edges.next().expect("a connected graph has no row with one entry");
        let (second, values) = edges.next().map_or((first, [0; 2]), |second| (second, entry(second)));
        let a = field.product(factor, &chosen.select(first, entry(first)));
        let b = field.product(factor, &chosen.select(second, values));
        for ((sum, x), y) in self.combination.iter_mut().zip(column(first)).zip(column(second)) {
            *sum = field.dot(&a, x, &b, y);
        }
        for edge in edges {
            let a = field.product(factor, &chosen.select(edge, entry(edge)));
            for (sum, x) in self.combination.iter_mut().zip(column(edge)) {
                *sum = field.dot(&a, x, &Residues::splat(field.one), sum);
            }
        }
    }

    /// The determinant of the core times `factor`. Each step scales the rows below by its pivot, and the denominator
    /// makes up for that.
    #[inline(always)]
    fn core_determinant(&mut self, field: Field, mut factor: Residues) -> Fraction {
        let order = self.plan.core.len();
        let (mut pivots, mut denominator) = (Residues::splat(field.one), Residues::splat(field.one));
        for step in 0..order {
            let diagonal = step * order + step;
            if self.core[diagonal].0.iter().fold(false, |any, &value| any | field.is_zero(value)) {
                self.replace_zero_pivots(field, step, &mut factor);
            }
            let (pivot_row, below) = self.core[step * order..].split_at_mut(order);
            let pivot = pivot_row[step];
            for row in below.chunks_exact_mut(order) {
                let mut multiple = row[step];
                for value in &mut multiple.0 {
                    *value = field.negative(*value);
                }
                for (entry, above) in row[step + 1..].iter_mut().zip(&pivot_row[step + 1..]) {
                    *entry = field.dot(&pivot, entry, &multiple, above);
                }
            }
            denominator = field.product(&denominator, &pivots);
            pivots = field.product(&pivots, &pivot);
        }
        Fraction(field.product(&factor, &pivots), denominator)
    }

    /// Exchanges rows in each lane whose pivot is 0. If the whole column is 0, so is that lane's factor.
    fn replace_zero_pivots(&mut self, field: Field, step: usize, factor: &mut Residues) {
        let order = self.plan.core.len();
        for (lane, factor) in factor.0.iter_mut().enumerate() {
            match (step..order).find(|row| !field.is_zero(self.core[row * order + step].0[lane])) {
                Some(row) if row == step => {}
                Some(row) => {
                    let (upper, lower) = self.core.split_at_mut(row * order);
                    for (upper, lower) in upper[step * order..][..order].iter_mut().zip(lower) {
                        std::mem::swap(&mut upper.0[lane], &mut lower.0[lane]);
                    }
                    *factor = field.negative(*factor);
                }
                None => (self.core[step * order + step].0[lane], *factor) = (field.one, 0),
            }
        }
    }
}
