//! Follows the end of a moving slice in legs, and tells from the path's speed how it ends.
//!
//! The old slice has the weight exp(-T). Near the end the logarithms of the coordinates move at a speed that falls
//! like exp(-T/m) if the path converges with winding number m, and is constant if the path leaves the torus.

use num_complex::Complex64;
use torwit_tracker::Effort;

use super::PathEnd;
use crate::certificate::{Escalation, Polishing};

/// Legs are this long unless the path has long been steady, or the homotopy needs shorter ones.
const SHORT_LEG: f64 = 3.0;
const LONGEST_LEG: f64 = 96.0;
const SHORTEST_LEG: f64 = 1e-3;
/// How often a leg that fails far from the end is tried again at a quarter of its length.
const MOST_SHORTENINGS: u32 = 4;
/// In this time a coordinate that moves steadily has crossed the range of doubles.
const LONGEST_TIME: f64 = 1500.0;
/// A steady drift that rests on a cancellation cannot be followed this far in doubles.
const LONG_DRIFT: f64 = 45.0;
/// A slower path is at rest, as far as rounding errors let one tell.
const REST: f64 = 1e-8;
const REST_IN_DOUBLE_DOUBLE: f64 = 1e-11;
/// A slower path is not leaving the torus. Rounding errors can keep one that converges moving steadily.
const DRIFT: f64 = 1e-4;
/// A path with a larger relative residual on the new slice is not near its end, however slowly it moves.
const ON_SLICE: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Next {
    GoOn,
    Stop,
}

#[derive(Clone)]
pub(crate) struct Endgame {
    /// The T that has been reached, the one to go to, and the one at which to give up.
    time: f64,
    goal: f64,
    last_time: f64,
    /// Whether a long leg has failed.
    is_wary: bool,
    shortenings: u32,
    /// The velocity of each logarithm on the last leg.
    velocities: Vec<Complex64>,
    /// The largest speed on each of the last three legs, the last first; NaN where there was none.
    speeds: [f64; 3],
    /// How far the path has come at a steady speed, with no term gaining on those that drive it.
    steady_drift: f64,
    is_on_slice: bool,
}

impl Endgame {
    /// For a path that begins to move at about the time `onset`.
    pub(crate) fn new(onset: f64) -> Self {
        Self {
            time: f64::NEG_INFINITY,
            goal: onset + SHORT_LEG,
            last_time: onset + LONGEST_TIME,
            is_wary: false,
            shortenings: 0,
            velocities: Vec::new(),
            speeds: [f64::NAN; 3],
            steady_drift: 0.0,
            is_on_slice: false,
        }
    }

    pub(crate) fn leg(&self) -> (f64, f64) {
        (self.time, self.goal)
    }

    /// Records a leg, by the changes in the logarithms and the residual at its end. `gain` gives the highest rate at
    /// which a term gains on the largest of its equation, at some velocities.
    pub(crate) fn arrive(
        &mut self,
        effort: Effort,
        changes: Vec<Complex64>,
        residual: f64,
        gain: impl FnOnce(&[Complex64]) -> f64,
    ) -> Next {
        let length = self.goal - self.time;
        self.velocities = changes.into_iter().map(|change| change / length).collect();
        if length.is_finite() {
            let speed = self.velocities.iter().map(|velocity| velocity.norm()).fold(0.0, f64::max);
            self.speeds = [speed, self.speeds[0], self.speeds[1]];
        }
        self.is_on_slice = residual < ON_SLICE;
        let (speed, is_steady) = (self.speeds[0], (self.ratio(0) - 1.0).abs() < 0.01);
        let is_unchallenged = is_steady && speed > DRIFT && gain(&self.velocities) < 1e-5 * speed;
        // A cancellation deepens as the old slice fades, so a fast drift counts for no more than its time.
        self.steady_drift = if is_unchallenged { self.steady_drift + length * speed.min(1.0) } else { 0.0 };
        // Double-double is slow in rounding noise, so it takes no long leg that could end there.
        let (rest, may_stride) =
            if effort == Effort::Precise { (REST_IN_DOUBLE_DOUBLE, false) } else { (REST, is_steady) };
        let may_grow = (may_stride || (speed < REST && !self.is_on_slice)) && !self.is_wary;
        let next_length = if may_grow { (2.0 * length).clamp(SHORT_LEG, LONGEST_LEG) } else { SHORT_LEG };
        (self.time, self.goal) = (self.goal, self.goal + next_length);
        match self.time > self.last_time || self.drifts_for_ever() || (self.is_on_slice && speed < rest) {
            true => Next::Stop,
            false => Next::GoOn,
        }
    }

    /// Halves the next leg until it `is_safe`, which is asked with the velocities and the length.
    pub(crate) fn shorten_until(&mut self, is_safe: impl Fn(&[Complex64], f64) -> bool) {
        while self.goal - self.time > SHORTEST_LEG && !is_safe(&self.velocities, self.goal - self.time) {
            self.goal = self.time.midpoint(self.goal);
        }
    }

    /// Records that the leg could not be tracked. Near a special end that is sure to happen at some point.
    pub(crate) fn stumble(&mut self) -> Next {
        let length = self.goal - self.time;
        if length.is_finite() && length > 1.5 * SHORT_LEG {
            (self.goal, self.is_wary) = (self.time + SHORT_LEG, true);
        } else if !self.is_on_slice && self.shortenings < MOST_SHORTENINGS {
            self.goal =
                if length.is_finite() { self.time + length / 4.0 } else { self.goal - 2.0 * SHORT_LEG };
            self.shortenings += 1;
        } else {
            return Next::Stop;
        }
        Next::GoOn
    }

    fn ratio(&self, legs_back: usize) -> f64 {
        self.speeds[legs_back] / self.speeds[legs_back + 1]
    }

    /// Whether the path leaves the torus beyond doubt: nothing can turn it, and no rounding error has come near it.
    pub(crate) fn drifts_for_ever(&self) -> bool {
        self.steady_drift > LONG_DRIFT
    }

    /// How to try Newton's method on the new slice, if it is time to. A regular end lies a sixth of the speed away
    /// after a short leg, and a longer step could leave the path.
    ///
    /// The last effort waits until the path stops, at a solution of the rounded slice. Near a cluster of solutions that
    /// is far from the true one, but the paths of the cluster are then placed alike, and each finds its own.
    pub(crate) fn polishing(&self, effort: Effort, next: Next) -> Option<Polishing> {
        let reach = self.speeds[0] / 2.0 + REST;
        let near = Polishing { reach, is_in_cluster: false, escalation: Escalation::IfSolvable };
        let (slow, polishing) = match effort {
            Effort::Fast => (2e-2, near),
            Effort::Careful => (1e-4, near),
            _ if next == Next::GoOn => return None,
            _ => (1e-3, Polishing { is_in_cluster: true, escalation: Escalation::Once, ..Polishing::SURE }),
        };
        (self.speeds[0] < slow && self.is_on_slice).then_some(polishing)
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
