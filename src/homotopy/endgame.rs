//! Follows the end of a moving slice in legs, and tells from the path's speed how it ends.
//!
//! The old slice has the weight exp(-T). Near the end the logarithms of the coordinates move at a speed that falls
//! like exp(-T/m) if the path converges with winding number m, and is constant if the path leaves the torus.

use num_complex::Complex64;
use torwit_tracker::Effort;

use super::PathEnd;

/// Legs are this long unless the path has long been steady.
const SHORT_LEG: f64 = 3.0;
const LONGEST_LEG: f64 = 96.0;
/// By then a coordinate that moves steadily has crossed the range of doubles.
const LAST_TIME: f64 = 1500.0;
/// A slower path is at rest, as far as rounding errors let one tell.
const REST: f64 = 1e-8;
/// A slower path is not leaving the torus. Rounding errors can keep one that converges moving steadily.
const DRIFT: f64 = 1e-4;
/// A path with a larger relative residual on the new slice is not near its end, however slowly it moves.
const ON_SLICE: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Next {
    GoOn,
    Stop,
}

pub(crate) struct Endgame {
    effort: Effort,
    /// The T that has been reached, and the one to go to.
    time: f64,
    goal: f64,
    /// Whether a long leg has failed.
    is_wary: bool,
    /// The velocity of each logarithm on the last leg.
    velocities: Vec<Complex64>,
    /// The largest speed on each of the last three legs, the last first; NaN where there was none.
    speeds: [f64; 3],
    is_on_slice: bool,
}

impl Endgame {
    pub(crate) fn new(effort: Effort) -> Self {
        Self {
            effort,
            time: f64::NEG_INFINITY,
            goal: SHORT_LEG,
            is_wary: false,
            velocities: Vec::new(),
            speeds: [f64::NAN; 3],
            is_on_slice: false,
        }
    }

    pub(crate) fn leg(&self) -> (f64, f64) {
        (self.time, self.goal)
    }

    /// Records a leg, by the changes in the logarithms and the residual at its end.
    pub(crate) fn arrive(&mut self, changes: Vec<Complex64>, residual: f64) -> Next {
        let length = self.goal - self.time;
        if length.is_finite() {
            self.velocities = changes.into_iter().map(|change| change / length).collect();
            self.speeds = [
                self.velocities.iter().map(|velocity| velocity.norm()).fold(0.0, f64::max),
                self.speeds[0],
                self.speeds[1],
            ];
        }
        self.is_on_slice = residual < ON_SLICE;
        let is_steady = self.speeds[0] < REST || (self.ratio(0) - 1.0).abs() < 0.01;
        let next_length = if is_steady && !self.is_wary { LONGEST_LEG.min(2.0 * length) } else { SHORT_LEG };
        (self.time, self.goal) = (self.goal, self.goal + next_length);
        match self.time > LAST_TIME || (self.is_on_slice && self.speeds[0] < REST) {
            true => Next::Stop,
            false => Next::GoOn,
        }
    }

    /// Records that the leg could not be tracked. Near a special end that is sure to happen at some point.
    pub(crate) fn stumble(&mut self) -> Next {
        if !self.time.is_finite() || self.goal - self.time <= SHORT_LEG {
            return Next::Stop;
        }
        (self.goal, self.is_wary) = (self.time + SHORT_LEG, true);
        Next::GoOn
    }

    fn ratio(&self, legs_back: usize) -> f64 {
        self.speeds[legs_back] / self.speeds[legs_back + 1]
    }

    /// If it is time to try Newton's method on the new slice, the longest step that keeps to this path. A regular
    /// end lies a sixth of the speed away after a short leg.
    pub(crate) fn reach(&self) -> Option<f64> {
        let slow = match self.effort {
            Effort::Fast => 2e-2,
            Effort::Careful => 1e-4,
            _ => 1e-6,
        };
        (self.speeds[0] < slow && self.is_on_slice).then(|| self.speeds[0] / 2.0 + REST)
    }

    /// Whether the speed falls as it does before a nonsingular end.
    pub(crate) fn may_be_regular(&self) -> bool {
        self.speeds[0] < REST || self.ratio(0) < 2.0 * (-SHORT_LEG).exp()
    }

    /// For a path that has stopped without a nonsingular end. `last_point` gives where.
    pub(crate) fn verdict(&self, last_point: impl FnOnce() -> Vec<Complex64>) -> PathEnd {
        let is_steady = |legs_back| (0.9..1.1).contains(&self.ratio(legs_back));
        let drift = self.velocities.iter().map(|velocity| velocity.re.abs()).fold(0.0, f64::max);
        if drift > DRIFT.max(self.speeds[0] / 2.0) && is_steady(0) && (is_steady(1) || self.is_on_slice) {
            let moving = |sign: f64| {
                (0..self.velocities.len())
                    .filter(|&index| sign * self.velocities[index].re > 0.02 * drift)
                    .collect()
            };
            return PathEnd::LeavesTorus { vanishing: moving(-1.0), growing: moving(1.0) };
        }
        match self.is_on_slice && (self.speeds[0] < DRIFT || self.ratio(0) < 0.9) {
            true => PathEnd::Singular { near: last_point() },
            false => PathEnd::Failed,
        }
    }
}
