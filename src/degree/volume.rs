//! The normalized volume, as a parallel sum over the cells of a subdivision.

use std::sync::{Arc, Mutex};

use dashu_int::IBig;
use rayon::Scope;

use crate::subdivision::{Rounds, Subdivision, Subtree, Tally, Totals, Walk};
use crate::{Error, Options, Stage};

/// A thread reports, and offers part of its subtree to idle threads, after this many cells.
const CELLS_PER_ROUND: u64 = 1 << 12;

/// Sums the volumes of all cells by reverse search, or stops soon after the sum passes `bound`.
pub(crate) fn by_reverse_search(
    subdivision: &Subdivision,
    bound: Option<&IBig>,
    options: &Options,
) -> Result<(Totals, Vec<Subtree>), Error> {
    let subtrees = subdivision.subtrees(|estimate| options.report(Stage::Cells, 0, estimate as u64));
    let tally = Tally::new(options, bound, subtrees.iter().map(|subtree| subtree.estimated_cells).sum());
    sum_subtrees(subdivision, &subtrees, tally, options).map(|totals| (totals, subtrees))
}

pub(super) fn sum_subtrees(
    subdivision: &Subdivision,
    subtrees: &[Subtree],
    tally: Tally,
    options: &Options,
) -> Result<Totals, Error> {
    match &options.gpus {
        Some(gpus) => drop(subdivision.search_on_devices(subtrees, gpus, false, &tally)?),
        None => rayon::scope(|scope| {
            for subtree in subtrees {
                let outlook = Outlook { walks: 1, expected: subtree.estimated_cells };
                let sum = SubtreeSum { tally: &tally, outlook: Arc::new(Mutex::new(outlook)) };
                scope.spawn(move |scope| sum.run(subdivision.walk(subtree), scope));
            }
        }),
    }
    Ok(tally.finish())
}

/// The volume by reverse search, where no cell is wanted afterwards. That leaves the lifting free.
pub(super) fn by_cells(subdivision: &Subdivision, options: &Options) -> Result<Totals, Error> {
    match options.gpus {
        Some(_) => by_reverse_search(subdivision, None, options).map(|(totals, _)| totals),
        None => Ok(subdivision.volume_by_placing(options, None)),
    }
}

pub(super) fn by_hashing(subdivision: &Subdivision, options: &Options) -> Result<Totals, Error> {
    let tally = Tally::new(options, None, subdivision.estimate_cells(u64::MAX as f64));
    let mut rounds = Rounds::new(subdivision, options.gpus.as_ref())?;
    while !rounds.advance(subdivision, &tally)?.is_empty() {}
    Ok(tally.finish())
}

/// The part of the sum that one subtree gives, which several walks may share.
#[derive(Clone)]
struct SubtreeSum<'a> {
    tally: &'a Tally<'a>,
    outlook: Arc<Mutex<Outlook>>,
}

struct Outlook {
    walks: usize,
    /// What is left of the subtree's estimate. It is written off when the last walk ends.
    expected: f64,
}

impl<'a> SubtreeSum<'a> {
    fn run(self, mut walk: Walk, scope: &Scope<'a>) {
        let mut goes_on = self.tally.add(0, IBig::ZERO, 0.0);
        while goes_on {
            let (cells, volume) = walk.advance(CELLS_PER_ROUND, |_| {});
            let (is_finished, branch) = (cells < CELLS_PER_ROUND, walk.split_off());
            let accounted = {
                let outlook = &mut *self.outlook.lock().expect("no thread panicked");
                outlook.walks = outlook.walks + usize::from(branch.is_some()) - usize::from(is_finished);
                let accounted =
                    if outlook.walks == 0 { outlook.expected } else { outlook.expected.min(cells as f64) };
                outlook.expected -= accounted;
                accounted
            };
            goes_on = self.tally.add(cells, volume, accounted) && !is_finished;
            if let Some(branch) = branch {
                let sum = self.clone();
                scope.spawn(move |scope| sum.run(branch, scope));
            }
        }
    }
}
