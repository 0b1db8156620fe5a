//! Witness sets that were found before, and are read back a few points at a time.

use std::collections::BTreeSet;
use std::ops::Range;

use dashu_int::IBig;
use num_complex::Complex64;

use super::request::require_room;
use super::{Families, Slice};
use crate::polytope::{Placing, Polytope};
use crate::{Error, Integer, Options, Variety};

/// A volume up to this is counted to its end even if points are plainly missing.
const QUICK_COUNT: u64 = 2_000_000;

/// What a [`WitnessFile`](crate::WitnessFile) holds for one component, apart from the points.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredSet {
    /// The number of its [`Family`](crate::Family) in affine space; 0 in the torus.
    pub family: usize,
    /// The number of the component, from 0.
    pub component: Integer,
    /// How many points there are.
    pub points: u64,
    /// The indices of those that are said to be real, if the system and the slice are.
    pub real: Option<Vec<u64>>,
}

/// What a file says of itself, none of which a proof may use.
#[derive(Debug, Default)]
pub(crate) struct Claims {
    pub(crate) dimension: i64,
    pub(crate) components: Integer,
    pub(crate) degree: Integer,
    pub(crate) is_complete: bool,
}

pub(crate) trait Stored: Sync {
    fn slice(&self) -> &Slice;
    fn sets(&self) -> &[StoredSet];
    /// How the sets fall into families, if they are in affine space.
    fn families(&self) -> Option<&Families> {
        None
    }
    /// A hash of the points in their order. It is needed only where a checkpoint may hold paths that start from them.
    fn digest(&self) -> u64 {
        0
    }
    /// Whether the slice is a random one of this run.
    fn is_drawn(&self) -> bool {
        false
    }
    /// The points of a set with these numbers, which must lie below its count.
    fn read(&self, set: usize, numbers: Range<u64>) -> Result<Vec<Vec<Complex64>>, Error>;
}

/// Cuts sets of these sizes into ranges of at most `size` points, each with the index of its set.
pub(super) fn batches(
    sizes: impl Iterator<Item = u64> + Send,
    size: u64,
) -> impl Iterator<Item = (usize, Range<u64>)> + Send {
    sizes.enumerate().flat_map(move |(set, count)| {
        (0..count).step_by(size as usize).map(move |first| (set, first..count.min(first + size)))
    })
}

/// The exact degree, or else a lower bound that is far above the size of every stored set.
///
/// The paths that made the sets start from the cells of a random lifting, so a cell that was missed there would be missed
/// again. This takes the placing triangulation, and another seed for its first cell.
pub(super) fn exact_degree(
    polytope: Polytope,
    stored: &dyn Stored,
    options: &Options,
) -> Result<Result<IBig, IBig>, Error> {
    let largest = stored.sets().iter().map(|set| set.points).max().unwrap_or(0);
    let bound = IBig::from(largest) * 2 + QUICK_COUNT;
    let least = IBig::from(polytope.least_volume());
    if least > bound {
        return Ok(Err(least));
    }
    let placing = Placing::of(polytope, &options.clone().seed(!options.seed))?;
    let totals = placing.volume(Some(&bound), None, options)?;
    Ok(if totals.is_stopped { Err(totals.volume) } else { Ok(totals.volume) })
}

/// The degree, if the sets can be start points. They may be incomplete.
pub(super) fn require_movable(
    variety: &Variety,
    stored: &dyn Stored,
    options: &Options,
) -> Result<u64, Error> {
    let refuse = |cause: String| Error::InvalidOption(format!("the stored sets cannot be moved: {cause}"));
    let sound = stored
        .slice()
        .check(variety)
        .and_then(|()| stored.sets().iter().try_for_each(|set| variety.require_component(&set.component)));
    sound.map_err(|error| refuse(error.to_string()))?;
    let components: BTreeSet<&Integer> = stored.sets().iter().map(|set| &set.component).collect();
    if components.len() != stored.sets().len() || components.is_empty() {
        return Err(refuse("they are not one set for each of one or more components".into()));
    }
    let paths = |degree: IBig| {
        u64::try_from(degree * components.len()).ok().filter(|&paths| paths <= options.max_points)
    };
    require_room(variety)?;
    let map = variety.parametrization().expect("the set has a component");
    let degree = exact_degree(map.polytope(), stored, options)?
        .ok()
        .and_then(paths)
        .map(|paths| paths / components.len() as u64);
    match degree {
        Some(degree) if stored.sets().iter().all(|set| set.points <= degree) => Ok(degree),
        Some(degree) => Err(refuse(format!("one has more points than the degree, {degree}"))),
        None => Err(refuse("they have far fewer points than the degree".into())),
    }
}
