//! A whole run: cells stream into the tracker on every thread, and points stream to the sink in path order.

use std::collections::BTreeMap;
use std::sync::Mutex;

use rayon::iter::{ParallelBridge, ParallelIterator};
use torwit_tracker::Effort;

use super::distinct::Forms;
use super::ledger::Ledger;
use super::request::{Request, wanted_components};
use super::sink::Sink;
use super::slice::Scales;
use super::solver::{Outcomes, Solver};
use super::{WitnessSummary, device, paths};
use crate::subdivision::Subdivision;
use crate::{Error, Integer, Options, Stage, Variety};

/// Lanes idle only while a batch drains, so batches are long, unless that would leave threads without one.
const BATCH_SIZES: [u64; 2] = [32, 512];
/// With large exponents, whether all coordinates fit in doubles depends on the slice. So many are tried.
const MOST_SLICES: u64 = 32;

pub(crate) fn run<S: Sink>(
    variety: &Variety,
    options: &Options,
    sink: &mut S,
) -> Result<WitnessSummary, Error> {
    let (first_component, components) = wanted_components(variety, options)?;
    let Some(map) = variety.parametrization() else {
        let summary = WitnessSummary::default();
        return sink.begin(&summary).map(|()| summary);
    };
    options.in_pool(|| {
        let subdivision = Subdivision::new(map, options)?;
        let request = Request::new(first_component, &components, &subdivision, options)?;
        let scales = Scales::new(map, variety.system().variables())?;
        let mut slice_number = 0;
        loop {
            let (slice, homotopy) = scales.draw_slice(&subdivision, options.seed, slice_number);
            let forms = Forms::new(subdivision.points.len(), options.seed);
            let solver = Solver {
                subdivision: &subdivision,
                request: &request,
                scales: &scales,
                homotopy,
                forms,
                arch: options.arch()?,
            };
            let paths = request.components * request.degree;
            let mut summary =
                WitnessSummary { degree: Integer::from(request.degree), slice, paths, ..Default::default() };
            sink.begin(&summary)?;
            slice_number += 1;
            match track_all(&solver, Ledger::new(&solver, sink, &mut summary), options) {
                Err(Error::OutOfRange { .. }) if slice_number < MOST_SLICES => {}
                result => return result.map(|()| summary),
            }
        }
    })
}

/// Puts batches back in order as they finish. Errors wait their turn too, so that the first in path order is the
/// one reported whatever the threads do.
struct Queue<'a, S: Sink> {
    ledger: Ledger<'a, S>,
    waiting: BTreeMap<usize, Result<Outcomes<S>, Error>>,
    next_batch: usize,
    paths_done: u64,
}

impl<S: Sink> Queue<'_, S> {
    /// Returns the number of paths that have been passed on so far.
    fn deliver(&mut self, batch: usize, outcomes: Result<Outcomes<S>, Error>) -> Result<u64, Error> {
        self.waiting.insert(batch, outcomes);
        while let Some(outcomes) = self.waiting.remove(&self.next_batch) {
            for outcome in outcomes? {
                self.ledger.enter(outcome)?;
                self.paths_done += 1;
            }
            self.next_batch += 1;
        }
        Ok(self.paths_done)
    }
}

fn track_all<S: Sink>(solver: &Solver, ledger: Ledger<S>, options: &Options) -> Result<(), Error> {
    let Solver { subdivision, request, .. } = solver;
    let total = request.components * request.degree;
    let bundles =
        (0..request.components).flat_map(|component| paths::bundles(subdivision, request, component));
    let queue = Mutex::new(Queue { ledger, waiting: BTreeMap::new(), next_batch: 0, paths_done: 0 });
    let deliver = |batch, outcomes| {
        let mut queue = queue.lock().expect("no thread panicked");
        queue.deliver(batch, outcomes).map(|done| options.report(Stage::Paths, done, total))
    };
    options.report(Stage::Paths, 0, total);
    if let Some(gpus) = &options.gpus {
        // Listing and solving both use rayon here, which they must not do from under the lock of a bridge.
        let size = device::paths_per_device(subdivision) * gpus.devices().len();
        let solve = |batch: Vec<_>| match subdivision.dimension {
            0 => solver.solve::<S>(&batch, Effort::Fast),
            _ => solver.solve_on_devices::<S>(&batch, gpus),
        };
        return paths::batches(bundles, size as u64)
            .enumerate()
            .try_for_each(|(number, batch)| deliver(number, batch.and_then(solve)));
    }
    let threads = rayon::current_num_threads() as u64;
    let size = (total / (8 * (threads - 1)).max(1)).clamp(BATCH_SIZES[0], BATCH_SIZES[1]);
    let solve = |batch: Vec<_>| solver.solve::<S>(&batch, Effort::Fast);
    paths::batches(bundles, size)
        .enumerate()
        .par_bridge()
        .try_for_each(|(number, batch)| deliver(number, batch.and_then(solve)))
}
