//! The clock and the peak floating-point rate of one core. A virtual machine may have no counters, so both are timed.

use std::hint::black_box;
use std::time::Instant;

use pulp::{Arch, Simd, WithSimd};

const ROUNDS: u64 = 20_000_000;

/// The best of several tries, as other work can only slow one down.
fn best_rate(work: impl Fn() -> u64) -> f64 {
    let rate = |_| {
        let start = Instant::now();
        work() as f64 / start.elapsed().as_secs_f64()
    };
    (0..5).map(rate).fold(0.0, f64::max)
}

/// From a chain of rotations and exclusive ors, each of which takes one cycle and waits for the last.
pub fn cycles_per_second() -> f64 {
    best_rate(|| {
        let (mut value, key) = black_box((1u64, 3u64));
        for _ in 0..ROUNDS {
            for _ in 0..4 {
                value = value.rotate_left(7) ^ key;
                value = value.rotate_left(5).wrapping_add(key);
            }
        }
        black_box(value);
        16 * ROUNDS
    })
}

/// In singles, from independent fused multiply-adds, enough of them to fill every pipeline.
pub fn peak_flops() -> f64 {
    struct Fused;
    impl WithSimd for Fused {
        type Output = u64;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> u64 {
            let (mut sums, half) = black_box(([simd.splat_f32s(1.0); 12], simd.splat_f32s(0.5)));
            for _ in 0..ROUNDS {
                for sum in &mut sums {
                    *sum = simd.mul_add_f32s(*sum, half, half);
                }
            }
            black_box(sums);
            2 * 12 * S::F32_LANES as u64 * ROUNDS
        }
    }
    best_rate(|| Arch::new().dispatch(Fused))
}
