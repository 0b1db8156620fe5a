//! `torwit degree`.

use serde_json::json;
use torwit::Integer;

use crate::context::{Context, Input, MethodFlag, print};
use crate::failure::{Failure, Outcome};
use crate::numbers::counted;
use crate::report;

const EXAMPLES: &str = "\
Examples:
  torwit degree system.txt --json
  torwit master-space 3 4 | torwit degree - --expect 26762";

/// The exact degree of each component
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Degree {
    #[command(flatten)]
    input: Input,
    /// Exit with status 1 unless each component has this degree
    #[arg(long, value_name = "N")]
    expect: Option<Integer>,
    #[command(flatten)]
    method: MethodFlag,
}

impl Degree {
    pub fn run(self, context: &Context) -> Outcome {
        let variety = context.variety(&self.input)?;
        let options = self.method.applied_to(&context.options);
        let found = context.with_bar(|| torwit::degree(&variety, &options))?;
        let printed = print(|out| {
            if context.json {
                let mut more = json!({
                    "degree": found.degree.to_string(),
                    "total_degree": found.total_degree.to_string(),
                    "method": found.method.to_string(),
                    "cell_count": found.cells.map(|cells| cells.to_string()),
                });
                if context.gpus.is_some() {
                    more["handed_back"] = found.handed_back.to_string().into();
                }
                return report::write_json(out, &variety, more);
            }
            report::structure(out, &variety)?;
            report::degree(out, &variety, &found.degree)?;
            if found.total_degree != found.degree {
                report::field(out, "total", &found.total_degree)?;
            }
            if found.handed_back > 0 {
                let parts = counted(found.handed_back, "part");
                report::field(
                    out,
                    "gpu",
                    format_args!("{parts} needed wider integers, and went to the CPU"),
                )?;
            }
            match found.cells.filter(|&cells| cells > 0) {
                Some(cells) => report::field(
                    out,
                    "method",
                    format_args!("{}, exact over {}", found.method, counted(cells, "cell")),
                ),
                None => Ok(()),
            }
        });
        match self.expect.filter(|expected| *expected != found.degree) {
            Some(expected) => Err(Failure::Check(format!("the degree is {}, not {expected}", found.degree))),
            None => printed,
        }
    }
}
