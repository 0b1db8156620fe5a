//! `torwit degree`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use torwit::{Integer, Job, Options, Variety};

use crate::affine::{self, AffineFlag};
use crate::context::{Context, Input, MethodFlag, print};
use crate::failure::{Failure, Outcome};
use crate::numbers::counted;
use crate::{estimate, report, shard};

const EXAMPLES: &str = "\
Examples:
  torwit degree system.txt --json
  torwit master-space 3 4 | torwit degree - --expect 26762
  torwit degree system.txt --affine
  torwit degree system.txt --estimate
  torwit degree system.txt --checkpoint saved";

/// The exact degree of each component
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Degree {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    space: AffineFlag,
    /// Exit with status 1 unless each component has this degree
    #[arg(long, value_name = "N", conflicts_with = "affine")]
    expect: Option<Integer>,
    #[command(flatten)]
    method: MethodFlag,
    /// Only estimate the cells, the time and the size of a witness file, from a few seconds of sampling
    #[arg(long, conflicts_with_all = ["expect", "shard", "checkpoint", "affine"])]
    estimate: bool,
    /// With --shard: the file for this share of the work
    #[arg(long, short, value_name = "PART", requires = "shard", conflicts_with = "expect")]
    output: Option<PathBuf>,
}

impl Degree {
    pub fn run(self, context: &Context) -> Outcome {
        let variety = context.variety(&self.input)?;
        let options = self.method.applied_to(&context.options);
        match context.shard {
            Some(share) => {
                let job = if self.space.affine { Job::AffineDegree } else { Job::Degree };
                shard::write(context, &variety, job, share, &options, self.output.as_deref())
            }
            None if self.space.affine => affine::degree::compute(context, &variety, &options, None),
            None if self.estimate => estimate::print_estimate(context, &variety),
            None => compute(context, &variety, &options, self.expect, None),
        }
    }
}

/// `file` gets the JSON too.
pub fn compute(
    context: &Context,
    variety: &Variety,
    options: &Options,
    expected: Option<Integer>,
    file: Option<&Path>,
) -> Outcome {
    let found = context.with_bar(|| torwit::degree(variety, options))?;
    let others = variety.has_other_components(options)?;
    if found.matchings.is_some() && context.gpus.is_some() {
        context.note("the sum over matchings ran on the CPU; --method reverse uses the GPU");
    }
    if let Some(path) = file.filter(|path| path.as_os_str() != "-") {
        let mut text = Vec::new();
        report::write_json(&mut text, variety, to_json(context, &found, others))?;
        torwit::write_file(path, &text)?;
    }
    let printed = print(|out| {
        if context.json || file.is_some_and(|path| path.as_os_str() == "-") {
            return report::write_json(out, variety, to_json(context, &found, others));
        }
        report::structure(out, variety)?;
        report::others(out, others)?;
        report::degree(out, variety, &found.degree)?;
        if found.total_degree != found.degree {
            report::field(out, "total", &found.total_degree)?;
        }
        if found.handed_back > 0 {
            let parts = counted(found.handed_back, "part");
            report::field(out, "gpu", format_args!("{parts} needed wider integers, and went to the CPU"))?;
        }
        if let Some(matchings) = found.matchings.as_ref().filter(|&count| *count != 0) {
            let plural = if *matchings == 1 { "" } else { "s" };
            let text = format_args!("{}, exact over {matchings} perfect matching{plural}", found.method);
            report::field(out, "method", text)?;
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
    match expected.filter(|expected| *expected != found.degree) {
        Some(expected) => Err(Failure::Check(format!("the degree is {}, not {expected}", found.degree))),
        None => printed,
    }
}

fn to_json(context: &Context, found: &torwit::Degree, others: Option<bool>) -> Value {
    let mut fields = json!({
        "degree": found.degree.to_string(),
        "total_degree": found.total_degree.to_string(),
        "method": found.method.to_string(),
        "cell_count": found.cells.map(|cells| cells.to_string()),
        "other_components": others,
    });
    if let Some(matchings) = &found.matchings {
        fields["matching_count"] = matchings.to_string().into();
    }
    if context.gpus.is_some() {
        fields["handed_back"] = found.handed_back.to_string().into();
    }
    fields
}
