//! The formats with a ring of their own, those that list lattice points, and tables.

#![no_main]

use torwit::Format::{Cdd, Gfan, Lattice4ti2, Magma, Msolve, Palp, Polymake};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    torwit_fuzz::read_as(bytes, &[Msolve, Gfan, Magma, Cdd, Polymake, Palp, Lattice4ti2]);
});
