//! Limits on input, far above real use, so that no text can exhaust the stack, the memory or the user.

pub(super) const MOST_BYTES: u64 = 256 << 20;
pub(super) const MOST_NESTING: usize = 200;
/// As many as the largest master space has.
pub(super) const MOST_VARIABLES: usize = 3_000_000;
/// Of the variables of a range, or the rows or columns of a header, which take no text of their own: this
/// many, and one more for each byte of input.
pub(super) const MOST_IMPLIED: usize = 100_000;
/// Of a numerator, a denominator or an exponent.
pub(super) const MOST_DIGITS: usize = 20_000;
pub(super) const MOST_BITS: usize = MOST_DIGITS * 10 / 3;
/// Of the irrational factors of one coefficient, those inside sums and roots included.
pub(super) const MOST_FACTORS: usize = 1000;
/// Of sums, roots and exponentials inside each other.
pub(super) const MOST_CONSTANT_DEPTH: usize = 8;
/// Of the exponent of such a factor.
pub(super) const MOST_EXPONENT_BITS: usize = 256;
/// Of the rows of a determinant.
pub(super) const MOST_MINOR_SIZE: usize = 8;
/// Work spent on expanding products and powers, in machine words of the terms produced: this much, and
/// [`EXPANSION_PER_BYTE`] more for each byte of input.
pub(super) const MOST_EXPANSION: usize = 5_000_000;
pub(super) const EXPANSION_PER_BYTE: usize = 32;

/// Refuses a `count` of things that an input of this length only announces.
pub(super) fn admit_implied(count: usize, things: &str, input_bytes: usize) -> Result<(), String> {
    let limit = (MOST_IMPLIED + input_bytes).min(MOST_VARIABLES);
    if count <= limit {
        return Ok(());
    }
    Err(format!("this passes the limit of {limit} {things} for an input of this size"))
}
