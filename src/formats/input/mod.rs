//! The formats that a system is read from.

mod native;
mod read;
