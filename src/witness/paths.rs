//! Numbers the paths, and deals them out in batches as the cells stream by.
//!
//! Within a component, paths are numbered by cell, in the order of the traversal, and then by start solution.

use std::ops::Range;

use super::request::Request;
use super::start::StartCell;
use crate::Error;
use crate::subdivision::{Cursor, Subdivision};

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

/// The cells of one component, each with all its paths. An error must end the pass.
pub(super) fn bundles<'a>(
    subdivision: &'a Subdivision,
    request: &'a Request,
    component: u64,
) -> impl Iterator<Item = Result<Bundle, Error>> + Send + 'a {
    let (mut cursor, mut next_base) = (Cursor::default(), 0);
    let mut next = move || {
        let cell = cursor.next(subdivision, &request.traversal, |cell| StartCell::new(subdivision, cell))?;
        let base = next_base;
        next_base += cell.as_ref().map_or(0, |cell| cell.volume);
        // The volumes were summed once before. Only a faulty device can make them come out differently now.
        if next_base > request.degree || (cell.is_none() && next_base < request.degree) {
            return Err(Error::Device("the cells that were listed do not add up to the degree".into()));
        }
        Ok(cell.map(|cell| Bundle { component, solutions: 0..cell.volume, cell, base }))
    };
    std::iter::from_fn(move || next().transpose())
}

/// Regroups bundles into batches of `size` paths, and a last one with the rest.
pub(super) fn batches(
    mut bundles: impl Iterator<Item = Result<Bundle, Error>> + Send,
    size: u64,
) -> impl Iterator<Item = Result<Vec<Bundle>, Error>> + Send {
    let mut left_over = None;
    let mut next = move || {
        let (mut batch, mut room) = (Vec::new(), size);
        while room > 0
            && let Some(mut bundle) = left_over.take().map(Ok).or_else(|| bundles.next()).transpose()?
        {
            let Range { start, end } = bundle.solutions;
            if end - start > room {
                left_over = Some(Bundle { solutions: start + room..end, ..bundle.clone() });
                bundle.solutions.end = start + room;
            }
            room -= bundle.solutions.end - start;
            batch.push(bundle);
        }
        Ok(Some(batch).filter(|batch| !batch.is_empty()))
    };
    std::iter::from_fn(move || next().transpose())
}
