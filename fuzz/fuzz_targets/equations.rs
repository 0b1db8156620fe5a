//! The formats that list polynomials.

#![no_main]

use torwit::Format::{Bertini, Native, Phcpack, Superpotential};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    torwit_fuzz::read_as(bytes, &[Native, Superpotential, Phcpack, Bertini]);
});
