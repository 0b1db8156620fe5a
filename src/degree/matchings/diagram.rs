//! All perfect matchings as the paths of a layered graph, which counts them and has no dead ends.
//!
//! Layer b has a node for each set of open white vertices that a matching of the black vertices before b can
//! cover, along with all the closed ones.

use dashu_int::UBig;
use foldhash::fast::FixedState;
use indexmap::IndexSet;

use super::graph::{Graph, MOST_OPEN};

/// These keep the memory to a few hundred megabytes.
const MOST_ARCS: usize = 1 << 25;
const MOST_NODES_IN_LAYER: usize = 1 << 21;

/// The choice of an edge at one black vertex.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    /// Twice the edge, plus the parity of the inversions that it adds to the matching as a permutation.
    signed_edge: u32,
    pub(super) target: u32,
}

impl Arc {
    #[inline(always)]
    pub(super) fn edge(self) -> usize {
        self.signed_edge as usize / 2
    }

    #[inline(always)]
    pub(super) fn is_odd(self) -> bool {
        self.signed_edge % 2 == 1
    }
}

/// The arcs that choose the edge of one black vertex.
struct Layer {
    first_arcs: Vec<u32>,
    arcs: Vec<Arc>,
}

impl Layer {
    #[inline(always)]
    fn arcs_of(&self, node: usize) -> &[Arc] {
        &self.arcs[self.first_arcs[node] as usize..self.first_arcs[node + 1] as usize]
    }

    fn nodes(&self) -> impl Iterator<Item = &[Arc]> {
        (0..self.first_arcs.len() - 1).map(|node| self.arcs_of(node))
    }

    fn end_node(&mut self) {
        self.first_arcs.push(self.arcs.len() as u32);
    }

    fn new() -> Self {
        Self { first_arcs: vec![0], arcs: Vec::new() }
    }
}

/// The root is node 0 of layer 0.
pub(super) struct Diagram {
    layers: Vec<Layer>,
    /// The number of perfect matchings, with parallel edges told apart.
    pub(super) matchings: UBig,
}

impl Diagram {
    /// `None` if it would take too much memory.
    pub(super) fn new(graph: &Graph) -> Option<Self> {
        let mut layers = reachable_layers(graph)?;
        // Backwards: count the completions of each node, and drop those with none.
        let (mut counts, mut numbers) = (vec![UBig::ONE], vec![Some(0)]);
        for layer in layers.iter_mut().rev() {
            let (mut kept, mut kept_counts) = (Layer::new(), Vec::new());
            let keep = |arcs: &[Arc]| {
                let mut count = UBig::ZERO;
                for &arc in arcs {
                    let Some(target) = numbers[arc.target as usize] else { continue };
                    count += &counts[target as usize] * graph.edges[arc.edge()].multiplicity;
                    kept.arcs.push(Arc { target, ..arc });
                }
                (!count.is_zero()).then(|| {
                    kept.end_node();
                    kept_counts.push(count);
                    kept_counts.len() as u32 - 1
                })
            };
            numbers = layer.nodes().map(keep).collect();
            (*layer, counts) = (kept, kept_counts);
        }
        Some(Self {
            layers,
            matchings: counts.pop().expect("a regular bipartite graph has a perfect matching"),
        })
    }

    #[inline(always)]
    pub(super) fn arcs(&self, black: usize, node: u32) -> &[Arc] {
        self.layers[black].arcs_of(node as usize)
    }

    /// For each node of each layer, about how many paths lead on from it through edges that are `allowed`.
    pub(super) fn paths(&self, allowed: impl Fn(usize) -> bool) -> Vec<Vec<f32>> {
        let mut paths = vec![vec![1.0]];
        for layer in self.layers.iter().rev() {
            let below = &paths[paths.len() - 1];
            let sum = |arcs: &[Arc]| {
                arcs.iter().filter(|arc| allowed(arc.edge())).map(|arc| below[arc.target as usize]).sum()
            };
            paths.push(layer.nodes().map(sum).collect());
        }
        paths.reverse();
        paths
    }
}

/// A set of open white vertices is a word, in which each borrows a bit for as long as it is open.
fn reachable_layers(graph: &Graph) -> Option<Vec<Layer>> {
    let mut bits = vec![0u64; graph.size()];
    let mut borrowers = [None; MOST_OPEN];
    let mut sets = IndexSet::<u64, FixedState>::from_iter([0]);
    let (mut layers, mut arcs) = (Vec::new(), 0);
    for black in 0..graph.size() {
        let mut closing = 0;
        for edge in graph.at_black(black) {
            let white = graph.edges[edge].white;
            if bits[white] == 0 {
                let place = borrowers.iter().position(Option::is_none)?;
                (borrowers[place], bits[white]) = (Some(white), 1 << place);
            }
            if graph.at_white[white].last() == Some(&edge) {
                closing |= bits[white];
            }
        }
        // Closed vertices have the lowest numbers, so only open ones can make inversions.
        let choice = |edge: usize| {
            let white = graph.edges[edge].white;
            let higher = borrowers.iter().flatten().filter(|&&other| other > white);
            (edge as u32, bits[white], higher.map(|&other| bits[other]).sum())
        };
        let choices: Vec<(u32, u64, u64)> = graph.at_black(black).map(choice).collect();

        let mut layer = Layer::new();
        let mut next = IndexSet::with_capacity_and_hasher(sets.len(), FixedState::default());
        for &covered in &sets {
            for &(edge, bit, higher) in &choices {
                if covered & bit == 0 && (covered | bit) & closing == closing {
                    let target = next.insert_full((covered | bit) & !closing).0 as u32;
                    layer
                        .arcs
                        .push(Arc { signed_edge: 2 * edge + (covered & higher).count_ones() % 2, target });
                }
            }
            layer.end_node();
            if next.len() > MOST_NODES_IN_LAYER || arcs + layer.arcs.len() > MOST_ARCS {
                return None;
            }
        }
        for borrower in &mut borrowers {
            borrower.take_if(|white| bits[*white] & closing != 0);
        }
        arcs += layer.arcs.len();
        layers.push(layer);
        sets = next;
    }
    Some(layers)
}
