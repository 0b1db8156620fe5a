//! The numbered list of independent subtrees: the unit in which cells are shared out and put in order.
//!
//! The list depends on the points and the seed alone. Search trees are deep and lopsided, so the cut follows
//! sampled sizes: a subtree that looks too large is replaced by its top cell and the subtrees of its children.

use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::node::{Node, Pivoter};
use super::tableau::Step;
use super::{Subdivision, Walk};
use crate::options::Purpose;

/// Subtrees below this many cells are not cut, which keeps sampling to a few percent of the traversal.
const SMALLEST_CUT: f64 = (1 << 19) as f64;
/// Nor are those below this share of the whole.
const SMALLEST_SHARE: f64 = 1.0 / 4096.0;
/// Sampling stops here, and such a tree is not cut: no traversal of it will end.
const HOPELESS: f64 = 1e18;
/// Cells kept on each level while sampling a subtree.
const SAMPLE_WIDTH: usize = 12;
/// Entries kept on each level while sampling, at most.
const SAMPLE_ENTRIES: usize = 1 << 22;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Subtree {
    /// From the first cell to the top of this subtree.
    path: Vec<Step>,
    /// Whether it has the cells below its top, or leaves them to other subtrees.
    descends: bool,
    pub(crate) estimated_cells: f64,
}

impl Subdivision {
    /// Subtrees that hold every cell once. `report` is told the estimated number of cells as it improves.
    pub(crate) fn subtrees(&self, report: impl Fn(f64)) -> Vec<Subtree> {
        self.subtrees_above(SMALLEST_CUT, report)
    }

    pub(super) fn subtrees_above(&self, smallest_cut: f64, report: impl Fn(f64)) -> Vec<Subtree> {
        let mut streams = 0..;
        let mut list = Vec::new();
        let mut unsampled = vec![Vec::new()];
        while !unsampled.is_empty() {
            let numbered: Vec<(Vec<Step>, u64)> = unsampled.drain(..).zip(&mut streams).collect();
            list.par_extend(numbered.into_par_iter().map(|(path, stream)| {
                let estimated_cells = self.sample(self.descend(&path), SAMPLE_WIDTH, stream, HOPELESS);
                Subtree { path, descends: true, estimated_cells }
            }));
            let total: f64 = list.iter().map(|subtree| subtree.estimated_cells).sum();
            report(total);
            let cut = if total < HOPELESS { smallest_cut.max(total * SMALLEST_SHARE) } else { f64::INFINITY };
            for subtree in list.iter_mut().filter(|subtree| subtree.estimated_cells > cut) {
                let mut children = Vec::new();
                Pivoter::new(self.arch).find_children(&self.descend(&subtree.path), &mut children);
                unsampled.extend(children.into_iter().map(|step| [subtree.path.as_slice(), &[step]].concat()));
                (subtree.descends, subtree.estimated_cells) = (false, 1.0);
            }
        }
        list
    }

    pub(crate) fn walk(&self, subtree: &Subtree) -> Walk {
        Walk::new(Pivoter::new(self.arch), self.descend(&subtree.path), subtree.descends)
    }

    /// An estimate of the number of cells, usually within a factor of two. It stops once it passes `enough`.
    pub(crate) fn estimate_cells(&self, enough: f64) -> f64 {
        self.sample(self.root.clone(), 16 * SAMPLE_WIDTH, u64::MAX, enough)
    }

    fn descend(&self, path: &[Step]) -> Node {
        let pivoter = Pivoter::new(self.arch);
        path.iter().fold(self.root.clone(), |node, &step| pivoter.neighbour(&node, step))
    }

    /// Stochastic enumeration, which is Knuth's estimator with several probes that share their branches: it
    /// goes down level by level, keeping a random few cells that stand for the rest. It is unbiased.
    fn sample(&self, top: Node, width: usize, stream: u64, enough: f64) -> f64 {
        let width = width.min(SAMPLE_ENTRIES / top.size().max(1)).max(2);
        let mut generator = Purpose::Sampling.generator(self.seed, stream);
        let mut pivoter = Pivoter::new(self.arch);
        let (mut level, mut next_level) = (vec![top], Vec::new());
        let (mut children, mut steps) = (Vec::new(), Vec::new());
        let (mut weight, mut total) = (1.0, 1.0);
        while !level.is_empty() && total < enough {
            steps.clear();
            for (parent, node) in level.iter().enumerate() {
                pivoter.find_children(node, &mut children);
                steps.extend(children.iter().map(|&step| (parent, step)));
            }
            total += weight * steps.len() as f64;
            weight *= steps.len().max(width) as f64 / width as f64;
            let (kept, _) = steps.partial_shuffle(&mut generator, width);
            next_level.resize_with(kept.len(), Node::default);
            for (&(parent, step), child) in kept.iter().zip(&mut next_level) {
                pivoter.pivot(&level[parent], step, child);
            }
            std::mem::swap(&mut level, &mut next_level);
        }
        total
    }
}
