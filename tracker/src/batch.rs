//! The choice of arithmetic for a batch of paths.
//!
//! A path needs only a few digits until its end, and a vector holds twice as many singles as doubles. So singles try
//! first, and doubles follow the few paths that are too ill-conditioned for them. Ends are never refined in singles.

use std::marker::PhantomData;

use pulp::{Arch, Simd, WithSimd};
use qd::Quad;

use crate::float::Float;
use crate::refine::refine;
use crate::stepper::{Arrival, Stepper};
use crate::vector::Vector;
use crate::{Effort, Endpoint, Homotopy, Settings, Start};

/// A path that takes more steps has most likely met rounding noise.
const MOST_STEPS_IN_SINGLES: u32 = 100;

pub(crate) fn track(homotopy: &Homotopy, starts: &[Start], effort: Effort, arch: Arch) -> Vec<Endpoint> {
    let settings = effort.settings();
    if effort == Effort::Precise {
        let starts = Vec::from_iter(starts);
        let arrivals = Stepper::new(homotopy, settings, Quad::ZERO).follow(&starts);
        return refine(homotopy, &starts, &arrivals, Quad::ZERO);
    }
    // A path that goes on from a given τ may be near a singular end.
    let is_easy = |start: &Start| effort == Effort::Fast && homotopy.suits_singles && start.tau.is_none();
    let easy: Vec<&Start> = starts.iter().filter(|start| is_easy(start)).collect();
    let mut first =
        follow::<f32>(homotopy, &easy, Settings { most_steps: MOST_STEPS_IN_SINGLES, ..settings }, arch);
    let first: Vec<Option<Endpoint>> =
        starts.iter().map(|start| if is_easy(start) { first.next() } else { None }).collect();
    let is_open = |index: &usize| first[*index].as_ref().is_none_or(|end| end.terms.is_err());
    let open: Vec<&Start> = (0..starts.len()).filter(is_open).map(|index| &starts[index]).collect();
    let mut second = follow::<f64>(homotopy, &open, settings, arch);
    let best = |first: Option<Endpoint>| match first {
        Some(end) if end.terms.is_ok() => end,
        lost => {
            let mut end = second.next().expect("each open path was followed");
            end.rejected_steps += lost.map_or(0, |lost| lost.accepted_steps + lost.rejected_steps);
            end
        }
    };
    first.into_iter().map(best).collect()
}

fn follow<F: Float>(
    homotopy: &Homotopy,
    starts: &[&Start],
    settings: Settings,
    arch: Arch,
) -> std::vec::IntoIter<Endpoint> {
    if starts.is_empty() {
        return Default::default();
    }
    let arrivals = arch.dispatch(Following::<F> { homotopy, starts, settings, float: PhantomData });
    refined(homotopy, starts, arrivals, arch).into_iter()
}

pub(crate) fn refined(
    homotopy: &Homotopy,
    starts: &[&Start],
    arrivals: Vec<Arrival>,
    arch: Arch,
) -> Vec<Endpoint> {
    arch.dispatch(Refining { homotopy, starts, arrivals })
}

struct Following<'a, F> {
    homotopy: &'a Homotopy,
    starts: &'a [&'a Start],
    settings: Settings,
    float: PhantomData<F>,
}

impl<F: Float> WithSimd for Following<'_, F> {
    type Output = Vec<Arrival>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Arrival> {
        Stepper::new(self.homotopy, self.settings, Vector::<S, F>::zero(simd)).follow(self.starts)
    }
}

struct Refining<'a> {
    homotopy: &'a Homotopy,
    starts: &'a [&'a Start],
    arrivals: Vec<Arrival>,
}

impl WithSimd for Refining<'_> {
    type Output = Vec<Endpoint>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Endpoint> {
        refine(self.homotopy, self.starts, &self.arrivals, Vector::<S, f64>::zero(simd))
    }
}
