//! The integers that a tableau can be made of, from 16-bit lanes to big integers.

use dashu_int::IBig;

/// Lifts lie below 2^`LIFT_BITS`.
pub(super) const LIFT_BITS: u32 = 40;

/// Exact integer arithmetic. [`Entry::limit`] keeps the machine types from overflowing, and the tests run with
/// overflow checks on.
pub(super) trait Number: Clone + Default + Ord + Send + Sync {
    const ZERO: Self;
    const ONE: Self;
    /// A positive divisor, prepared for [`Number::divide_exactly`].
    type Divisor;

    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    fn magnitude(&self) -> Self;
    fn divisor(&self) -> Self::Divisor;
    fn divide_exactly(&self, divisor: &Self::Divisor) -> Self;
    fn to_f32(&self) -> f32;
    fn to_f64(&self) -> f64;
    fn to_big(&self) -> IBig;
    /// The conversions panic on a value that does not fit.
    fn from_big(value: &IBig) -> Self;
    fn to_i128(&self) -> i128;
    fn from_i128(value: i128) -> Self;
}

/// The type of a tableau's barycentric coordinates.
pub(super) trait Entry: Number {
    /// The type of its heights.
    type Wide: Number;
    /// The type of the query point's coordinates.
    type Query: Number;
    /// The largest entry for which one more pivot is certain not to overflow, in a tableau with this many
    /// rows; `None` if there is no limit.
    fn limit(rows: usize) -> Option<Self>;
    fn widened(&self) -> Self::Wide;
    fn to_query(&self) -> Self::Query;
}

macro_rules! machine_number {
    ($($integer:ty),*) => {$(
        impl Number for $integer {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            /// The number of factors 2, and the inverse of the odd part modulo the word size.
            type Divisor = (u32, Self);

            #[inline(always)]
            fn plus(&self, other: &Self) -> Self {
                self + other
            }
            #[inline(always)]
            fn times(&self, other: &Self) -> Self {
                self * other
            }
            #[inline(always)]
            fn negated(&self) -> Self {
                -self
            }
            #[inline(always)]
            fn magnitude(&self) -> Self {
                self.abs()
            }
            #[inline(always)]
            fn divisor(&self) -> Self::Divisor {
                let odd = self >> self.trailing_zeros();
                // An odd number is its own inverse modulo 8, and Newton's iteration doubles the correct bits.
                let improve = |inverse: Self, _| inverse.wrapping_mul((2 as Self).wrapping_sub(odd.wrapping_mul(inverse)));
                (self.trailing_zeros(), (1..Self::BITS.ilog2()).fold(odd, improve))
            }
            #[inline(always)]
            fn divide_exactly(&self, (shift, inverse): &Self::Divisor) -> Self {
                (self >> shift).wrapping_mul(*inverse)
            }
            #[inline(always)]
            fn to_f32(&self) -> f32 {
                *self as f32
            }
            fn to_f64(&self) -> f64 {
                *self as f64
            }
            fn to_big(&self) -> IBig {
                (*self).into()
            }
            fn from_big(value: &IBig) -> Self {
                value.try_into().expect("the value is within the limit")
            }
            #[inline(always)]
            fn to_i128(&self) -> i128 {
                (*self).into()
            }
            #[inline(always)]
            fn from_i128(value: i128) -> Self {
                value.try_into().expect("the value is within the limit")
            }
        }
    )*};
}
machine_number!(i16, i32, i64, i128);

macro_rules! machine_entry {
    ($($entry:ty => $query:ty, $wide:ty;)*) => {$(
        impl Entry for $entry {
            type Wide = $wide;
            type Query = $query;

            // With entries up to B, a pivot forms numbers up to 2B². A height is a sum of rows + 1 entries,
            // each times a lift, which makes that 2B² (rows + 1) 2^LIFT_BITS. A coordinate of the query
            // point is a sum of entries and leads to 3B² rows, which its type then holds as well.
            fn limit(rows: usize) -> Option<Self> {
                let by_wide = (<$wide>::MAX >> LIFT_BITS) / (rows as $wide + 1);
                Some((by_wide.min(Self::MAX.into()) / 2).isqrt() as Self)
            }
            #[inline(always)]
            fn widened(&self) -> $wide {
                (*self).into()
            }
            #[inline(always)]
            fn to_query(&self) -> $query {
                (*self).into()
            }
        }
    )*};
}
machine_entry! {
    i16 => i32, i64;
    i32 => i64, i128;
    i64 => i128, i128;
}

impl Number for IBig {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;
    type Divisor = Self;

    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn negated(&self) -> Self {
        -self
    }
    fn magnitude(&self) -> Self {
        dashu_base::Abs::abs(self)
    }
    fn divisor(&self) -> Self {
        self.clone()
    }
    fn divide_exactly(&self, divisor: &Self) -> Self {
        self / divisor
    }
    fn to_f32(&self) -> f32 {
        Self::to_f32(self).value()
    }
    fn to_f64(&self) -> f64 {
        Self::to_f64(self).value()
    }
    fn to_big(&self) -> IBig {
        self.clone()
    }
    fn from_big(value: &IBig) -> Self {
        value.clone()
    }
    fn to_i128(&self) -> i128 {
        i128::from_big(self)
    }
    fn from_i128(value: i128) -> Self {
        value.into()
    }
}

impl Entry for IBig {
    type Wide = Self;
    type Query = Self;

    fn limit(_rows: usize) -> Option<Self> {
        None
    }
    fn widened(&self) -> Self {
        self.clone()
    }
    fn to_query(&self) -> Self {
        self.clone()
    }
}
