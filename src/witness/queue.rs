//! Puts batches back in order as threads finish them.

use std::collections::BTreeMap;
use std::sync::Mutex;

use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::Error;

/// Lanes idle only while a batch drains, so batches are long, unless that would leave threads without one.
const BATCH_SIZES: [u64; 2] = [32, 512];

pub(super) fn batch_size(total: u64) -> u64 {
    let threads = rayon::current_num_threads() as u64;
    (total / (8 * (threads - 1)).max(1)).clamp(BATCH_SIZES[0], BATCH_SIZES[1])
}

/// Does the `work` on every thread, and lets one at a time `take` the results in the order of the batches. Errors
/// wait their turn too, so that the one reported does not depend on the threads.
pub(super) fn in_order<B: Send, R: Send>(
    batches: impl Iterator<Item = B> + Send,
    work: impl Fn(B) -> Result<R, Error> + Sync,
    take: impl FnMut(R) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let queue = Mutex::new((BTreeMap::new(), 0, take));
    batches.enumerate().par_bridge().try_for_each(|(number, batch)| {
        let result = work(batch);
        let (waiting, next, take) = &mut *queue.lock().expect("no thread panicked");
        waiting.insert(number, result);
        while let Some(result) = waiting.remove(next) {
            take(result?)?;
            *next += 1;
        }
        Ok(())
    })
}
