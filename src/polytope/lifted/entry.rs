//! The wider integers that a tableau needs for its heights and its query point.

use dashu_int::IBig;

use crate::polytope::lane::Lane;

/// Lifts lie below 2^`LIFT_BITS`.
pub(in crate::polytope) const LIFT_BITS: u32 = 40;

/// The type of a tableau's barycentric coordinates.
pub(super) trait Entry: Lane {
    /// The type of its heights.
    type Wide: Lane + From<Self>;
    /// The type of the query point's coordinates.
    type Query: Lane + From<Self>;

    /// The [limit](Lane::limit) for a tableau with this many rows, whose heights must not overflow either.
    ///
    /// A height is a sum of rows + 1 entries, each times a lift. So with entries up to B, a pivot forms numbers up to
    /// 2B² (rows + 1) 2^LIFT_BITS. A coordinate of the query point leads to 3B² rows, which its type then holds as well.
    fn limit_for(rows: usize) -> Option<Self> {
        let own = Self::limit()?;
        let half_of_wide = (1i128 << (8 * size_of::<Self::Wide>() - 2)) - 1;
        let by_heights = ((half_of_wide >> LIFT_BITS) / (rows as i128 + 1)).isqrt();
        Some(Self::from_i128(own.to_i128().min(by_heights)))
    }

    #[inline(always)]
    fn widened(&self) -> Self::Wide {
        self.clone().into()
    }

    #[inline(always)]
    fn to_query(&self) -> Self::Query {
        self.clone().into()
    }
}

macro_rules! entries {
    ($($entry:ty => $query:ty, $wide:ty;)*) => {$(
        impl Entry for $entry {
            type Wide = $wide;
            type Query = $query;
        }
    )*};
}
entries! {
    i16 => i32, i64;
    i32 => i64, i128;
    i64 => i128, i128;
    IBig => IBig, IBig;
}
