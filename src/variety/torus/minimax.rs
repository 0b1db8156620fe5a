//! Whether B w = g has a solution in which every relative change |exp(wⱼ) − 1| is within a tolerance.
//!
//! The allowed wⱼ form a convex set K. So either there is such a w, or there is a y for which Re ⟨y, g⟩ passes the
//! largest Re ⟨Bᵀy, w⟩ over Kⁿ. Lawson's iteration tends to both: it solves weighted least squares, and multiplies each
//! weight by the size of its change. Either answer is checked by itself, so the iteration need not be trusted.

use num_complex::Complex64;

use crate::arithmetic::interval::larger;
use crate::lattice::{FloatRows, SparseVector};

const MOST_REFINEMENTS: usize = 8;
/// The two bounds close at least about as fast as the inverse of the number of rounds.
const MOST_ROUNDS: usize = 20_000;
/// A large system gets fewer rounds: this many over its variables.
const MOST_WORK: usize = 10_000_000;
/// Beside a largest weight of 1. Smaller weights would ruin the condition of the least squares.
const LEAST_WEIGHT: f64 = 1e-8;
/// Relative to the sizes of its terms, more than the rounding error of the test of a y.
const MARGIN: f64 = 1e-11;

pub(super) enum Reach {
    /// With the largest relative change of a solution.
    Within(f64),
    /// With about the least tolerance that would do.
    Beyond(f64),
    Unknown,
}

pub(super) struct Minimax {
    matrix: FloatRows,
    width: usize,
    /// The sum of the sizes of each row's entries.
    lengths: Vec<f64>,
}

impl Minimax {
    /// The rows must be linearly independent.
    pub(super) fn new(rows: &[SparseVector], width: usize) -> Self {
        let lengths = rows.iter().map(SparseVector::length).collect();
        Self { matrix: FloatRows::new(rows, width), width, lengths }
    }

    pub(super) fn longest_row(&self) -> f64 {
        self.lengths.iter().copied().fold(0.0, f64::max)
    }

    /// A size that some |wⱼ| reaches in every solution, by one row alone.
    pub(super) fn least(&self, gaps: &[Complex64]) -> f64 {
        gaps.iter().zip(&self.lengths).map(|(gap, length)| gap.norm() / length).fold(0.0, f64::max)
    }

    /// The tolerance must be below 1.
    pub(super) fn reach(&self, gaps: &[Complex64], tolerance: f64) -> Reach {
        let mut change = self.completed(vec![Complex64::ZERO; self.width], gaps);
        let (mut weights, mut multipliers) = (vec![1.0; self.width], None::<Vec<Complex64>>);
        // Far from the set a relative change says little, so the estimate is that of the logarithms.
        let mut estimate = f64::INFINITY;
        for _ in 0..MOST_ROUNDS.min(16 + MOST_WORK / self.width.max(1)) {
            let relative: Vec<Complex64> = change.iter().map(|&w| exp_m1(w)).collect();
            let largest = largest_modulus(&relative);
            if largest <= tolerance {
                return Reach::Within(largest);
            }
            estimate = estimate.min(largest_modulus(&change));
            if self.least(gaps) > longest_step(tolerance)
                || multipliers.is_some_and(|y| self.separates(&y, gaps, tolerance))
            {
                let estimate = if estimate.is_finite() { estimate } else { self.least(gaps) };
                return Reach::Beyond(estimate.max(tolerance.next_up()));
            }
            if !largest.is_finite() {
                break;
            }
            weights.iter_mut().zip(&relative).for_each(|(weight, u)| *weight *= u.norm() / largest);
            let heaviest = weights.iter().copied().fold(0.0, f64::max);
            weights.iter_mut().for_each(|weight| *weight = (*weight / heaviest).max(LEAST_WEIGHT));
            let (next, y) = self.weighted_step(&relative, &weights, gaps, tolerance);
            (change, multipliers) = (self.completed(next, gaps), Some(y));
        }
        Reach::Unknown
    }

    /// The solution with the least weighted sum of squared relative changes, and its Lagrange multipliers. The changes
    /// are linearized about the last ones, cut to the tolerance.
    fn weighted_step(
        &self,
        relative: &[Complex64],
        weights: &[f64],
        gaps: &[Complex64],
        tolerance: f64,
    ) -> (Vec<Complex64>, Vec<Complex64>) {
        // Near log(1 + u), exp(w) − 1 is (1 + u) (w − centre).
        let linearized = |(u, weight): (&Complex64, &f64)| {
            let u = u * (tolerance / u.norm()).min(1.0);
            (ln_1p(u) - u / (1.0 + u), 1.0 / ((1.0 + u).norm() * weight.sqrt()))
        };
        let (centres, scales): (Vec<Complex64>, Vec<f64>) =
            relative.iter().zip(weights).map(linearized).unzip();
        let (scaled, norms) = self.matrix.equilibrated(&scales);
        let over_norms = |values: Vec<Complex64>| -> Vec<Complex64> {
            values.iter().zip(&norms).map(|(value, norm)| value / norm).collect()
        };
        let target = over_norms(self.residual(&centres, gaps));
        let solution = by_parts(&target, |part| scaled.solve_gram(part));
        let steps = by_parts(&solution, |part| scaled.combine(part));
        let change =
            centres.iter().zip(steps).zip(&scales).map(|((centre, step), scale)| centre + step * scale);
        (change.collect(), over_norms(solution))
    }

    fn residual(&self, change: &[Complex64], gaps: &[Complex64]) -> Vec<Complex64> {
        gaps.iter()
            .zip(by_parts(change, |part| self.matrix.times(part)))
            .map(|(gap, closed)| gap - closed)
            .collect()
    }

    /// The solution that is nearest to `change`, which is NaN if it was not found.
    fn completed(&self, mut change: Vec<Complex64>, gaps: &[Complex64]) -> Vec<Complex64> {
        let goal = 1e-9 * self.least(gaps);
        for _ in 0..=MOST_REFINEMENTS {
            let rest = self.residual(&change, gaps);
            if rest.iter().zip(&self.lengths).all(|(rest, length)| rest.l1_norm() <= goal * length) {
                return change;
            }
            let more = by_parts(&rest, |part| self.matrix.combine(&self.matrix.solve_gram(part)));
            change.iter_mut().zip(more).for_each(|(change, more)| *change += more);
        }
        vec![f64::NAN.into(); self.width]
    }

    /// Whether the combination `y` of the equations asks for more than any allowed change gives.
    fn separates(&self, y: &[Complex64], gaps: &[Complex64], tolerance: f64) -> bool {
        let asked: f64 = y.iter().zip(gaps).map(|(y, gap)| (y.conj() * gap).re).sum();
        let directions = by_parts(y, |part| self.matrix.combine(part));
        let given: f64 = directions.iter().map(|&c| (c.conj() * furthest_step(c, tolerance)).re).sum();
        let size = |((y, gap), length): ((&Complex64, &Complex64), &f64)| {
            y.l1_norm() * (gap.l1_norm() + length * longest_step(tolerance))
        };
        asked > given + MARGIN * y.iter().zip(gaps).zip(&self.lengths).map(size).sum::<f64>()
    }
}

/// The largest |w| in K.
pub(super) fn longest_step(tolerance: f64) -> f64 {
    -(-tolerance).ln_1p()
}

/// The point of K that lies furthest in a direction. At w = log(1 + u) the normal of K is v = u / (1 + u).
fn furthest_step(direction: Complex64, tolerance: f64) -> Complex64 {
    if direction == Complex64::ZERO {
        return direction;
    }
    let unit = direction / direction.norm();
    let length = tolerance / (tolerance * unit.re + (1.0 - (tolerance * unit.im).powi(2)).sqrt());
    -ln_1p(-length * unit)
}

fn largest_modulus(values: &[Complex64]) -> f64 {
    values.iter().map(|value| value.norm()).fold(0.0, larger)
}

/// A real linear map, applied to complex numbers.
fn by_parts(values: &[Complex64], map: impl Fn(&[f64]) -> Vec<f64>) -> Vec<Complex64> {
    let image = |part: fn(&Complex64) -> f64| map(&values.iter().map(part).collect::<Vec<_>>());
    image(|value| value.re)
        .into_iter()
        .zip(image(|value| value.im))
        .map(|(re, im)| Complex64::new(re, im))
        .collect()
}

/// exp(w) − 1, without cancellation.
fn exp_m1(w: Complex64) -> Complex64 {
    let (growth, (sin, cos)) = (w.re.exp_m1(), (w.im / 2.0).sin_cos());
    growth + Complex64::new(-sin, cos) * (2.0 * sin * (1.0 + growth))
}

/// log(1 + u), without cancellation.
fn ln_1p(u: Complex64) -> Complex64 {
    Complex64::new((2.0 * u.re + u.norm_sqr()).ln_1p() / 2.0, u.im.atan2(1.0 + u.re))
}

#[cfg(test)]
mod tests {
    use dashu_int::IBig;
    use rand::RngExt;

    use super::*;
    use crate::arithmetic::{Purpose, random_unit};
    use crate::lattice::Smith;

    #[test]
    fn no_allowed_change_lies_further_than_the_furthest() {
        let circle =
            || (0..1000).map(|step| Complex64::cis(f64::from(step) * std::f64::consts::TAU / 1000.0));
        for direction in circle().step_by(37) {
            let extent = |w: Complex64| (direction.conj() * w).re;
            let by_search = circle().map(|u| extent((1.0 + 0.6 * u).ln())).fold(0.0, f64::max);
            assert!((-1e-12..1e-4).contains(&(extent(furthest_step(direction, 0.6)) - by_search)));
        }
    }

    /// A change that lies furthest along some Bᵀy is the least one that closes its gaps.
    #[test]
    fn planted_optima_are_told_from_a_thousandth_more_and_less() {
        for seed in 0..300 {
            let mut generator = Purpose::Sampling.generator(seed, 0);
            let (optimum, is_real) = ([1e-8, 1e-3, 0.3][seed as usize % 3], seed % 2 == 0);
            let width = generator.random_range(2..12);
            let height = generator.random_range(1..width);
            let mut row =
                || (0..width).map(|at| (at, IBig::from(generator.random_range(-7..=7) / 3))).collect();
            let rows: Vec<SparseVector> = (0..height).map(|_| row()).collect();
            if !Smith::new(rows.clone(), width).relations().is_empty() {
                continue;
            }
            let minimax = Minimax::new(&rows, width);
            let mut draw = |size: f64| match random_unit(&mut generator) * size {
                value if is_real => value.re.into(),
                value => value,
            };
            let y: Vec<Complex64> =
                (0..height).map(|row| draw(if row % 3 == 2 { 0.0 } else { 1.0 })).collect();
            let step = |c| if c == Complex64::ZERO { draw(0.6 * optimum) } else { furthest_step(c, optimum) };
            let change: Vec<_> =
                by_parts(&y, |part| minimax.matrix.combine(part)).into_iter().map(step).collect();
            let gaps = by_parts(&change, |part| minimax.matrix.times(part));
            let above = minimax.reach(&gaps, 1.001 * optimum);
            assert!(matches!(above, Reach::Within(found) if found > 0.999_999 * optimum), "{seed}");
            assert!(matches!(minimax.reach(&gaps, 0.999 * optimum), Reach::Beyond(_)), "{seed}");
        }
    }
}
