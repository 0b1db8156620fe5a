//! Arithmetic modulo word-sized primes, on several numbers at once, and the way back to an integer.
//!
//! A residue x is held as a number below 2p that is x · 2³² modulo p (Montgomery's form). Since p < 2²⁹, a sum of two
//! products is below 8p² < 2³² p, so it fits in 64 bits and one reduction brings it below 2p again.

use dashu_int::UBig;

pub(super) const LANES: usize = 8;
/// Every prime is below this.
pub(super) const PRIME_LIMIT: u32 = 1 << 29;

/// Residues in the low halves of 64-bit words, where vector multiplications take them from.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Residues(pub(super) [u64; LANES]);

impl Residues {
    #[inline(always)]
    pub(super) fn splat(value: u64) -> Self {
        Self([value; LANES])
    }

    /// `matched` in the lanes where `self` is `edge`, and `unmatched` in the others.
    #[inline(always)]
    pub(super) fn select(&self, edge: usize, [unmatched, matched]: [u64; 2]) -> Self {
        let mut chosen = *self;
        for lane in &mut chosen.0 {
            *lane = if *lane == edge as u64 { matched } else { unmatched };
        }
        chosen
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) prime: u32,
    /// −1/p modulo 2³².
    reducer: u32,
    pub(super) one: u64,
}

/// The product of the low halves.
#[inline(always)]
fn widening(a: u64, b: u64) -> u64 {
    u64::from(a as u32).wrapping_mul(u64::from(b as u32))
}

impl Field {
    /// The largest primes below `limit`, as many as it takes for their product to pass `bound`.
    pub(super) fn enough_for(bound: &UBig, limit: u32) -> Vec<Self> {
        let is_prime = |&odd: &u32| (3..=odd.isqrt()).step_by(2).all(|divisor| odd % divisor != 0);
        let mut primes = (1..limit / 2).rev().map(|half| 2 * half + 1).filter(is_prime);
        let (mut fields, mut product) = (Vec::new(), UBig::ONE);
        while product <= *bound {
            let prime = primes.next().expect("the primes hold more bits than any graph in memory needs");
            // Newton's iteration doubles the correct bits, and an odd number is its own inverse modulo 8.
            let improve =
                |inverse: u32, _| inverse.wrapping_mul(2u32.wrapping_sub(prime.wrapping_mul(inverse)));
            let reducer = (0..4).fold(prime, improve).wrapping_neg();
            fields.push(Self { prime, reducer, one: (1 << 32) % u64::from(prime) });
            product *= prime;
        }
        fields
    }

    /// The form in which a number below 2³² is held.
    #[inline(always)]
    pub(super) fn residue(self, number: u64) -> u64 {
        (number << 32) % u64::from(self.prime)
    }

    #[inline(always)]
    fn reduce(self, wide: u64) -> u64 {
        wide.wrapping_add(widening(widening(wide, self.reducer.into()), self.prime.into())) >> 32
    }

    #[inline(always)]
    pub(super) fn is_zero(self, value: u64) -> bool {
        (value == 0) | (value == u64::from(self.prime))
    }

    #[inline(always)]
    pub(super) fn negative(self, value: u64) -> u64 {
        if value == 0 { 0 } else { (2 * u64::from(self.prime)).wrapping_sub(value) }
    }

    /// a b + c d.
    #[inline(always)]
    pub(super) fn dot(self, a: &Residues, b: &Residues, c: &Residues, d: &Residues) -> Residues {
        let mut result = Residues::default();
        for (lane, result) in result.0.iter_mut().enumerate() {
            *result =
                self.reduce(widening(a.0[lane], b.0[lane]).wrapping_add(widening(c.0[lane], d.0[lane])));
        }
        result
    }

    #[inline(always)]
    pub(super) fn product(self, a: &Residues, b: &Residues) -> Residues {
        self.dot(a, b, &Residues::default(), &Residues::default())
    }

    /// By Fermat's little theorem.
    pub(super) fn inverse(self, value: u64) -> u64 {
        assert!(!self.is_zero(value), "only pivots are inverted");
        (0..u32::BITS).rev().fold(self.one, |power, bit| {
            let factor = if (self.prime - 2) >> bit & 1 == 1 { value } else { self.one };
            self.reduce(self.reduce(power * power) * factor)
        })
    }

    /// The quotient as an ordinary number below p.
    pub(super) fn quotient(self, numerator: u64, denominator: u64) -> u64 {
        self.reduce(self.reduce(numerator * self.inverse(denominator))) % u64::from(self.prime)
    }
}

/// The least absolute value of an integer with these ordinary remainders, by the Chinese remainder theorem.
pub(super) fn least_magnitude(remainders: impl Iterator<Item = (Field, u64)>) -> UBig {
    let (mut value, mut modulus) = (UBig::ZERO, UBig::ONE);
    for (field, remainder) in remainders {
        let prime = u64::from(field.prime);
        let missing = (remainder + prime - &value % prime) % prime;
        value += &modulus * field.quotient(field.residue(missing), field.residue(&modulus % prime));
        modulus *= prime;
    }
    (modulus - &value).min(value)
}
