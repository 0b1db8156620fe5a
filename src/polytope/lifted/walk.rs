//! The search of the tree of a random lifting. It can pause after any cell, and its memory is its depth.

use dashu_int::IBig;
use pulp::Arch;

use super::node::{Node, Pivoter};
use crate::polytope::search::{Found, Search, Step};

const CELLS_PER_ROUND: u16 = 1 << 12;

pub(crate) struct Walk {
    pivoter: Pivoter,
    /// The cell of each level. Those past `level` are kept only for their memory.
    stack: Vec<Node>,
    /// That of the cell that was reached last.
    level: usize,
    pending: Vec<Step>,
}

impl Walk {
    /// The walk over the cells below `top`.
    pub(super) fn below(top: Node, arch: Arch) -> Self {
        let (mut pivoter, mut pending) = (Pivoter::new(arch), Vec::new());
        pivoter.find_children(&top, &mut pending);
        Self { pivoter, stack: vec![top], level: 0, pending }
    }

    /// The cell that was reached last.
    pub(super) fn cell(&self) -> &Node {
        &self.stack[self.level]
    }

    #[inline]
    pub(super) fn next_cell(&mut self) -> Option<&Node> {
        let step = self.pending.pop()?;
        self.level = step.level as usize + 1;
        if self.stack.len() == self.level {
            self.stack.push(Node::default());
        }
        let [parent, child] = self.stack[self.level - 1..].first_chunk_mut().expect("a level was just added");
        self.pivoter.pivot(parent, step, child);
        if self.pending.last().is_none_or(|next| next.level < step.level) {
            std::mem::swap(parent, child);
            self.level -= 1;
        }
        let (cell, others) = (&self.stack[self.level], self.pending.len());
        self.pivoter.find_children(cell, &mut self.pending);
        self.pending[others..].iter_mut().for_each(|step| step.level = self.level as u32);
        Some(cell)
    }
}

impl Search for Walk {
    fn pending(&mut self) -> &mut Vec<Step> {
        &mut self.pending
    }

    fn branch(&self, step: Step) -> Self {
        let (stack, pending) =
            (vec![self.stack[step.level as usize].clone()], vec![Step { level: 0, ..step }]);
        Self { pivoter: Pivoter::new(self.pivoter.arch), stack, level: 0, pending }
    }

    fn advance(&mut self, most_steps: u16) -> Found {
        let (mut cells, mut small, mut big) = (0, 0, IBig::ZERO);
        while cells < most_steps.into()
            && let Some(cell) = self.next_cell()
        {
            match cell.small_volume() {
                Some(volume) => small += volume,
                None => big += cell.volume(),
            }
            cells += 1;
        }
        Found { cells, volume: big + small }
    }

    fn round(&self) -> u16 {
        CELLS_PER_ROUND
    }

    fn child(&self, step: Step, spare: Option<Self>) -> (Self, Found) {
        let mut child = spare.unwrap_or_else(|| self.branch(step));
        let Self { pivoter, stack, level, pending } = &mut child;
        *level = 0;
        pending.clear();
        pivoter.pivot(&self.stack[step.level as usize], step, &mut stack[0]);
        pivoter.find_children(&stack[0], pending);
        let found = Found { cells: 1, volume: stack[0].volume() };
        (child, found)
    }
}
