//! Witness sets that were found before, and are read back a few points at a time.

use std::ops::Range;

use num_complex::Complex64;

use super::Slice;
use crate::{Error, Integer};

/// What a [`WitnessFile`](crate::WitnessFile) holds for one component, apart from the points.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredSet {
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
    /// The points of a set with these numbers, which must lie below its count.
    fn read(&self, set: usize, numbers: Range<u64>) -> Result<Vec<Vec<Complex64>>, Error>;
}
