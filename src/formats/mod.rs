//! The formats that are read and written.

mod limits;
mod native;
mod output;
mod read;
mod source;
mod witness_json;

pub use witness_json::{write_witness, write_witness_file};
