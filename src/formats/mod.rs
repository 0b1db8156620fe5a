//! The formats that are read and written.

pub(crate) mod export;
pub(crate) mod input;
mod limits;
mod output;
mod source;
mod witness_json;

pub(crate) use output::replace_file;
pub use witness_json::{WitnessFile, write_witness, write_witness_file};
