//! `torwit export`.

use crate::context::Context;
use crate::failure::Outcome;
use crate::witness_file::WitnessInput;

/// Writes the sets of a witness file for another program
#[derive(clap::Args)]
pub struct Export {
    #[command(flatten)]
    input: WitnessInput,
}

impl Export {
    pub fn run(self, _: &Context) -> Outcome {
        self.input.open().map(drop)
    }
}
