//! The degree of each component, and the choice of a method for it.

mod estimate;
mod matchings;
mod shared;
mod volume;

use std::collections::HashSet;

pub use estimate::{Estimate, Sampled, estimate};
pub(crate) use volume::by_reverse_search;

use crate::subdivision::{Subdivision, Totals};
use crate::work::Run;
use crate::{Error, Integer, Method, Options, Parametrization, System, Variety, job};
use matchings::Matchings;

/// Rough costs on one core, for the choice of a method: a cell, an entry of the tableau in a pivot, and the least
/// that an estimate of the cells takes.
const CELL_SECONDS: f64 = 40e-9;
const ENTRY_SECONDS: f64 = 0.1e-9;
const SAMPLING_SECONDS: f64 = 1e-3;
/// Only cells run on a GPU. Whoever asks for one gets it for up to this many, however fast the matchings are.
const CELLS_KEPT_ON_GPUS: f64 = 1e9;

/// The exact degree of a [`Variety`]. Made by [`degree`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Degree {
    /// The degree of each component; they are all equal. It is 0 for an empty set.
    pub degree: Integer,
    /// The sum over all components.
    pub total_degree: Integer,
    /// How it was computed.
    pub method: Method,
    /// The number of cells, if the method enumerates them. Unlike the degree it depends on the seed.
    pub cells: Option<u64>,
    /// The number of perfect matchings, if the method sums over them.
    pub matchings: Option<Integer>,
    /// How many subtrees or cells were too wide for a GPU's integers, and were done on the CPU.
    pub handed_back: u64,
}

/// Computes the degree: the number of points in which a component meets a generic affine space of
/// complementary dimension.
///
/// Unless [`Options::method`] names one, it uses [`Method::Matchings`] where that applies and is estimated to be
/// faster, and otherwise [`Method::Reverse`]. Only cells run on [`Options::gpus`], so with those it keeps to
/// the cells unless there seem to be more than a billion.
///
/// ```
/// use torwit::{MasterSpace, Options, Variety};
///
/// let options = Options::new();
/// let variety = Variety::new(&MasterSpace::new(3, 3)?.system(), &options)?;
/// assert_eq!(torwit::degree(&variety, &options)?.degree, 1620);
/// # Ok::<(), torwit::Error>(())
/// ```
pub fn degree(variety: &Variety, options: &Options) -> Result<Degree, Error> {
    let by_cells = |method, totals: Totals| Degree {
        total_degree: Integer(&totals.volume * &variety.components().0),
        degree: Integer(totals.volume),
        method,
        cells: Some(totals.cells),
        matchings: None,
        handed_back: totals.handed_back,
    };
    let by_matchings = |degree: Integer, matchings| Degree {
        total_degree: Integer(&degree.0 * &variety.components().0),
        degree,
        method: Method::Matchings,
        cells: None,
        matchings: Some(matchings),
        handed_back: 0,
    };
    options.in_pool(|| {
        let begin = |method| Run::begin(options, || job::degree(variety.system(), method, options));
        let Some(map) = variety.parametrization() else {
            let method = options.method.unwrap_or(Method::Reverse);
            return begin(method).map(|_| match method {
                Method::Matchings => by_matchings(Integer::default(), Integer::default()),
                method => by_cells(method, Totals::default()),
            });
        };
        Ok(match choose(variety.system(), map, options)? {
            Choice::Reverse(cells) if options.is_shared_out() => {
                by_cells(Method::Reverse, shared::by_cells(&cells, &begin(Method::Reverse)?, options)?)
            }
            Choice::Reverse(cells) => by_cells(Method::Reverse, volume::by_cells(&cells, options)?),
            Choice::Hashed(cells) => {
                let totals = shared::in_one_unit(&begin(Method::Hashed)?, options, &|| {
                    volume::by_hashing(&cells, options)
                })?;
                by_cells(Method::Hashed, totals)
            }
            Choice::Matchings(matchings) => {
                let sum = || {
                    matchings.degree(options).map(|degree| Totals { volume: degree.0, ..Totals::default() })
                };
                by_matchings(
                    Integer(shared::in_one_unit(&begin(Method::Matchings)?, options, &sum)?.volume),
                    matchings.count(),
                )
            }
        })
    })
}

/// A method, with what it starts from.
enum Choice {
    Reverse(Subdivision),
    Hashed(Subdivision),
    Matchings(Matchings),
}

fn choose(system: &System, map: &Parametrization, options: &Options) -> Result<Choice, Error> {
    let subdivision = || Subdivision::new(map, options);
    let matchings = match options.method {
        Some(Method::Reverse) => None,
        Some(Method::Hashed) => return subdivision().map(Choice::Hashed),
        Some(Method::Matchings) => return Ok(Choice::Matchings(Matchings::new(system, map)?)),
        None if is_affine_space(map) => None,
        None => Matchings::new(system, map).ok(),
    };
    let Some(matchings) = matchings else { return subdivision().map(Choice::Reverse) };

    // The first cell takes a pivot for each dimension. Sampling the others pays only if the matchings cost more.
    let entries = (map.dimension() as f64).powi(2) * system.variables().len() as f64;
    let most_cells = match (matchings.seconds(), &options.gpus) {
        (seconds, Some(_)) => (seconds / CELL_SECONDS).max(CELLS_KEPT_ON_GPUS),
        (seconds, None) if seconds > SAMPLING_SECONDS + entries * ENTRY_SECONDS => seconds / CELL_SECONDS,
        _ => return Ok(Choice::Matchings(matchings)),
    };
    let (subdivision, most_cells) = (subdivision()?, most_cells.min(u64::MAX as f64));
    Ok(match subdivision.estimate_cells(most_cells) < most_cells {
        true => Choice::Reverse(subdivision),
        false => Choice::Matchings(matchings),
    })
}

/// Whether there are only as many distinct exponent vectors as dimensions, so that there is a single cell.
fn is_affine_space(map: &Parametrization) -> bool {
    map.exponents.iter().collect::<HashSet<_>>().len() == map.dimension()
}
