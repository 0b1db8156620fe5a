//! Tests through the public API and the real program.

mod checks;
mod command;
mod export;
mod formats;
mod gpu;
mod master_spaces;
mod peers;
mod properties;
mod stand_in;
mod structure;
mod witness;
mod witness_file;
