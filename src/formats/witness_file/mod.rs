//! The witness file: JSON with one point on each line, written and read as a stream.

mod read;
mod scan;
mod slice;
mod write;

pub use read::WitnessFile;
pub use write::{write_witness, write_witness_file};

use num_complex::Complex64;

const FORMAT: &str = "torwit-witness";
const VERSION: u64 = 1;

fn pairs(numbers: &[Complex64]) -> Vec<[f64; 2]> {
    numbers.iter().map(|number| [number.re, number.im]).collect()
}

fn numbers(pairs: Vec<[f64; 2]>) -> Vec<Complex64> {
    pairs.into_iter().map(|[re, im]| Complex64::new(re, im)).collect()
}
