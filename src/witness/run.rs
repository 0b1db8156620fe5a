//! A whole run: paths are tracked on every thread, and their points stream to the sink in path order.

use super::certificate::Prover;
use super::distinct::Projections;
use super::ledger::{Ledger, Paths};
use super::outcome::{Examiner, Outcome, Outcomes};
use super::passes::{Layout, Moving, Polyhedral};
use super::request::{Request, wanted_components};
use super::sink::Sink;
use super::slice::Scales;
use super::solver::Solver;
use super::spool::Spool;
use super::transport::Transport;
use super::{Certificate, Slice, Stored, WitnessSummary, stored};
use crate::subdivision::Subdivision;
use crate::work::{Role, Run, Work, Writer};
use crate::{Error, Integer, Options, Stage, Variety, job};

/// With large exponents, whether all coordinates fit in doubles depends on the slice. So many are tried.
const MOST_SLICES: u64 = 32;

/// Solves from nothing. A slice that is given is reached from a random one.
pub(crate) fn run<S: Sink>(
    variety: &Variety,
    options: &Options,
    sink: &mut S,
) -> Result<WitnessSummary, Error> {
    let (first_component, components) = wanted_components(variety, options)?;
    let run = &Run::begin(options, || job::witness(variety.system(), options))?;
    let Some(map) = variety.parametrization() else { return no_points(options, sink) };
    options.slice.iter().try_for_each(|slice| slice.check(variety))?;
    options.in_pool(|| {
        let subdivision = Subdivision::new(map, options)?;
        let request = Request::new(first_component, &components, &subdivision, options)?;
        let job = Job::new(variety, &subdivision, run, request.components, request.degree, options)?;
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
        let run = &Run::plain();
        let job = Job::new(variety, &subdivision, run, from.sets().len() as u64, degree, options)?;
        match &options.slice {
            Some(slice) => job.transport(from, slice.clone(), sink),
            // The same seed must not give the same slice again.
            None => with_redraws(0, |number| {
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
    mut number: u64,
    mut on_slice: impl FnMut(u64) -> Result<WitnessSummary, Error>,
) -> Result<WitnessSummary, Error> {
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
    run: &'a Run,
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
        run: &'a Run,
        components: u64,
        degree: u64,
        options: &'a Options,
    ) -> Result<Self, Error> {
        let variables = variety.system().variables();
        let scales = Scales::new(variety.parametrization().expect("the set is not empty"), variables)?;
        let projections = Projections::new(variables.len(), options.seed);
        Ok(Self { variety, subdivision, run, options, scales, projections, components, degree })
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

    /// Passes the outcomes of the work through a ledger to the sink.
    fn track<S: Sink>(
        &self,
        work: &impl Work<Result = Outcomes>,
        paths: &impl Paths,
        mut summary: WitnessSummary,
        sink: &mut S,
    ) -> Result<WitnessSummary, Error> {
        sink.begin(&summary)?;
        let (mut done, total) = (0, summary.paths);
        let mut ledger = Ledger::new(paths, sink, &mut summary);
        let encode = |outcomes: Outcomes| outcomes.into_iter().map(Outcome::encoded::<S>).collect::<Vec<_>>();
        self.options.report(Stage::Paths, 0, total);
        self.run.pass(work, self.options, encode, |outcomes| {
            done += outcomes.len() as u64;
            outcomes.into_iter().try_for_each(|outcome| ledger.enter(outcome))?;
            self.options.report(Stage::Paths, done, total);
            Ok(())
        })?;
        Ok(summary)
    }

    /// `description` fixes the paths, and is completed here with the slice that they end on.
    fn layout(&self, mut description: Writer, slice: &Slice) -> Layout<'_> {
        slice.a.iter().chain([&slice.b]).for_each(|numbers| description.numbers(numbers));
        let (&Self { components, degree, .. }, variables) = (self, self.variety.system().variables().len());
        Layout { components, degree, variables, projections: &self.projections, digest: description.digest() }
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
        let first_slice = if let Role::Worker(assignment) = &options.role { assignment.variant } else { 0 };
        with_redraws(first_slice, |slice_number| {
            let (slice, homotopy) = scales.draw_slice(subdivision, options.seed, slice_number);
            let mut description = Writer::default();
            subdivision.describe(&request.traversal.subtrees, &mut description);
            let layout = self.layout(description, &slice);
            let examiner =
                Examiner { projections, prover: certify.then(|| Prover::new(variety, &slice, arch)) };
            let summary = self.blank_summary(slice, certify, &examiner);
            let solver = &Solver { subdivision, request, scales, homotopy, examiner, arch };
            self.track(
                &Polyhedral { layout, solver, slice_number, gpus: options.gpus.as_ref() },
                solver,
                summary,
                sink,
            )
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
        let examiner = Examiner { projections, prover: Some(Prover::new(variety, &slice, options.arch()?)) };
        let mut description = Writer::default();
        description.word(from.digest());
        let layout = self.layout(description, &slice);
        let summary = self.blank_summary(slice.clone(), options.certify, &examiner);
        let transport = &Transport::new(variety, from, &slice, self.degree, examiner, options)?;
        self.track(&Moving { layout, transport }, transport, summary, sink)
    }
}
