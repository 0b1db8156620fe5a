//! The image of the set when some coordinates are dropped.

use num_complex::Complex64;

use super::membership::Locator;
use super::{Membership, Variety};

impl Variety {
    /// As [`locate`](Self::locate), for points that have only the `kept` coordinates, none of them zero. Several components
    /// can have the same image, and it names one of them. The set must not be empty.
    pub(crate) fn locate_in_projection(
        &self,
        kept: &[usize],
        points: &[Vec<Complex64>],
        tolerance: f64,
    ) -> Vec<Membership> {
        let image = self.parametrization().expect("the set is not empty").projected(kept);
        let locator = Locator::new(&image);
        points.iter().map(|point| locator.locate(point, tolerance)).collect()
    }
}
