//! Discs in double precision, in loops over lanes that the compiler vectorizes.
//!
//! The processor rounds to nearest throughout. So each operation adds a bound on the rounding error of its centre
//! to the radius, and then enlarges the radius by more than its own rounding can have taken away.

use num_complex::Complex64;

use super::{Discs, Fixed};

const LANES: usize = 8;
/// The largest relative error of one rounding.
const UNIT: f64 = f64::EPSILON / 2.0;
/// More than all underflows of an operation together. Its square is still normal, which keeps arithmetic fast.
const TINY: f64 = 1e-150;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Doubles {
    re: [f64; LANES],
    im: [f64; LANES],
    radius: [f64; LANES],
}

/// At least the exact value of `bound`, if that came from non-negative numbers with at most 12 roundings in a row.
#[inline(always)]
fn outward(bound: f64) -> f64 {
    bound.mul_add(1.0 + 16.0 * UNIT, TINY)
}

/// `value` · 2^`exponent`, exact unless it leaves the range of doubles, for exponents up to 2046.
#[inline(always)]
pub(crate) fn times_power_of_two(value: Complex64, exponent: i32) -> Complex64 {
    let half = (exponent / 2).clamp(-1022, 1023);
    let rest = (exponent - half).clamp(-1022, 1023);
    let power = |exponent: i32| f64::from_bits(((exponent + 1023) as u64) << 52);
    value * power(half) * power(rest)
}

/// `sum + a * b` as a double, and two more that make it exact.
#[inline(always)]
fn exact_plus_product(sum: f64, a: f64, b: f64) -> (f64, [f64; 2]) {
    let product = a * b;
    let high = sum + product;
    let taken = high - sum;
    (high, [(sum - (high - taken)) + (product - taken), a.mul_add(b, -product)])
}

/// Builds a value from the real part, the imaginary part and the radius of each lane.
macro_rules! each_lane {
    ($lane:ident => $parts:expr) => {{
        let mut result = Doubles::default();
        for $lane in 0..LANES {
            (result.re[$lane], result.im[$lane], result.radius[$lane]) = $parts;
        }
        result
    }};
}

impl Doubles {
    /// Between one and √2 times the modulus of the centre, before rounding.
    #[inline(always)]
    fn size(&self, lane: usize) -> f64 {
        self.re[lane].abs() + self.im[lane].abs()
    }

    /// The radius of `self + a * b` in exact arithmetic, before rounding.
    #[inline(always)]
    fn inherited(&self, a: &Self, b: &Self, lane: usize) -> f64 {
        let from_b = a.size(lane).mul_add(b.radius[lane], self.radius[lane]);
        a.radius[lane].mul_add(b.size(lane) + b.radius[lane], from_b)
    }
}

impl Discs for Doubles {
    const LANES: usize = LANES;

    #[inline(always)]
    fn bits(&self) -> usize {
        f64::MANTISSA_DIGITS as usize
    }

    #[inline(always)]
    fn scaled_numbers(&self, mut number: impl FnMut(usize) -> (Complex64, i32)) -> Self {
        each_lane!(lane => {
            let (value, exponent) = number(lane);
            let scaled = times_power_of_two(value, exponent);
            (scaled.re, scaled.im, if exponent <= 2046 || value == Complex64::ZERO { TINY } else { f64::INFINITY })
        })
    }

    #[inline(always)]
    fn constant(&self, value: Complex64) -> Self {
        Self { re: [value.re; LANES], im: [value.im; LANES], radius: [0.0; LANES] }
    }

    #[inline(always)]
    fn about_zero(&self, mut radius: impl FnMut(usize) -> f64) -> Self {
        each_lane!(lane => (0.0, 0.0, radius(lane)))
    }

    fn enclosing(&self, discs: &[Fixed]) -> Self {
        each_lane!(lane => discs.get(lane).map_or((0.0, 0.0, 0.0), |disc| {
            let centre = disc.approximation(0);
            (centre.re, centre.im, outward(disc.radius(0) + Fixed::ROUNDING * centre.l1_norm()))
        }))
    }

    #[inline(always)]
    fn broadcast(&self, lane: usize) -> Self {
        Self { re: [self.re[lane]; LANES], im: [self.im[lane]; LANES], radius: [self.radius[lane]; LANES] }
    }

    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        each_lane!(lane => {
            let (re, im) = (self.re[lane] + other.re[lane], self.im[lane] + other.im[lane]);
            (re, im, outward((re.abs() + im.abs()).mul_add(UNIT, self.radius[lane] + other.radius[lane])))
        })
    }

    /// Each part is rounded twice, and no partial result is larger than the sum of its terms' sizes.
    #[inline(always)]
    fn plus_product(&self, a: &Self, b: &Self) -> Self {
        each_lane!(lane => {
            let re = (-a.im[lane]).mul_add(b.im[lane], a.re[lane].mul_add(b.re[lane], self.re[lane]));
            let im = a.im[lane].mul_add(b.re[lane], a.re[lane].mul_add(b.im[lane], self.im[lane]));
            let terms = a.size(lane).mul_add(b.size(lane), self.size(lane));
            (re, im, outward(terms.mul_add(2.0 * UNIT, self.inherited(a, b, lane))))
        })
    }

    /// The rounding errors are found exactly. Only their sum is rounded, twice in a row for each part.
    #[inline(always)]
    fn split_plus_product(&self, a: &Self, b: &Self) -> (Self, Self) {
        let mut high = Self::default();
        let low = each_lane!(lane => {
            let (re, [re_0, re_1]) = exact_plus_product(self.re[lane], a.re[lane], b.re[lane]);
            let (re, [re_2, re_3]) = exact_plus_product(re, -a.im[lane], b.im[lane]);
            let (im, [im_0, im_1]) = exact_plus_product(self.im[lane], a.re[lane], b.im[lane]);
            let (im, [im_2, im_3]) = exact_plus_product(im, a.im[lane], b.re[lane]);
            (high.re[lane], high.im[lane]) = (re, im);
            let errors = (re_0.abs() + re_1.abs()) + (re_2.abs() + re_3.abs())
                + ((im_0.abs() + im_1.abs()) + (im_2.abs() + im_3.abs()));
            let radius = outward(errors.mul_add(2.0 * UNIT, self.inherited(a, b, lane)));
            ((re_0 + re_1) + (re_2 + re_3), (im_0 + im_1) + (im_2 + im_3), radius)
        });
        (high, low)
    }

    /// The inverse and the product are rounded.
    #[inline(always)]
    fn divided(&self, divisor: u32) -> Self {
        let inverse = 1.0 / f64::from(divisor);
        each_lane!(lane => {
            let radius = outward(self.size(lane).mul_add(2.0 * UNIT, self.radius[lane]) * inverse);
            (self.re[lane] * inverse, self.im[lane] * inverse, radius)
        })
    }

    #[inline(always)]
    fn negated(&self) -> Self {
        each_lane!(lane => (-self.re[lane], -self.im[lane], self.radius[lane]))
    }

    #[inline(always)]
    fn conjugate(&self) -> Self {
        each_lane!(lane => (self.re[lane], -self.im[lane], self.radius[lane]))
    }

    #[inline(always)]
    fn centre(&self) -> Self {
        Self { radius: [0.0; LANES], ..*self }
    }

    #[inline(always)]
    fn spread(&self) -> Self {
        Self { radius: self.radius, ..Self::default() }
    }

    #[inline(always)]
    fn rough_inverse(&self) -> Self {
        each_lane!(lane => {
            let scale = 1.0 / (self.re[lane] * self.re[lane] + self.im[lane] * self.im[lane]);
            (self.re[lane] * scale, -self.im[lane] * scale, 0.0)
        })
    }

    #[inline(always)]
    fn approximation(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    fn radius(&self, lane: usize) -> f64 {
        self.radius[lane]
    }

    #[inline(always)]
    fn magnitude(&self, lane: usize) -> f64 {
        outward(self.size(lane) + self.radius[lane])
    }
}
