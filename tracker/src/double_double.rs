//! One path in double-double precision, for the last rung of the ladder.

use qd::Quad;

use crate::real::Real;

/// The representative of `angle` modulo 2π that is nearest to zero.
#[inline(always)]
pub(crate) fn principal_angle(angle: Quad) -> Quad {
    let turns = (angle.0 / std::f64::consts::TAU).round();
    if turns == 0.0 { angle } else { angle - Quad::PI * Quad(2.0 * turns, 0.0) }
}

impl Real for Quad {
    type Float = f64;
    const LANES: usize = 1;

    fn broadcast(self, value: f64) -> Self {
        Self(value, 0.0)
    }

    fn lane(&self, _: usize) -> Quad {
        *self
    }

    fn set_lane(&mut self, _: usize, value: Quad) {
        *self = value;
    }

    fn plus_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }

    fn minus_product(self, a: Self, b: Self) -> Self {
        self - a * b
    }

    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        if self < other { then } else { otherwise }
    }

    fn exp(self) -> Self {
        Quad::exp(self)
    }

    /// The series at a sixteenth of the angle, then four doublings.
    fn sin_cos(self) -> (Self, Self) {
        let angle = principal_angle(self) * self.splat(1.0 / 16.0);
        let square = angle * angle;
        let series = |first: u32| {
            let shrink = |sum: Self, k: u32| Self::ONE - sum * square / self.splat(f64::from(k * (k + 1)));
            (0..10).rev().map(|term| first + 2 * term).fold(Self::ONE, shrink)
        };
        (0..4).fold((angle * series(2), series(1)), |(sin, cos), _| {
            ((sin + sin) * cos, (cos - sin) * (cos + sin))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sines_have_thirty_digits() {
        for turns in [-3.0, 0.0, 2.0] {
            let angle = Quad::PI * Quad(5.0 + 12.0 * turns, 0.0) / Quad(6.0, 0.0);
            let (sin, cos) = Real::sin_cos(angle);
            assert!((sin - Quad(0.5, 0.0)).0.abs() < 1e-30);
            assert!((cos + Quad(0.75, 0.0).sqrt()).0.abs() < 1e-30);
        }
    }
}
