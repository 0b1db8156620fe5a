//! Predictor and corrector in lockstep over the lanes. Each lane has its own τ and step, and takes the next
//! path as soon as its own ends.

use qd::Quad;

use crate::complex::Complex;
use crate::float::Float;
use crate::matrices::Matrices;
use crate::path::{Failure, Start};
use crate::predictor::{ORDER, Predictor, StepLimits};
use crate::real::{MOST_LANES, Real};
use crate::settings::Settings;
use crate::terms::Terms;

/// How often the start may retreat towards τ = -∞ because Newton's method does not converge there.
const MOST_RETREATS: u32 = 4;

/// A path at τ = 0, not yet refined.
pub(crate) struct Arrival {
    /// Real and imaginary parts.
    pub(crate) z: Result<Vec<[Quad; 2]>, Failure>,
    pub(crate) accepted_steps: u32,
    pub(crate) rejected_steps: u32,
}

#[derive(Clone, Copy, Default)]
struct Lane {
    path: Option<usize>,
    /// At the last accepted point.
    tau: f64,
    step: f64,
    accepted_steps: u32,
    rejected_steps: u32,
}

pub(crate) struct Stepper<'a, R: Real> {
    /// For the τ at which a path starts, which is the same in every precision.
    doubles: &'a Matrices<f64>,
    settings: Settings,
    lanes: [Lane; MOST_LANES],
    terms: Terms<'a, R>,
    predictor: Predictor<R>,
    z: Vec<Complex<R>>,
    offsets: Vec<Complex<R>>,
    heights: Vec<R>,
    /// The heights times -τ. Series are in units of -τ, which keeps their terms within the range of singles.
    rates: Vec<R>,
    /// The inverse of how far each term may rise in a step.
    closeness: Vec<R>,
    /// An error in a term matters less the deeper the term lies.
    weights: Vec<R>,
}

impl<'a, R: Real> Stepper<'a, R> {
    #[inline(always)]
    pub(crate) fn new(
        matrices: &'a Matrices<R::Float>,
        doubles: &'a Matrices<f64>,
        settings: Settings,
        zero: R,
    ) -> Self {
        Self {
            doubles,
            settings,
            lanes: [Lane::default(); MOST_LANES],
            terms: Terms::new(matrices, zero),
            predictor: Predictor::new(matrices.unknowns(), matrices.terms(), zero),
            z: vec![Complex::zero(zero); matrices.unknowns()],
            offsets: vec![Complex::zero(zero); matrices.terms()],
            heights: vec![zero; matrices.terms()],
            rates: vec![zero; matrices.terms()],
            closeness: vec![zero; matrices.terms()],
            weights: vec![zero; matrices.terms()],
        }
    }

    #[inline(always)]
    pub(crate) fn follow(mut self, starts: &[&Start]) -> Vec<Arrival> {
        let mut arrivals = Vec::with_capacity(starts.len());
        loop {
            for lane in 0..R::LANES {
                if self.lanes[lane].path.is_none() && arrivals.len() < starts.len() {
                    self.load(lane, arrivals.len(), starts[arrivals.len()]);
                    arrivals.push(Arrival {
                        z: Err(Failure::BadStart),
                        accepted_steps: 0,
                        rejected_steps: 0,
                    });
                }
            }
            if self.lanes.iter().all(|lane| lane.path.is_none()) {
                return arrivals;
            }
            let (accepted, limits) = self.attempt_step();
            for lane in 0..R::LANES {
                let Some(path) = self.lanes[lane].path else { continue };
                let ending = match accepted.get(lane) > 0.0 {
                    true => self.accept(lane, &limits),
                    false => self.reject(lane, starts[path]).map(Err),
                };
                if let Some(z) = ending {
                    let Lane { accepted_steps, rejected_steps, .. } = std::mem::take(&mut self.lanes[lane]);
                    arrivals[path] = Arrival { z, accepted_steps, rejected_steps };
                }
            }
        }
    }

    #[inline(always)]
    fn load(&mut self, lane: usize, path: usize, start: &Start) {
        self.lanes[lane] = Lane {
            path: Some(path),
            tau: self.doubles.tau_at_depth(start, self.settings.start_depth(0)),
            ..Lane::default()
        };
        self.predictor.rest_at(lane, &start.z);
        for (term, (&offset, &height)) in start.offsets.iter().zip(start.heights.iter()).enumerate() {
            self.offsets[term].set(lane, offset);
            self.heights[term].set(lane, height);
        }
    }

    /// Predicts and corrects twice in every lane. Returns a positive number in the lanes that succeeded.
    #[inline(always)]
    fn attempt_step(&mut self) -> (R, StepLimits<R>) {
        let zero = self.terms.zero;
        let (mut step, mut tau) = (zero, zero);
        for (index, lane) in self.lanes[..R::LANES].iter().enumerate() {
            step.set(index, if lane.step > 0.0 { lane.step / -lane.tau } else { 0.0 });
            tau.set(index, lane.tau + lane.step);
        }
        self.predictor.predict(step, &mut self.z);
        for (term, log) in self.terms.logs.iter_mut().enumerate() {
            let offset = self.offsets[term];
            self.rates[term] = self.heights[term] * -tau;
            let base = Complex { re: offset.re - self.rates[term], im: offset.im };
            *log = self.terms.matrices.add_exponents(term, &self.z, base);
        }
        let mut corrections = [zero; 2];
        for (round, correction) in corrections.iter_mut().enumerate() {
            self.terms.evaluate();
            if round == 0 {
                self.weigh_terms();
            }
            // The predictor needs the second factorization: with the first, paths jump far more often.
            self.terms.factor();
            *correction = self.terms.correct(&mut self.z, &self.weights);
        }
        let [first, second] = corrections;
        let allowed = zero
            .splat(R::Float::NOISE.powi(2))
            .plus_product(first, zero.splat(self.settings.contraction.powi(2)));
        let contracts = second.if_less(allowed, zero.splat(1.0), zero);
        let accepted = first.if_less(zero.splat(self.settings.largest_correction.powi(2)), contracts, zero);
        (
            accepted,
            self.predictor.expand(
                &mut self.terms,
                &self.z,
                &self.rates,
                &self.closeness,
                &self.weights,
                accepted,
            ),
        )
    }

    #[inline(always)]
    fn weigh_terms(&mut self) {
        let zero = self.terms.zero;
        let (rise, threshold) =
            (zero.splat(self.settings.rise), self.terms.top - zero.splat(self.settings.dormant_depth));
        for (term, log) in self.terms.logs.iter().enumerate() {
            let closeness = zero.splat(1.0) / rise.max(threshold - log.re);
            let weight = closeness * rise;
            (self.closeness[term], self.weights[term]) = (closeness, weight * weight);
        }
    }

    /// Moves a lane on. Returns its point if the path has ended.
    #[inline(always)]
    fn accept(&mut self, index: usize, limits: &StepLimits<R>) -> Option<Result<Vec<[Quad; 2]>, Failure>> {
        let lane = &mut self.lanes[index];
        lane.tau += lane.step;
        lane.accepted_steps += 1;
        if lane.tau == 0.0 {
            return Some(Ok(self.z.iter().map(|z| [z.re.lane(index), z.im.lane(index)]).collect()));
        }
        let ratio = self.settings.last_taylor_term.powi(2) / limits.last_order.get(index);
        let by_singularity = self.settings.reach / limits.nearness.get(index).sqrt();
        let step =
            rough_root(ratio, 2 * ORDER).min(by_singularity).min(1.0 / limits.urgency.get(index).abs());
        let step = step * -lane.tau;
        self.set_step(index, step).map(Err)
    }

    fn reject(&mut self, index: usize, start: &Start) -> Option<Failure> {
        self.lanes[index].rejected_steps += 1;
        let Lane { step, accepted_steps, rejected_steps, .. } = self.lanes[index];
        if accepted_steps > 0 {
            return self.set_step(index, step / 2.0);
        }
        self.lanes[index].tau = self.doubles.tau_at_depth(start, self.settings.start_depth(rejected_steps));
        (rejected_steps > MOST_RETREATS).then_some(Failure::BadStart)
    }

    /// Shortens `step` so that it ends on a double, and not beyond τ = 0.
    fn set_step(&mut self, index: usize, step: f64) -> Option<Failure> {
        let lane = &mut self.lanes[index];
        lane.step = (lane.tau + step).min(0.0) - lane.tau;
        if lane.step <= 0.0 {
            Some(Failure::Stalled)
        } else {
            (lane.accepted_steps + lane.rejected_steps >= self.settings.most_steps)
                .then_some(Failure::TooManySteps)
        }
    }
}

/// A root of a positive number to within 7%, by dividing its exponent. Unlike `powf` it is the same everywhere.
fn rough_root(value: f64, degree: usize) -> f64 {
    let one = 1f64.to_bits().cast_signed();
    f64::from_bits(((value.abs().to_bits().cast_signed() - one) / degree as i64 + one).cast_unsigned())
}
