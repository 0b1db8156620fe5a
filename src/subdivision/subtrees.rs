//! The numbered list of independent subtrees: the unit in which cells are shared out and put in order.
//!
//! The list depends on the points and the seed alone. Search trees are deep and lopsided, so the cut follows
//! sampled sizes: a subtree that looks too large is replaced by its top cell and the subtrees of its children.

use rayon::prelude::*;

use super::node::{Node, Pivoter};
use super::tableau::Step;
use super::{Subdivision, Walk, sampling};
use crate::options::Purpose;
use crate::work::Writer;

/// Subtrees below this many cells are not cut, which keeps sampling to a few percent of the traversal.
const SMALLEST_CUT: f64 = (1 << 19) as f64;
/// Nor are those below this share of the whole.
const SMALLEST_SHARE: f64 = 1.0 / 4096.0;
/// Sampling stops here, and such a tree is not cut: no traversal of it will end.
const HOPELESS: f64 = 1e18;
/// The probes that sample the whole tree, and any other subtree.
const PROBES_FOR_TREE: usize = 256;
const PROBES_FOR_SUBTREE: usize = 64;
const MOST_SAMPLES: u64 = 64;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Subtree {
    /// From the first cell to the top of this subtree.
    path: Vec<Step>,
    /// Whether it has the cells below its top, or leaves them to other subtrees.
    pub(super) descends: bool,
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
                let probes = if path.is_empty() { PROBES_FOR_TREE } else { PROBES_FOR_SUBTREE };
                let estimated_cells = self.sample(&path, probes, stream, HOPELESS);
                Subtree { path, descends: true, estimated_cells }
            }));
            let total: f64 = list.iter().map(|subtree| subtree.estimated_cells).sum();
            report(total);
            let cut = if total < HOPELESS { smallest_cut.max(total * SMALLEST_SHARE) } else { f64::INFINITY };
            for subtree in list.iter_mut().filter(|subtree| subtree.estimated_cells > cut) {
                let mut children = Vec::new();
                Pivoter::new(self.arch).find_children(&self.top(subtree), &mut children);
                unsampled
                    .extend(children.into_iter().map(|step| [subtree.path.as_slice(), &[step]].concat()));
                (subtree.descends, subtree.estimated_cells) = (false, 1.0);
            }
        }
        list
    }

    pub(crate) fn walk(&self, subtree: &Subtree) -> Walk {
        Walk::new(Pivoter::new(self.arch), self.top(subtree), subtree.descends)
    }

    pub(super) fn top(&self, subtree: &Subtree) -> Node {
        self.descend(&subtree.path)
    }

    /// An estimate of the number of cells, cut short if it passes `enough`. The larger the tree, the more samples
    /// it can afford to average.
    pub(crate) fn estimate_cells(&self, enough: f64) -> f64 {
        let sample = |stream| self.sample(&[], PROBES_FOR_TREE, stream, enough);
        let first = sample(0);
        let count = if first < enough { ((first / SMALLEST_CUT) as u64).clamp(1, MOST_SAMPLES) } else { 1 };
        let others: Vec<f64> = (1..count).into_par_iter().map(sample).collect();
        (first + others.iter().sum::<f64>()) / count as f64
    }

    /// An estimate from one sample, on this thread.
    pub(super) fn guess_cells(&self) -> f64 {
        self.sample(&[], PROBES_FOR_TREE, 0, HOPELESS)
    }

    /// Writes all that fixes the cells of a list of subtrees, and their order.
    pub(crate) fn describe(&self, subtrees: &[Subtree], out: &mut Writer) {
        for (point, &lift) in self.points.iter().zip(&self.lifts) {
            for (axis, value) in point.entries() {
                out.word(*axis as u64);
                out.integer(value);
            }
            out.word(lift);
        }
        for Subtree { path, descends, .. } in subtrees {
            path.iter().for_each(|step| out.word(u64::from(step.row) << 32 | u64::from(step.column)));
            out.byte((*descends).into());
        }
    }

    fn descend(&self, path: &[Step]) -> Node {
        let pivoter = Pivoter::new(self.arch);
        path.iter().fold(self.root.clone(), |node, &step| pivoter.neighbour(&node, step))
    }

    fn sample(&self, path: &[Step], probes: usize, stream: u64, enough: f64) -> f64 {
        let mut generator = Purpose::Sampling.generator(self.seed, stream);
        sampling::estimate(Pivoter::new(self.arch), self.descend(path), probes, enough, &mut generator)
    }
}
