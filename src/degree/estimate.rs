//! How large a job is, from a few seconds of sampling.

use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::matchings::Matchings;
use crate::polytope::Placing;
use crate::{Error, Integer, Options, Variety};

const TRIAL: Duration = Duration::from_millis(500);
const SAMPLING: Duration = Duration::from_secs(2);
const FEWEST_SAMPLES: usize = 4;
const MOST_SAMPLES: usize = 1024;
/// Of a witness file on a random slice: two numbers of about 19 characters, and their punctuation.
const BYTES_PER_COORDINATE: f64 = 42.0;

/// A value with an error bar of two standard errors. The samples have a long tail, so on a very large tree the truth can
/// lie far above the bar.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sampled {
    /// The mean of the samples.
    pub value: f64,
    /// Half the width of the bar.
    pub error: f64,
}

/// Made by [`estimate`]. It depends on the speed of the machine, and so differs from run to run.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The number of cells that [`Method::Reverse`](crate::Method::Reverse) visits on the CPU.
    pub cells: Sampled,
    /// The degree of each component.
    pub degree: Sampled,
    /// The degree, if the trial run reached its end. The two values above are then exact too, as far as doubles go.
    pub exact_degree: Option<Integer>,
    /// The time that [`Method::Reverse`](crate::Method::Reverse) takes on the CPU, with these threads.
    pub seconds: f64,
    /// A rough time for [`Method::Matchings`](crate::Method::Matchings), if that applies.
    pub matchings_seconds: Option<f64>,
    /// The size of a witness file of all components.
    pub witness_bytes: f64,
}

/// Runs the search for half a second, and if that is not enough, samples its tree for two seconds.
///
/// ```
/// use torwit::{MasterSpace, Options, Variety};
///
/// let options = Options::new();
/// let estimate = torwit::estimate(&Variety::new(&MasterSpace::new(3, 3)?.system(), &options)?, &options)?;
/// assert!((1400.0..1900.0).contains(&estimate.degree.value));
/// # Ok::<(), torwit::Error>(())
/// ```
pub fn estimate(variety: &Variety, options: &Options) -> Result<Estimate, Error> {
    let Some(map) = variety.parametrization() else {
        return Ok(Estimate { exact_degree: Some(Integer::default()), ..Estimate::default() });
    };
    options.in_pool(|| {
        let placing = Placing::of(map.polytope(), options)?;
        let (threads, start) = (rayon::current_num_threads() as u64, Instant::now());
        let trial = placing.volume(None, Some(start + TRIAL), options)?;
        let (trial_seconds, end) = (start.elapsed().as_secs_f64(), Instant::now() + SAMPLING);
        let exactly = |value| Sampled { value, error: 0.0 };
        let (mut cells, mut degree) = (exactly(trial.cells as f64), exactly(trial.volume.to_f64().value()));
        if trial.is_stopped {
            let mut samples = Vec::new();
            while samples.len() < FEWEST_SAMPLES || (Instant::now() < end && samples.len() < MOST_SAMPLES) {
                let first = samples.len() as u64;
                samples.par_extend(
                    (first..first + threads).into_par_iter().map(|number| placing.sample(number)),
                );
            }
            let (counts, volumes): (Vec<f64>, Vec<f64>) = samples.into_iter().unzip();
            (cells, degree) = (mean(&counts), mean(&volumes));
        }
        let coordinates =
            degree.value * variety.components().to_f64() * variety.system().variables().len() as f64;
        Ok(Estimate {
            cells,
            degree,
            exact_degree: (!trial.is_stopped).then_some(Integer(trial.volume)),
            seconds: trial_seconds * (cells.value / trial.cells as f64).max(1.0),
            matchings_seconds: Matchings::new(variety.system(), map)
                .ok()
                .map(|matchings| matchings.seconds() / threads as f64),
            witness_bytes: coordinates * BYTES_PER_COORDINATE,
        })
    })
}

fn mean(samples: &[f64]) -> Sampled {
    let count = samples.len() as f64;
    let value = samples.iter().map(|sample| sample / count).sum::<f64>();
    let variance = samples.iter().map(|sample| (sample / value - 1.0).powi(2)).sum::<f64>() / (count - 1.0);
    Sampled { value, error: 2.0 * value * (variance / count).sqrt() }
}
