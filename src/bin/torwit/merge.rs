//! `torwit merge`.

use std::path::PathBuf;

use torwit::{Integer, Job, Shards};

use crate::context::Context;
use crate::export::Target;
use crate::failure::{Failure, Outcome};
use crate::{affine, degree, witness};

const EXAMPLES: &str = "\
Examples:
  torwit witness system.txt --shard 1/2 -o part-1
  torwit witness system.txt --shard 2/2 -o part-2
  torwit merge part-1 part-2 -o witness.json";

/// Joins the shards of a run, and gives what one run would have
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Merge {
    /// The file of every shard, in any order
    #[arg(required = true, value_name = "PART")]
    parts: Vec<PathBuf>,
    /// Write the witness file, or the JSON of the degree, here; - is standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// For shards of witness: write the sets for another program
    #[arg(long, value_name = "FORMAT", requires = "output")]
    to: Option<Target>,
    /// For shards of degree: exit with status 1 unless each component has this degree
    #[arg(long, value_name = "N")]
    expect: Option<Integer>,
}

impl Merge {
    pub fn run(self, context: &Context) -> Outcome {
        let shards = Shards::open(&self.parts, &context.options)?;
        let (variety, options) = (shards.variety(), shards.options());
        match shards.job() {
            Job::Witness | Job::AffineDegree if self.expect.is_some() => {
                Err(Failure::Usage("--expect is for shards of `degree` in the torus".into()))
            }
            Job::Witness => witness::compute(context, variety, options, self.output.as_deref(), self.to),
            _ if self.to.is_some() => Err(Failure::Usage("--to is for shards of `witness`".into())),
            Job::AffineDegree => affine::degree::compute(context, variety, options, self.output.as_deref()),
            _ => degree::compute(context, variety, options, self.expect, self.output.as_deref()),
        }
    }
}
