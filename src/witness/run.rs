//! A whole run: paths are tracked on every thread, and their points stream to the sink in path order.

use torwit_tracker::Effort;

use super::certificate::Prover;
use super::distinct::Projections;
use super::ledger::{Ledger, Paths};
use super::outcome::{Examiner, Outcomes};
use super::request::{Request, wanted_components};
use super::sink::Sink;
use super::slice::Scales;
use super::solver::Solver;
use super::spool::Spool;
use super::transport::Transport;
use super::{Certificate, Slice, Stored, WitnessSummary, device, paths, queue, stored};
use crate::subdivision::Subdivision;
use crate::{Error, Integer, Options, Stage, Variety};

/// With large exponents, whether all coordinates fit in doubles depends on the slice. So many are tried.
const MOST_SLICES: u64 = 32;

/// Solves from nothing. A slice that is given is reached from a random one.
pub(crate) fn run<S: Sink>(
    variety: &Variety,
    options: &Options,
    sink: &mut S,
) -> Result<WitnessSummary, Error> {
    let (first_component, components) = wanted_components(variety, options)?;
    let Some(map) = variety.parametrization() else { return no_points(options, sink) };
    options.slice.iter().try_for_each(|slice| slice.check(variety))?;
    options.in_pool(|| {
        let subdivision = Subdivision::new(map, options)?;
        let request = Request::new(first_component, &components, &subdivision, options)?;
        let job = Job::new(variety, &subdivision, request.components, request.degree, options)?;
        let Some(slice) = options.slice.as_ref().filter(|_| subdivision.dimension > 0) else {
            return job.solve(&request, options.certify, sink);
        };
        let mut spool = Spool::new(variety.system().variables().len());
        let first = job.solve(&request, false, &mut spool)?;
        let summary = job.transport(&spool, slice.clone(), sink)?;
        Ok(WitnessSummary {
            steps: first.steps + summary.steps,
            retried_paths: first.retried_paths + summary.retried_paths,
            ..summary
        })
    })
}

/// Moves stored sets to the slice of the options, or else to a new random one.
pub(crate) fn run_from<S: Sink>(
    variety: &Variety,
    from: &dyn Stored,
    options: &Options,
    sink: &mut S,
) -> Result<WitnessSummary, Error> {
    let Some(map) = variety.parametrization() else { return no_points(options, sink) };
    options.slice.iter().try_for_each(|slice| slice.check(variety))?;
    options.in_pool(|| {
        let subdivision = Subdivision::new(map, options)?;
        let degree = stored::require_movable(variety, &subdivision, from, options)?;
        let job = Job::new(variety, &subdivision, from.sets().len() as u64, degree, options)?;
        match &options.slice {
            Some(slice) => job.transport(from, slice.clone(), sink),
            // The same seed must not give the same slice again.
            None => with_redraws(|number| {
                let number = number + from.slice().digest();
                job.transport(from, job.scales.draw_slice(&subdivision, options.seed, number).0, sink)
            }),
        }
    })
}

fn no_points<S: Sink>(options: &Options, sink: &mut S) -> Result<WitnessSummary, Error> {
    let summary =
        WitnessSummary { certificate: options.certify.then(Certificate::default), ..Default::default() };
    sink.begin(&summary).map(|()| summary)
}

fn with_redraws(
    mut on_slice: impl FnMut(u64) -> Result<WitnessSummary, Error>,
) -> Result<WitnessSummary, Error> {
    let mut number = 0;
    loop {
        match on_slice(number) {
            Err(Error::OutOfRange { .. }) if number + 1 < MOST_SLICES => number += 1,
            result => return result,
        }
    }
}

/// What does not depend on the slice.
struct Job<'a> {
    variety: &'a Variety,
    subdivision: &'a Subdivision,
    options: &'a Options,
    scales: Scales<'a>,
    projections: Projections,
    components: u64,
    degree: u64,
}

impl<'a> Job<'a> {
    fn new(
        variety: &'a Variety,
        subdivision: &'a Subdivision,
        components: u64,
        degree: u64,
        options: &'a Options,
    ) -> Result<Self, Error> {
        let variables = variety.system().variables();
        let scales = Scales::new(variety.parametrization().expect("the set is not empty"), variables)?;
        let projections = Projections::new(variables.len(), options.seed);
        Ok(Self { variety, subdivision, options, scales, projections, components, degree })
    }

    fn blank_summary(&self, slice: Slice, certify: bool, examiner: &Examiner) -> WitnessSummary {
        WitnessSummary {
            degree: Integer::from(self.degree),
            slice,
            paths: self.components * self.degree,
            certificate: certify.then(Certificate::default),
            real_points: examiner.prover.as_ref().is_some_and(Prover::is_real).then_some(0),
            ..Default::default()
        }
    }

    /// Enters outcomes in a ledger, and reports how many there have been.
    fn enterer<'b, P: Paths, S: Sink>(
        &'b self,
        mut ledger: Ledger<'b, P, S>,
    ) -> impl FnMut(Outcomes<S>) -> Result<(), Error> + Send + 'b {
        let (mut done, total) = (0, self.components * self.degree);
        self.options.report(Stage::Paths, 0, total);
        move |outcomes| {
            done += outcomes.len() as u64;
            outcomes.into_iter().try_for_each(|outcome| ledger.enter(outcome))?;
            self.options.report(Stage::Paths, done, total);
            Ok(())
        }
    }

    /// By the polyhedral homotopy, on a random slice.
    fn solve<S: Sink>(
        &self,
        request: &Request,
        certify: bool,
        sink: &mut S,
    ) -> Result<WitnessSummary, Error> {
        let Self { variety, subdivision, options, scales, projections, .. } = self;
        let arch = options.arch()?;
        with_redraws(|number| {
            let (slice, homotopy) = scales.draw_slice(subdivision, options.seed, number);
            let examiner =
                Examiner { projections, prover: certify.then(|| Prover::new(variety, &slice, arch)) };
            let mut summary = self.blank_summary(slice, certify, &examiner);
            let solver = Solver { subdivision, request, scales, homotopy, examiner, arch };
            sink.begin(&summary)?;
            let batch_size = queue::batch_size(summary.paths);
            let bundles =
                (0..request.components).flat_map(|component| paths::bundles(subdivision, request, component));
            let mut enter = self.enterer(Ledger::new(&solver, sink, &mut summary));
            let solve = |batch: Result<Vec<_>, Error>| solver.solve::<S>(&batch?, Effort::Fast);
            match &options.gpus {
                // Listing and solving both use rayon here, which they must not do from under the lock of a bridge.
                Some(gpus) => {
                    let size = device::paths_per_device(subdivision) * gpus.devices().len();
                    paths::batches(bundles, size as u64).try_for_each(|batch| {
                        match subdivision.dimension {
                            0 => enter(solve(batch)?),
                            _ => enter(solver.solve_on_devices::<S>(&batch?, gpus)?),
                        }
                    })?;
                }
                None => queue::in_order(paths::batches(bundles, batch_size), solve, &mut enter)?,
            }
            drop(enter);
            Ok(summary)
        })
    }

    /// By moving the slice. Krawczyk's test is what tells regular ends from others, so it always runs.
    fn transport<S: Sink>(
        &self,
        from: &dyn Stored,
        slice: Slice,
        sink: &mut S,
    ) -> Result<WitnessSummary, Error> {
        let Self { variety, options, projections, .. } = self;
        let arch = options.arch()?;
        let examiner = Examiner { projections, prover: Some(Prover::new(variety, &slice, arch)) };
        let mut summary = self.blank_summary(slice.clone(), options.certify, &examiner);
        let transport = Transport::new(variety, from, &slice, self.degree, examiner, options)?;
        sink.begin(&summary)?;
        let batches =
            stored::batches((0..self.components).map(|_| self.degree), queue::batch_size(summary.paths));
        let solve =
            |(set, paths): (usize, std::ops::Range<u64>)| transport.solve::<S>(set, paths, Effort::Fast);
        queue::in_order(batches, solve, self.enterer(Ledger::new(&transport, sink, &mut summary)))?;
        Ok(summary)
    }
}
