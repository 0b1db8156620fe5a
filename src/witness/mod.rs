//! Witness sets, by one polyhedral homotopy for each cell of the subdivision.

mod device;
mod distinct;
mod ledger;
mod paths;
mod request;
mod run;
mod sink;
mod slice;
mod solver;
mod start;
mod stored;
#[cfg(test)]
mod tests;

pub(crate) use run::run;
pub(crate) use sink::Sink;
pub use sink::WitnessSet;
pub use slice::Slice;
pub use stored::StoredSet;
pub(crate) use stored::{Claims, Stored};

use crate::{Error, Integer, Options, Variety};

/// What a computation of witness sets found, apart from the points.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct WitnessSummary {
    /// The exact degree of each component; 0 for an empty set.
    pub degree: Integer,
    /// The affine space that all points lie on.
    pub slice: Slice,
    /// The number of paths: the degree, times the number of components asked for.
    pub paths: u64,
    /// The number of distinct points that were found.
    pub points: u64,
    /// How many paths failed or coincided at first, and were tracked again.
    pub retried_paths: u64,
    /// The predictor-corrector steps of all paths together.
    pub steps: u64,
}

impl WitnessSummary {
    /// Whether every set holds as many distinct points as the degree. If not, the points are still solutions,
    /// but some are missing.
    pub fn is_complete(&self) -> bool {
        self.points == self.paths
    }
}

/// Witness sets in memory. Made by [`witness`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Witness {
    /// The slice and the counts. Check [`is_complete`](WitnessSummary::is_complete).
    pub summary: WitnessSummary,
    /// The sets, by increasing component.
    pub sets: Vec<WitnessSet>,
}

/// Finds the points in which each component meets one random affine space of complementary dimension.
///
/// For sets too large for memory, see [`write_witness_file`](crate::write_witness_file).
///
/// ```
/// use torwit::{Options, Variety};
///
/// let options = Options::new();
/// let variety = Variety::new(&"variables: x, y, z; y = x^2; z = x^3".parse()?, &options)?;
/// let witness = torwit::witness(&variety, &options)?;
/// assert!(witness.summary.is_complete());
/// assert_eq!(witness.sets[0].points.len(), 3);
/// for point in &witness.sets[0].points {
///     assert!((point[0].powi(3) / point[2] - 1.0).norm() < 1e-13);
/// }
/// # Ok::<(), torwit::Error>(())
/// ```
pub fn witness(variety: &Variety, options: &Options) -> Result<Witness, Error> {
    witness_preview(variety, options, usize::MAX)
}

/// As [`witness`], with every point found and counted, but only the first `keep` of them kept.
pub fn witness_preview(variety: &Variety, options: &Options, keep: usize) -> Result<Witness, Error> {
    let mut collector = sink::Collector::new(keep);
    let summary = run(variety, options, &mut collector)?;
    Ok(Witness { summary, sets: collector.sets })
}
