//! Numbers the paths, and deals them out in batches as the cells stream by.
//!
//! Within a component, paths are numbered by cell, in the order of the subtrees, and then by start solution.

use std::ops::Range;

use super::start::StartCell;
use crate::subdivision::{Cursor, Subdivision, Subtree};

/// Consecutive paths from one cell on one component.
#[derive(Clone)]
pub(super) struct Bundle {
    /// Counted among the components that were asked for.
    pub(super) component: u64,
    pub(super) cell: StartCell,
    /// Which of the cell's start solutions.
    pub(super) solutions: Range<u64>,
    /// The number of the path of the cell's solution 0.
    pub(super) base: u64,
}

impl Bundle {
    pub(super) fn paths(&self) -> Range<u64> {
        self.base + self.solutions.start..self.base + self.solutions.end
    }

    /// The bundle of one of its paths.
    pub(super) fn only(&self, path: u64) -> Self {
        Self { solutions: path - self.base..path - self.base + 1, ..self.clone() }
    }
}

/// The cells of one component, each with all its paths.
pub(super) fn bundles<'a>(
    subdivision: &'a Subdivision,
    subtrees: &'a [Subtree],
    component: u64,
) -> impl Iterator<Item = Bundle> + Send + 'a {
    let (mut cursor, mut next_base) = (Cursor::default(), 0);
    std::iter::from_fn(move || {
        let cell = cursor.next(subdivision, subtrees, |cell| StartCell::new(subdivision, cell))?;
        let base = next_base;
        next_base += cell.volume;
        Some(Bundle { component, solutions: 0..cell.volume, cell, base })
    })
}

/// Regroups bundles into batches of `size` paths, and a last one with the rest.
pub(super) fn batches(
    mut bundles: impl Iterator<Item = Bundle> + Send,
    size: u64,
) -> impl Iterator<Item = Vec<Bundle>> + Send {
    let mut left_over = None;
    std::iter::from_fn(move || {
        let (mut batch, mut room) = (Vec::new(), size);
        while room > 0
            && let Some(mut bundle) = left_over.take().or_else(|| bundles.next())
        {
            let Range { start, end } = bundle.solutions;
            if end - start > room {
                left_over = Some(Bundle { solutions: start + room..end, ..bundle.clone() });
                bundle.solutions.end = start + room;
            }
            room -= bundle.solutions.end - start;
            batch.push(bundle);
        }
        Some(batch).filter(|batch| !batch.is_empty())
    })
}
