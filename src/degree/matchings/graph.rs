//! A regular bipartite multigraph, numbered for a sweep over its black vertices.

use std::ops::Range;

/// A white vertex is open from its first black neighbour to its last. The open ones must fit in a word.
pub(super) const MOST_OPEN: usize = u64::BITS as usize;
/// The first vertices that are tried for the sweep.
const STARTS: usize = 4;

/// All the parallel edges between two vertices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) black: usize,
    pub(super) white: usize,
    pub(super) multiplicity: usize,
}

/// A connected graph whose vertices all have the same valence. Black vertices are numbered in an order that keeps
/// few white ones open, and white ones in the order in which they close.
#[derive(Debug)]
pub(super) struct Graph {
    pub(super) valence: usize,
    /// Sorted by black and then by white.
    pub(super) edges: Vec<Edge>,
    first_edges: Vec<usize>,
    /// The edges at each white vertex, in increasing order.
    pub(super) at_white: Vec<Vec<usize>>,
}

impl Graph {
    /// From the white ends of the edges at each black vertex. `None` if no sweep that was tried is narrow enough.
    pub(super) fn new(neighbours: &[Vec<usize>]) -> Option<Self> {
        let given = Self::numbered_as_given(neighbours.to_vec());
        let size = given.size();
        let starts = (0..size).step_by(size.div_ceil(STARTS));
        let sweeps = starts.flat_map(|start| [false, true].map(|is_deep| given.sweep(start, is_deep)));
        let (_, order) = sweeps.flatten().min_by(|a, b| a.0.total_cmp(&b.0))?;

        let mut numbers = vec![None; size];
        let mut unused = (0..size).rev();
        for &white in order.iter().rev().flat_map(|&black| &neighbours[black]) {
            numbers[white] = numbers[white].or_else(|| unused.next());
        }
        let renumbered =
            |&black: &usize| neighbours[black].iter().flat_map(|&white| numbers[white]).collect();
        Some(Self::numbered_as_given(order.iter().map(renumbered).collect()))
    }

    fn numbered_as_given(neighbours: Vec<Vec<usize>>) -> Self {
        let mut graph = Self {
            valence: neighbours[0].len(),
            edges: Vec::new(),
            first_edges: vec![0],
            at_white: vec![Vec::new(); neighbours.len()],
        };
        for (black, mut whites) in neighbours.into_iter().enumerate() {
            whites.sort_unstable();
            for parallel in whites.chunk_by(|a, b| a == b) {
                graph.at_white[parallel[0]].push(graph.edges.len());
                graph.edges.push(Edge { black, white: parallel[0], multiplicity: parallel.len() });
            }
            graph.first_edges.push(graph.edges.len());
        }
        graph
    }

    /// A greedy order, and the number of subsets of open vertices along it. Ties go to the vertex that was met
    /// last if `is_deep`, and otherwise to the one met first.
    fn sweep(&self, start: usize, is_deep: bool) -> Option<(f64, Vec<usize>)> {
        let mut seen = vec![0; self.size()];
        let mut is_met = vec![false; self.size()];
        is_met[start] = true;
        let (mut candidates, mut order, mut open, mut cost) = (vec![start], Vec::new(), 0, 0.0);
        loop {
            let growth = |&place: &usize| -> isize {
                let change = |&Edge { white, .. }| {
                    isize::from(seen[white] == 0) - isize::from(seen[white] + 1 == self.at_white[white].len())
                };
                self.edges[self.at_black(candidates[place])].iter().map(change).sum()
            };
            let places = 0..candidates.len();
            let best = if is_deep { places.rev().min_by_key(growth) } else { places.min_by_key(growth) };
            let Some(place) = best else { return Some((cost, order)) };
            let black = candidates.remove(place);
            let edges = &self.edges[self.at_black(black)];
            open += edges.iter().filter(|edge| seen[edge.white] == 0).count();
            if open > MOST_OPEN {
                return None;
            }
            for &Edge { white, .. } in edges {
                seen[white] += 1;
                open -= usize::from(seen[white] == self.at_white[white].len());
                let blacks = self.at_white[white].iter().map(|&edge| self.edges[edge].black);
                candidates.extend(blacks.filter(|&other| !std::mem::replace(&mut is_met[other], true)));
            }
            cost += (open as f64).exp2();
            order.push(black);
        }
    }

    /// The number of vertices of each colour.
    pub(super) fn size(&self) -> usize {
        self.at_white.len()
    }

    #[inline(always)]
    pub(super) fn at_black(&self, black: usize) -> Range<usize> {
        self.first_edges[black]..self.first_edges[black + 1]
    }

    /// The edges at a vertex of either colour. Here black vertex b is vertex b, and white vertex w is `size + w`.
    pub(super) fn at_vertex(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let (at_black, at_white) = match vertex.checked_sub(self.size()) {
            Some(white) => (0..0, self.at_white[white].as_slice()),
            None => (self.at_black(vertex), [].as_slice()),
        };
        at_black.chain(at_white.iter().copied())
    }

    /// A vertex and then its neighbours, numbered as for [`at_vertex`](Self::at_vertex).
    pub(super) fn with_neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let far_end =
            move |edge: usize| self.edges[edge].black + self.size() + self.edges[edge].white - vertex;
        [vertex].into_iter().chain(self.at_vertex(vertex).map(far_end))
    }

    pub(super) fn edge_between(&self, black: usize, white: usize) -> Option<usize> {
        let edges = self.at_black(black);
        let place = self.edges[edges.clone()].binary_search_by_key(&white, |edge| edge.white).ok()?;
        Some(edges.start + place)
    }
}
