//! Generators of the graph's automorphism group, by individualization and refinement.
//!
//! Colours are hashes and the search has a budget, so it can miss automorphisms, which costs only time. Each one
//! that it returns has been checked on every edge.

use super::graph::{Edge, Graph};

/// The search ends after it has recoloured the ends of this many edges, which takes about a second.
const BUDGET: usize = 1 << 26;
/// Nor does it individualize more vertices than this, which bounds the recursion.
const MOST_LEVELS: usize = 1000;

/// The image of each vertex, numbered as for [`Graph::at_vertex`], and of each edge. Black may go to white.
pub(super) struct Automorphism {
    pub(super) vertices: Vec<usize>,
    pub(super) edges: Vec<u32>,
}

impl Automorphism {
    /// `None` unless this permutation of the vertices keeps every edge and its multiplicity.
    pub(super) fn checked(graph: &Graph, vertices: Vec<usize>) -> Option<Self> {
        let size = graph.size();
        let image = |edge: &Edge| {
            let (first, second) = (vertices[edge.black], vertices[size + edge.white]);
            let black = Some(first.min(second)).filter(|&black| black < size)?;
            let image = graph.edge_between(black, first.max(second).checked_sub(size)?)?;
            (graph.edges[image].multiplicity == edge.multiplicity).then_some(image as u32)
        };
        let edges = graph.edges.iter().map(image).collect::<Option<_>>()?;
        Some(Self { vertices, edges })
    }
}

/// A colour for each vertex, which depends only on the graph and the vertices that were singled out.
#[derive(Clone)]
struct Colouring {
    colours: Vec<u64>,
    /// Each colour with its vertex, in increasing order.
    sorted: Vec<(u64, usize)>,
}

impl Colouring {
    fn class(&self, colour: u64) -> impl Iterator<Item = usize> {
        let class = &self.sorted[self.sorted.partition_point(|entry| entry.0 < colour)..];
        class.iter().take_while(move |entry| entry.0 == colour).map(|entry| entry.1)
    }

    fn classes(&self) -> usize {
        self.sorted.chunk_by(|a, b| a.0 == b.0).count()
    }
}

struct Search<'a> {
    graph: &'a Graph,
    budget: usize,
    /// The vertices that are singled out in turn, and the colourings before, between and after them.
    base: Vec<usize>,
    chain: Vec<Colouring>,
}

/// If the search is complete, those that fix the first vertices of `order` generate the group that fixes them.
pub(super) fn generators(graph: &Graph, order: impl Iterator<Item = usize>) -> Vec<Automorphism> {
    let mut search = Search { graph, budget: BUDGET, base: Vec::new(), chain: Vec::new() };
    let Some(mut last) = search.refined(vec![0; 2 * graph.size()]) else { return Vec::new() };
    for vertex in order {
        if search.base.len() < MOST_LEVELS && last.class(last.colours[vertex]).count() > 1 {
            let Some(next) = search.singled_out(&last, vertex) else { break };
            search.base.push(vertex);
            search.chain.push(std::mem::replace(&mut last, next));
        }
    }
    search.chain.push(last);

    let mut found: Vec<Automorphism> = Vec::new();
    for level in (0..search.base.len()).rev() {
        let (vertex, colouring) = (search.base[level], search.chain[level].clone());
        let mut is_reached = orbit(vertex, &found, 2 * graph.size());
        for image in colouring.class(colouring.colours[vertex]) {
            if !is_reached[image]
                && let Some(automorphism) = search.extend(level, &colouring, image)
            {
                found.push(automorphism);
                is_reached = orbit(vertex, &found, 2 * graph.size());
            }
        }
    }
    found
}

fn orbit(vertex: usize, generators: &[Automorphism], vertices: usize) -> Vec<bool> {
    let mut is_reached = vec![false; vertices];
    let mut pending = vec![vertex];
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut is_reached[vertex], true) {
            pending.extend(generators.iter().map(|generator| generator.vertices[vertex]));
        }
    }
    is_reached
}

fn scramble(value: u64) -> u64 {
    let product = u128::from(value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

impl Search<'_> {
    /// An automorphism that takes the colouring of `level` to `colouring`, and its base vertex to `image`.
    fn extend(&mut self, level: usize, colouring: &Colouring, image: usize) -> Option<Automorphism> {
        let target = self.singled_out(colouring, image)?;
        let source = &self.chain[level + 1];
        // Pairing each class off in order leaves alone the parts of the graph that need not move.
        let mut vertices = vec![0; source.colours.len()];
        for (from, to) in source.sorted.iter().zip(&target.sorted) {
            vertices[from.1] = (from.0 == to.0).then_some(to.1)?;
        }
        if let Some(automorphism) = Automorphism::checked(self.graph, vertices) {
            return Some(automorphism);
        }
        let colour = source.colours[*self.base.get(level + 1)?];
        target.class(colour).find_map(|image| self.extend(level + 1, &target, image))
    }

    fn singled_out(&mut self, colouring: &Colouring, vertex: usize) -> Option<Colouring> {
        self.budget.checked_sub(self.graph.edges.len())?;
        let mut colours = colouring.colours.clone();
        colours[vertex] = scramble(!colours[vertex]);
        self.refined(colours)
    }

    /// Mixes the neighbours' colours into each vertex until no class splits. `None` if the budget is spent.
    fn refined(&mut self, mut colours: Vec<u64>) -> Option<Colouring> {
        let (size, mut classes) = (self.graph.size(), 0);
        loop {
            self.budget = self.budget.saturating_sub(self.graph.edges.len());
            if self.budget == 0 {
                return None;
            }
            let mut mixed = colours.clone();
            for &Edge { black, white, multiplicity } in &self.graph.edges {
                for (to, from) in [(black, size + white), (size + white, black)] {
                    mixed[to] = mixed[to].wrapping_add(scramble(colours[from] ^ multiplicity as u64));
                }
            }
            colours = mixed.into_iter().map(scramble).collect();
            let mut sorted: Vec<(u64, usize)> = colours.iter().copied().zip(0..).collect();
            sorted.sort_unstable();
            let colouring = Colouring { colours, sorted };
            if colouring.classes() <= classes {
                return Some(colouring);
            }
            classes = colouring.classes();
            colours = colouring.colours;
        }
    }
}
