//! Any format, told by its content.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| torwit_fuzz::check(torwit::System::from_reader(bytes, "input")));
