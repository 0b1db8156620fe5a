//! Stopping a computation from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A switch that stops the computations whose [`Options::cancel_on`](crate::Options::cancel_on) got a clone of it.
///
/// They stop between two batches of cells, matchings, paths or points. A checkpoint keeps the finished work, and no
/// output file appears.
///
/// ```
/// use torwit::{Cancellation, Error, MasterSpace, Options, Variety};
///
/// let cancellation = Cancellation::default();
/// let options = Options::new().cancel_on(cancellation.clone()).on_progress(move |_| cancellation.cancel());
/// let variety = Variety::new(&MasterSpace::new(4, 4)?.system(), &options)?;
/// assert!(matches!(torwit::witness(&variety, &options), Err(Error::Cancelled)));
/// # Ok::<(), torwit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Asks them to stop. This cannot be taken back.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
