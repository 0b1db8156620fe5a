//! The formats that list exponents.

#![no_main]

use torwit::Format::{Json, Lattice4ti2, Matrix4ti2, Normaliz};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    torwit_fuzz::read_as(bytes, &[Lattice4ti2, Matrix4ti2, Normaliz, Json]);
});
