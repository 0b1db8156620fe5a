//! The argument of every command that works on a witness file.

use std::io;
use std::path::PathBuf;

use torwit::WitnessFile;

use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct WitnessInput {
    /// The witness file, or - for standard input
    pub file: PathBuf,
}

impl WitnessInput {
    pub fn open(&self) -> Outcome<WitnessFile> {
        Ok(match self.file.as_os_str() == "-" {
            true => WitnessFile::from_reader(io::stdin().lock(), "<stdin>")?,
            false => WitnessFile::open(&self.file)?,
        })
    }
}
