//! Limits on input, far above real use, so that no text can exhaust the stack, the memory or the user.

pub(super) const MOST_BYTES: u64 = 256 << 20;
pub(super) const MOST_NESTING: usize = 200;
/// Of a numerator, a denominator or an exponent.
pub(super) const MOST_DIGITS: usize = 20_000;
pub(super) const MOST_BITS: usize = MOST_DIGITS * 10 / 3;
/// Work spent on expanding products and powers, in machine words of the terms produced: this much, and
/// [`EXPANSION_PER_BYTE`] more for each byte of input.
pub(super) const MOST_EXPANSION: usize = 5_000_000;
pub(super) const EXPANSION_PER_BYTE: usize = 32;
