//! Tells new points from those seen before, without keeping the points.
//!
//! A fingerprint is three random linear forms in each coordinate's phase and damped log modulus. None changes
//! by more than the largest relative change of a coordinate. So points whose fingerprints differ by more than
//! their errors are certainly distinct, and only those are counted as distinct.

use std::collections::BTreeSet;

use rand::RngExt;
use torwit_tracker::{Endpoint, Polar};

use crate::options::Purpose;

/// The forms lie between -1 and 1, and are stored in units of 1 / `SCALE`.
const SCALE: f64 = (1 << 30) as f64;
/// A hundred times what an endpoint may be off by.
const SEPARATION: i32 = (100.0 * Endpoint::ACCURACY * SCALE) as i32;

pub(super) type Fingerprint = [i32; 3];

/// For each term, the weights of its three features in each form.
pub(super) struct Forms(Vec<[[f64; 3]; 3]>);

impl Forms {
    pub(super) fn new(terms: usize, seed: u64) -> Self {
        let mut generator = Purpose::Fingerprint.generator(seed, 0);
        let bound = 1.0 / (3 * terms) as f64;
        Self(
            (0..terms)
                .map(|_| [[(); 3]; 3].map(|form| form.map(|()| generator.random_range(-bound..bound))))
                .collect(),
        )
    }

    pub(super) fn fingerprint(&self, terms: &[Polar]) -> Fingerprint {
        let mut sums = [0.0; 3];
        for (term, forms) in terms.iter().zip(&self.0) {
            let damped = term.log_modulus / (1.0 + term.log_modulus.abs());
            for (sum, weights) in sums.iter_mut().zip(forms) {
                *sum += weights[0] * term.phase.re + weights[1] * term.phase.im + weights[2] * damped;
            }
        }
        sums.map(|sum| (sum * SCALE) as i32)
    }
}

/// The fingerprints of one component's points, sorted, each with the path that found it first.
#[derive(Default)]
pub(super) struct Seen(BTreeSet<(Fingerprint, u64)>);

impl Seen {
    pub(super) fn count(&self) -> u64 {
        self.0.len() as u64
    }

    /// Adds a point, or else returns the path that ended there before.
    pub(super) fn insert(&mut self, fingerprint: Fingerprint, path: u64) -> Result<(), u64> {
        let from = |offset: i32| ([fingerprint[0] + offset, i32::MIN, i32::MIN], 0);
        let is_close = |other: &Fingerprint| {
            other.iter().zip(&fingerprint).all(|(a, b)| a.abs_diff(*b) <= SEPARATION.cast_unsigned())
        };
        if let Some((_, earlier)) =
            self.0.range(from(-SEPARATION)..from(SEPARATION + 1)).find(|(other, _)| is_close(other))
        {
            return Err(*earlier);
        }
        self.0.insert((fingerprint, path));
        Ok(())
    }
}
