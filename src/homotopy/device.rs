//! Tracking on GPUs. The CPU then runs Newton's method at each end, so no point rests on a device's word.

use num_complex::Complex64;
use rayon::prelude::*;
use torwit_kernels::{Arrival, PathBatch, TrackedSystem};
use torwit_tracker::{Effort, Endpoint, Homotopy, Start};

use crate::polytope::Polytope;
use crate::run::side_by_side;
use crate::{Error, Gpus};

/// The paths that a device gets at a time, and the terms of all of them, at most. It takes tens of thousands of
/// paths to fill one.
const MOST_PATHS: usize = 1 << 16;
const MOST_TERMS: usize = 1 << 22;
/// The paths of one task on the CPU, before and after the devices have had them.
pub(crate) const PATHS_PER_TASK: usize = 256;

pub(crate) fn paths_per_device(polytope: &Polytope) -> usize {
    MOST_PATHS.min(MOST_TERMS.div_ceil(polytope.points.len()))
}

fn pair(number: &Complex64) -> [f64; 2] {
    [number.re, number.im]
}

fn plain_system(polytope: &Polytope, homotopy: &Homotopy) -> TrackedSystem {
    let (mut system, settings) = (TrackedSystem::default(), Effort::Fast.settings());
    system.unknowns = polytope.dimension;
    system.coefficients =
        (0..polytope.points.len()).flat_map(|term| homotopy.column(term)).map(pair).collect();
    system.exponents = polytope.points.iter().map(|point| point.to_floats()).collect();
    let control = &mut system.control;
    control.last_taylor_term = settings.last_taylor_term;
    control.reach = settings.reach;
    control.largest_correction = settings.largest_correction;
    control.contraction = settings.contraction;
    control.dormant_depth = settings.dormant_depth;
    control.rise = settings.rise;
    control.most_steps = settings.most_steps.into();
    system
}

fn plain_batch(homotopy: &Homotopy, starts: &[Start]) -> PathBatch {
    let mut batch = PathBatch::default();
    for start in starts {
        batch.first_taus.push(homotopy.first_tau(start, Effort::Fast));
        batch.points.extend(start.z().iter().map(pair));
        batch.offsets.extend(start.offsets().iter().map(pair));
        batch.heights.extend(start.heights());
    }
    batch
}

/// As [`Homotopy::track`] with [`Effort::Fast`], with an equal share of the paths on each device.
pub(crate) fn track_on_devices(
    polytope: &Polytope,
    homotopy: &Homotopy,
    starts: &[Start],
    gpus: &Gpus,
    arch: pulp::Arch,
) -> Result<Vec<Endpoint>, Error> {
    let system = plain_system(polytope, homotopy);
    let shares = gpus.devices().zip(starts.chunks(starts.len().div_ceil(gpus.devices().len()).max(1)));
    let arrivals =
        side_by_side(shares, |(device, starts)| system.track(device, &plain_batch(homotopy, starts)))?
            .concat();
    let finish = |(starts, arrivals): (&[Start], &[Arrival])| {
        let end = |arrival: &Arrival| {
            Some(arrival.z.as_ref()?.iter().map(|&[re, im]| Complex64::new(re, im)).collect())
        };
        let mut endpoints = homotopy.refine(starts, &arrivals.iter().map(end).collect::<Vec<_>>(), arch);
        for (endpoint, arrival) in endpoints.iter_mut().zip(arrivals) {
            (endpoint.accepted_steps, endpoint.rejected_steps) =
                (arrival.accepted_steps, arrival.rejected_steps);
        }
        endpoints
    };
    Ok(starts
        .par_chunks(PATHS_PER_TASK)
        .zip(arrivals.par_chunks(PATHS_PER_TASK))
        .flat_map_iter(finish)
        .collect())
}
