//! What a computation of witness sets reports.

use std::collections::BTreeMap;

use super::Slice;
use crate::certificate::{ACCURACY, Proof};
use crate::{ComponentCount, Integer, PathEnd};

/// What a computation of witness sets found, apart from the points.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct WitnessSummary {
    /// The exact degree of each component; 0 for an empty set, and in affine space.
    pub degree: Integer,
    /// The affine space that all points lie on. With a [`table`](Self::table) it has no rows.
    pub slice: Slice,
    /// The dimensions and degrees of the components, if the sets are for all of [affine](crate::Options::affine) space.
    pub table: Option<Vec<ComponentCount>>,
    /// In that case, the slice for each positive dimension.
    pub slices: BTreeMap<usize, Slice>,
    /// The number of paths: the sum of the degrees of the components asked for.
    pub paths: u64,
    /// The number of distinct points that were found.
    pub points: u64,
    /// How many paths failed or coincided at first, and were tracked again.
    pub retried_paths: u64,
    /// The predictor-corrector steps of all paths together.
    pub steps: u64,
    /// What was proved of the points; `None` if [`Options::certify`](crate::Options::certify) was turned off.
    pub certificate: Option<Certificate>,
    /// How many points are real, if the system and the slice are and that was proved.
    pub real_points: Option<u64>,
    /// How many paths end at a singular point. Only a special slice has any.
    pub singular_paths: u64,
    /// How many paths leave the torus. Only a special slice has any.
    pub escaping_paths: u64,
    /// The first [`MOST_LOST_PATHS`](Self::MOST_LOST_PATHS) of the paths that gave no point.
    pub lost_paths: Vec<LostPath>,
}

impl WitnessSummary {
    /// The most paths that [`lost_paths`](Self::lost_paths) lists.
    pub const MOST_LOST_PATHS: usize = 1000;

    /// Whether every set holds as many distinct points as the degree. If not, the points are still solutions,
    /// but some are missing.
    pub fn is_complete(&self) -> bool {
        self.points == self.paths
    }

    /// Whether it was proved in interval arithmetic that the sets are right and complete.
    pub fn is_certified(&self) -> bool {
        self.is_complete() && self.certificate.is_some_and(|certificate| certificate.points == self.points)
    }
}

/// A path that gave no witness point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LostPath {
    /// The number of its [`Family`](crate::Family) in affine space; 0 in the torus.
    pub family: usize,
    /// The number of its component.
    pub component: Integer,
    /// Its number within the component. For a set that is moved, that is the index of the point it starts from.
    pub path: u64,
    /// What became of it.
    pub end: PathEnd,
}

/// What interval arithmetic has shown: that so many points each lie next to a nonsingular solution on their component
/// and slice, inside the torus, and that these solutions are distinct.
///
/// It is about the system as [`Variety::coefficient_reading`](crate::Variety::coefficient_reading) describes it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// How many points that holds for.
    pub points: u64,
    /// No coordinate of theirs is further than this from the solution's, relative to its size.
    pub accuracy: f64,
    /// How many of them needed more than double precision.
    pub precise_points: u64,
}

impl Certificate {
    /// A point counts as proved only with this [`accuracy`](Self::accuracy) or better.
    pub const REQUIRED_ACCURACY: f64 = ACCURACY;

    pub(super) fn absorb(&mut self, other: &Self) {
        self.points += other.points;
        self.accuracy = self.accuracy.max(other.accuracy);
        self.precise_points += other.precise_points;
    }

    pub(super) fn add(&mut self, proof: &Proof) {
        self.points += 1;
        self.accuracy = self.accuracy.max(proof.distance);
        self.precise_points += u64::from(proof.took_higher_precision);
    }
}
