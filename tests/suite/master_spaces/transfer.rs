//! The degree of W(m, k) by a transfer matrix, which shares no code with the solver: it lists no matchings, and has
//! no determinants, primes or automorphisms.
//!
//! The arborescences for a matching A are a cofactor of 3·A − (the graph's matrix). Expanded over permutations B, the
//! sum over A is a sum over *pairs* of matchings of sign(A) sign(B) times a factor for each black vertex: 2 where A
//! and B agree and −1 where they differ, or at the root 1 and 0. That is summed one black vertex at a time.

use std::collections::HashMap;

/// One of the three edges at a black vertex, from one set of covered white vertices to the next.
struct Step {
    from: usize,
    to: usize,
    direction: usize,
    is_odd: bool,
}

/// The matchings in which just the vertices `seam` of the first ring reach back to the last ring.
struct Sweep {
    m: usize,
    k: usize,
    seam: usize,
    /// For each black vertex: the sets that were met before it, each with its number if it can be completed.
    numbers: Vec<HashMap<u128, Option<usize>>>,
    widths: Vec<usize>,
    steps: Vec<Vec<Step>>,
}

impl Sweep {
    fn new(m: usize, k: usize, seam: usize) -> Option<Self> {
        let (sites, steps) = (m * k, (0..m * k).map(|_| Vec::new()).collect());
        let mut sweep =
            Self { m, k, seam, numbers: vec![HashMap::new(); sites], widths: vec![0; sites], steps };
        sweep.widths.push(1);
        sweep.number(0, 0).map(|_| sweep)
    }

    fn number(&mut self, black: usize, covered: u128) -> Option<usize> {
        let (m, k) = (self.m, self.k);
        if black == m * k {
            return Some(0);
        }
        if let Some(&known) = self.numbers[black].get(&covered) {
            return known;
        }
        let (ring, place) = (black / m, black % m);
        let behind = (ring + k - 1) % k * m + place;
        let from = self.widths[black];
        let mut number = None;
        for (direction, white) in [behind, black, ring * m + (place + 1) % m].into_iter().enumerate() {
            let next = covered | 1 << white;
            let is_allowed = match ring {
                0 => (direction == 0) == (self.seam >> place & 1 == 1),
                _ => next >> behind & 1 == 1,
            };
            if next != covered
                && is_allowed
                && let Some(to) = self.number(black + 1, next)
            {
                self.steps[black].push(Step {
                    from,
                    to,
                    direction,
                    is_odd: (covered >> white).count_ones() % 2 == 1,
                });
                (number, self.widths[black]) = (Some(from), from + 1);
            }
        }
        self.numbers[black].insert(covered, number);
        number
    }
}

fn sum_over_pairs(first: &Sweep, second: &Sweep) -> i128 {
    let (mut sums, mut next) = (vec![1i128], Vec::new());
    for black in 0..first.steps.len() {
        let [width, next_width] = [second.widths[black], second.widths[black + 1]];
        next.clear();
        next.resize(first.widths[black + 1] * next_width, 0i128);
        for a in &first.steps[black] {
            let (row, next_row) = (&sums[a.from * width..], &mut next[a.to * next_width..]);
            for b in &second.steps[black] {
                let sum = row[b.from];
                let term = match (black, a.direction == b.direction) {
                    (0, agree) => i128::from(agree),
                    (_, true) => sum.strict_add(sum),
                    (_, false) => sum.strict_neg(),
                };
                next_row[b.to] =
                    next_row[b.to].strict_add(if a.is_odd == b.is_odd { term } else { term.strict_neg() });
            }
        }
        std::mem::swap(&mut sums, &mut next);
    }
    sums[0]
}

/// The time grows about 14-fold with each step of m, and in proportion to k.
pub fn degree(m: usize, k: usize) -> i128 {
    let sweeps: Vec<Sweep> = (0..1 << m).filter_map(|seam| Sweep::new(m, k, seam)).collect();
    let mut total = 0i128;
    for (index, first) in sweeps.iter().enumerate() {
        total = total.strict_add(sum_over_pairs(first, first));
        for second in &sweeps[..index] {
            total = total.strict_add(sum_over_pairs(first, second).strict_mul(2));
        }
    }
    assert_eq!(total % 3, 0);
    total / 3
}
