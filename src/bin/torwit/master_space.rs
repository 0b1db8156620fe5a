//! `torwit master-space`.

use std::io::Write;

use serde_json::{Value, json};

use crate::context::{Context, print};
use crate::failure::Outcome;

const EXAMPLES: &str = "\
Examples:
  torwit master-space 2 2 --equations
  torwit master-space 4 4 | torwit degree -";

/// Print the superpotential W(M,K) of the orbifold C^3/(Z_M x Z_K), as input for the other commands
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct MasterSpace {
    /// The order of the first cyclic group
    m: usize,
    /// The order of the second
    k: usize,
    /// Print its partial derivatives instead
    #[arg(long)]
    equations: bool,
}

impl MasterSpace {
    pub fn run(self, context: &Context) -> Outcome {
        let space = torwit::MasterSpace::new(self.m, self.k)?;
        let (m, k) = (self.m, self.k);
        print(|out| match (context.json, self.equations) {
            (false, false) => write!(out, "# The superpotential W({m},{k}) of C^3/(Z_{m} x Z_{k}).\n{space}"),
            (false, true) => write!(out, "# The partial derivatives of W({m},{k}).\n{}", space.system()),
            (true, false) => writeln!(
                out,
                "{}",
                json!({"variables": space.variables(), "superpotential": space.superpotential()})
            ),
            (true, true) => {
                writeln!(
                    out,
                    "{}",
                    json!({"variables": space.variables(), "equations": space.system().equations().collect::<Value>()})
                )
            }
        })
    }
}
