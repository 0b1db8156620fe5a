//! Estimates the size of a subtree from a few of its cells.
//!
//! This is Knuth's estimator with a population of probes. It goes down level by level, keeping a random few
//! cells whose weights make them stand for the rest. It is unbiased, though more often low than high.

use rand::{Rng, RngExt};

use super::node::{Node, Pivoter};
use super::tableau::Step;

/// The tableaux kept on one level take at most this many bytes.
const LEVEL_BYTES: usize = 1 << 22;

#[derive(Default)]
struct Probe {
    node: Node,
    children: Vec<Step>,
    /// The number of cells of its level that it stands for.
    weight: f64,
}

impl Probe {
    /// A guess at the cells below those it stands for. Of the powers tried, the square gave the least spread.
    fn promise(&self) -> f64 {
        self.weight * self.children.len().pow(2) as f64
    }
}

/// Estimates the cells from `top` down with `width` probes, and stops early once that passes `enough`.
pub(super) fn estimate(
    mut pivoter: Pivoter,
    top: Node,
    width: usize,
    enough: f64,
    generator: &mut impl Rng,
) -> f64 {
    let width = width.min(LEVEL_BYTES / top.bytes().max(1)).max(2);
    let most_children = (4 * LEVEL_BYTES / top.bytes().max(1) / width).max(1);
    let mut children = Vec::new();
    pivoter.find_children(&top, &mut children);
    let mut level = vec![Probe { node: top, children, weight: 1.0 }];
    let mut spare = Vec::new();
    let mut total = 1.0;
    while !level.is_empty() && total < enough {
        let mut below = Vec::new();
        for parent in &mut level {
            let represented = parent.weight * parent.children.len() as f64;
            total += represented;
            while parent.children.len() > most_children {
                parent.children.swap_remove(generator.random_range(0..parent.children.len()));
            }
            for &step in &parent.children {
                let mut child: Probe = spare.pop().unwrap_or_default();
                pivoter.pivot(&parent.node, step, &mut child.node);
                pivoter.find_children(&child.node, &mut child.children);
                child.weight = represented / parent.children.len() as f64;
                if child.children.is_empty() { spare.push(child) } else { below.push(child) }
            }
        }
        spare.append(&mut level);
        level = resample(below, width, generator.random(), &mut spare);
    }
    total
}

/// Keeps about `width` probes: the most promising for certain, and the others where evenly spaced marks, the
/// first at `mark`, fall on their promises laid end to end.
fn resample(mut probes: Vec<Probe>, width: usize, mut mark: f64, dropped: &mut Vec<Probe>) -> Vec<Probe> {
    if probes.len() <= width {
        return probes;
    }
    probes.sort_by(|a, b| b.promise().total_cmp(&a.promise()));
    let mut remaining: f64 = probes.iter().map(Probe::promise).sum();
    let mut certain = 0;
    while certain + 1 < width && probes[certain].promise() * (width - certain) as f64 >= remaining {
        remaining -= probes[certain].promise();
        certain += 1;
    }
    for mut probe in probes.split_off(certain) {
        let chance = (probe.promise() * (width - certain) as f64 / remaining).min(1.0);
        mark -= chance;
        if mark < 0.0 {
            mark += 1.0;
            probe.weight /= chance;
            probes.push(probe);
        } else {
            dropped.push(probe);
        }
    }
    probes
}
