//! Tests through the public API and the real program.

mod checks;
mod command;
mod export;
mod formats;
mod gpu;
mod layout;
mod long_runs;
mod master_spaces;
mod matchings;
mod membership;
mod peers;
mod properties;
mod slices;
mod stand_in;
mod structure;
mod verify;
mod witness;
mod witness_file;
