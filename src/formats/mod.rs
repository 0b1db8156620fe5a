//! The formats that are read and written.

mod limits;
mod native;
mod read;
mod source;
