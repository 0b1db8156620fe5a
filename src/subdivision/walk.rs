//! Depth-first traversal of a subtree of cells. It can pause after any cell, and its memory is its depth.

use dashu_int::IBig;

use super::node::{Node, Pivoter, VolumeSum};
use super::tableau::Step;

#[derive(Default)]
struct Frame {
    node: Node,
    /// The children still to visit.
    pending: Vec<Step>,
}

pub(crate) struct Walk {
    pivoter: Pivoter,
    /// Frames from `depth` on are kept only for their memory.
    frames: Vec<Frame>,
    depth: usize,
    /// Whether the cell of the first frame is yet to be returned.
    at_top: bool,
}

impl Walk {
    /// A walk over `top`, and over everything below it if `descend` is set.
    pub(super) fn new(mut pivoter: Pivoter, top: Node, descend: bool) -> Self {
        let mut pending = Vec::new();
        if descend {
            pivoter.find_children(&top, &mut pending);
        }
        Self { pivoter, frames: vec![Frame { node: top, pending }], depth: 1, at_top: true }
    }

    #[inline]
    pub(crate) fn next_cell(&mut self) -> Option<&Node> {
        if std::mem::take(&mut self.at_top) {
            return Some(&self.frames[0].node);
        }
        let step = loop {
            match self.frames[..self.depth].last_mut()?.pending.pop() {
                Some(step) => break step,
                None => self.depth -= 1,
            }
        };
        if self.frames.len() == self.depth {
            self.frames.push(Frame::default());
        }
        let [parent, child] =
            self.frames[self.depth - 1..].first_chunk_mut().expect("a frame was just added");
        self.pivoter.pivot(&parent.node, step, &mut child.node);
        self.pivoter.find_children(&child.node, &mut child.pending);
        if parent.pending.is_empty() {
            std::mem::swap(parent, child);
        } else {
            self.depth += 1;
        }
        Some(&self.frames[self.depth - 1].node)
    }

    /// Shows `visit` the next `most` cells, or as many as are left. Returns their number and their total volume.
    pub(crate) fn advance(&mut self, most: u64, mut visit: impl FnMut(&Node)) -> (u64, IBig) {
        let (mut cells, mut volume) = (0, VolumeSum::default());
        while cells < most
            && let Some(cell) = self.next_cell()
        {
            visit(cell);
            volume.add(cell);
            cells += 1;
        }
        (cells, volume.total())
    }

    /// Gives away the unvisited branch nearest the top, which tends to be the largest.
    pub(crate) fn split_off(&mut self) -> Option<Self> {
        let (step, node) = self.frames[..self.depth]
            .iter_mut()
            .find_map(|frame| Some((frame.pending.pop()?, &frame.node)))?;
        let pivoter = Pivoter::new(self.pivoter.arch);
        let top = pivoter.neighbour(node, step);
        Some(Self::new(pivoter, top, true))
    }
}
