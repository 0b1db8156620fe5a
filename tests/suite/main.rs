//! Tests through the public API and the real program.

mod checks;
mod command;
mod master_spaces;
mod peers;
mod properties;
mod structure;
mod witness;
mod witness_file;
