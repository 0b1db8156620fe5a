//! The integers of a table, and its rank-one update.

use dashu_int::IBig;

pub(super) trait Lane: Clone + Ord + Send + Sync + 'static {
    const ZERO: Self;
    const MINUS_ONE: Self;
    const LANE_NUMBERS: [Self::Index; 32];
    /// A column's number, as wide as an entry so that the two share vector masks.
    type Index: Copy + Ord + Default + Send + Sync;
    /// Holds the volumes of all cells that one call finds.
    type Total: Default + std::ops::AddAssign + Into<IBig>;
    /// A divisor, prepared for [`Lane::update`].
    type Divisor: Clone + Send;
    const MOST_COLUMNS: usize;

    /// The largest entry for which one more pivot is certain not to overflow, as it forms numbers up to twice
    /// its square; `None` if there is no limit.
    fn limit() -> Option<Self>;
    fn index(column: usize) -> Self::Index;
    fn column(index: Self::Index) -> usize;
    fn negated(&self) -> Self;
    /// It wraps, which happens only in sums that are thrown away with a table that passed the limit.
    fn minus(&self, other: &Self) -> Self;
    fn to_total(&self) -> Self::Total;
    fn to_count(&self) -> u32;
    fn to_big(&self) -> IBig;
    /// Panics on a value that does not fit.
    fn from_big(value: &IBig) -> Self;
    fn divisor(&self) -> Self::Divisor;
    /// The form in which a factor enters [`Lane::update`].
    fn prepared(&self, divisor: &Self::Divisor) -> Self;
    /// (`old` · `scale` + `multiplier` · `direction`) / `divisor`, which must be exact, with `scale` and
    /// `direction` prepared.
    fn update(old: &Self, scale: &Self, multiplier: &Self, direction: &Self, divisor: &Self::Divisor)
    -> Self;
    /// The same where the scale and the divisor are 1.
    fn plain_update(old: &Self, multiplier: &Self, direction: &Self) -> Self;
    fn is_one(&self) -> bool;
}

macro_rules! lane_numbers {
    () => {
        [
            0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26,
            27, 28, 29, 30, 31,
        ]
    };
}

macro_rules! machine_lane {
    ($($lane:ty: $index:ty, $total:ty;)*) => {$(
        impl Lane for $lane {
            const ZERO: Self = 0;
            const MINUS_ONE: Self = -1;
            const LANE_NUMBERS: [$index; 32] = lane_numbers!();
            type Index = $index;
            type Total = $total;
            /// The number of factors 2, and the inverse of the odd part modulo the word size.
            type Divisor = (u32, Self);
            const MOST_COLUMNS: usize = <$index>::MAX as usize;

            #[inline(always)]
            fn limit() -> Option<Self> {
                Some(const { (Self::MAX / 2).isqrt() })
            }
            #[inline(always)]
            fn index(column: usize) -> $index {
                column as $index
            }
            #[inline(always)]
            fn column(index: $index) -> usize {
                index as usize
            }
            #[inline(always)]
            fn negated(&self) -> Self {
                -self
            }
            #[inline(always)]
            fn minus(&self, other: &Self) -> Self {
                self.wrapping_sub(*other)
            }
            #[inline(always)]
            fn to_total(&self) -> $total {
                (*self).into()
            }
            #[inline(always)]
            fn to_count(&self) -> u32 {
                *self as u32
            }
            fn to_big(&self) -> IBig {
                (*self).into()
            }
            fn from_big(value: &IBig) -> Self {
                value.try_into().expect("the value is within the limit")
            }
            #[inline(always)]
            fn divisor(&self) -> Self::Divisor {
                let odd = self >> self.trailing_zeros();
                // This is the inverse modulo 32, and Newton's iteration doubles the correct bits.
                let first = odd.wrapping_mul(3) ^ 2;
                let improve = |inverse: Self, _| inverse.wrapping_mul((2 as Self).wrapping_sub(odd.wrapping_mul(inverse)));
                (self.trailing_zeros(), (2..Self::BITS.ilog2()).fold(first, improve))
            }
            #[inline(always)]
            fn prepared(&self, (_, inverse): &Self::Divisor) -> Self {
                self.wrapping_mul(*inverse)
            }
            /// The products wrap, but their sum is the result times a power of two, which the limit lets fit.
            #[inline(always)]
            fn update(old: &Self, scale: &Self, multiplier: &Self, direction: &Self, (shift, _): &Self::Divisor) -> Self {
                old.wrapping_mul(*scale).wrapping_add(multiplier.wrapping_mul(*direction)) >> shift
            }
            #[inline(always)]
            fn plain_update(old: &Self, multiplier: &Self, direction: &Self) -> Self {
                old + multiplier * direction
            }
            #[inline(always)]
            fn is_one(&self) -> bool {
                *self == 1
            }
        }
    )*};
}
machine_lane! {
    i16: u16, i64;
    i32: u32, i128;
    i64: u64, i128;
    i128: u32, i128;
}

impl Lane for IBig {
    const ZERO: Self = Self::ZERO;
    const MINUS_ONE: Self = Self::NEG_ONE;
    const LANE_NUMBERS: [usize; 32] = lane_numbers!();
    type Index = usize;
    type Total = Self;
    type Divisor = Self;
    const MOST_COLUMNS: usize = usize::MAX;

    fn limit() -> Option<Self> {
        None
    }
    fn index(column: usize) -> usize {
        column
    }
    fn column(index: usize) -> usize {
        index
    }
    fn negated(&self) -> Self {
        -self
    }
    fn minus(&self, other: &Self) -> Self {
        self - other
    }
    fn to_total(&self) -> Self {
        self.clone()
    }
    fn to_count(&self) -> u32 {
        self.try_into().expect("a strip has few rows")
    }
    fn to_big(&self) -> IBig {
        self.clone()
    }
    fn from_big(value: &IBig) -> Self {
        value.clone()
    }
    fn divisor(&self) -> Self {
        self.clone()
    }
    fn prepared(&self, _: &Self) -> Self {
        self.clone()
    }
    fn update(old: &Self, scale: &Self, multiplier: &Self, direction: &Self, divisor: &Self) -> Self {
        (old * scale + multiplier * direction) / divisor
    }
    fn plain_update(old: &Self, multiplier: &Self, direction: &Self) -> Self {
        old + multiplier * direction
    }
    fn is_one(&self) -> bool {
        Self::is_one(self)
    }
}
