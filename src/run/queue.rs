//! Puts results back in order as threads finish them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;

use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::{Error, Options};

/// Does the `work` on every thread, and lets one at a time `take` the results in the order of the batches.
pub(crate) fn in_order<B: Send, R: Send>(
    batches: impl Iterator<Item = B> + Send,
    options: &Options,
    work: impl Fn(B) -> Result<R, Error> + Sync,
    mut take: impl FnMut(R) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let numbered = (0..).map(|number| number..number + 1).zip(batches);
    let work = |_: &_, batch| options.require_not_cancelled().and_then(|()| work(batch));
    in_order_of_units(0, numbered, false, work, |_, result| take(result))
}

/// The same for batches that come in any order, each with its range of units. The ranges must fit together from
/// `first` on. Errors wait their turn too, so that the one reported does not depend on the threads.
pub(super) fn in_order_of_units<B: Send, R: Send>(
    first: u64,
    batches: impl Iterator<Item = (Range<u64>, B)> + Send,
    is_serial: bool,
    work: impl Fn(&Range<u64>, B) -> Result<R, Error> + Sync,
    take: impl FnMut(Range<u64>, R) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let queue = Mutex::new((BTreeMap::new(), first, take));
    for_each(batches, is_serial, |(units, batch)| {
        let result = work(&units, batch);
        let (waiting, next, take) = &mut *queue.lock().expect("no thread panicked");
        // An empty range stands for a failure that belongs to no unit.
        if units.is_empty() {
            return result.map(drop);
        }
        waiting.insert(units.start, (units, result));
        while let Some((units, result)) = waiting.remove(next) {
            let end = units.end;
            take(units, result?)?;
            *next = end;
        }
        Ok(())
    })
}

/// An iterator that uses rayon itself must be serial, as it may not do that from under the lock of a bridge.
pub(super) fn for_each<T: Send>(
    mut items: impl Iterator<Item = T> + Send,
    is_serial: bool,
    work: impl Fn(T) -> Result<(), Error> + Send + Sync,
) -> Result<(), Error> {
    if is_serial { items.try_for_each(work) } else { items.par_bridge().try_for_each(work) }
}
