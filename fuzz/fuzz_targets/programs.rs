//! The formats that are programs.

#![no_main]

use torwit::Format::{Julia, Macaulay2, Maple, Mathematica, Python, Singular};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    torwit_fuzz::read_as(bytes, &[Macaulay2, Singular, Mathematica, Maple, Python, Julia]);
});
