//! Where witness points go as they are found.

use num_complex::Complex64;

use super::WitnessSummary;
use crate::{Error, Family, Integer};

/// Receives the sets in order, on one thread at a time.
pub(crate) trait Sink: Send {
    /// A point as the sink wants it.
    type Encoded: Send;

    /// The costly part of taking a point, which runs in parallel.
    fn encode(point: Vec<Complex64>) -> Self::Encoded;
    /// Starts the output, whose summary has no counts of points yet. A later call starts it afresh.
    fn begin(&mut self, summary: &WitnessSummary) -> Result<(), Error>;
    /// In affine space, comes before the sets of each family.
    fn begin_family(&mut self, _number: usize, _: &Family) -> Result<(), Error> {
        Ok(())
    }
    fn begin_set(&mut self, component: Integer) -> Result<(), Error>;
    fn point(&mut self, point: Self::Encoded) -> Result<(), Error>;
    /// With the indices of the real points, if they are known.
    fn end_set(&mut self, real: Option<Vec<u64>>) -> Result<(), Error>;
}

/// The witness points of one component.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WitnessSet {
    /// The number of its [`Family`](crate::Family) in affine space; 0 in the torus.
    pub family: usize,
    /// The number of the component, from 0.
    pub component: Integer,
    /// Distinct points, each with a coordinate for every variable.
    pub points: Vec<Vec<Complex64>>,
    /// The indices of the real ones, if the system and the slice are real and that was proved.
    pub real: Option<Vec<usize>>,
}

/// Keeps the first points in memory, up to a limit, and the sets that they belong to.
pub(super) struct Collector {
    pub(super) sets: Vec<WitnessSet>,
    family: usize,
    limit: usize,
    kept: usize,
    /// Whether the current set is the last of `sets`.
    is_keeping: bool,
}

impl Collector {
    pub(super) fn new(limit: usize) -> Self {
        Self { sets: Vec::new(), family: 0, limit, kept: 0, is_keeping: false }
    }
}

impl Sink for Collector {
    type Encoded = Vec<Complex64>;

    fn encode(point: Vec<Complex64>) -> Self::Encoded {
        point
    }

    fn begin(&mut self, _: &WitnessSummary) -> Result<(), Error> {
        *self = Self::new(self.limit);
        Ok(())
    }

    fn begin_family(&mut self, number: usize, _: &Family) -> Result<(), Error> {
        self.family = number;
        Ok(())
    }

    fn begin_set(&mut self, component: Integer) -> Result<(), Error> {
        self.is_keeping = self.kept < self.limit && self.sets.len() < self.limit;
        if self.is_keeping {
            self.sets.push(WitnessSet { family: self.family, component, points: Vec::new(), real: None });
        }
        Ok(())
    }

    fn point(&mut self, point: Self::Encoded) -> Result<(), Error> {
        if let Some(set) = self.sets.last_mut().filter(|_| self.is_keeping && self.kept < self.limit) {
            set.points.push(point);
            self.kept += 1;
        }
        Ok(())
    }

    fn end_set(&mut self, real: Option<Vec<u64>>) -> Result<(), Error> {
        if let Some((set, real)) = self.sets.last_mut().filter(|_| self.is_keeping).zip(real) {
            set.real = Some(
                real.into_iter()
                    .map(|index| index as usize)
                    .filter(|&index| index < set.points.len())
                    .collect(),
            );
        }
        Ok(())
    }
}
