//! `torwit member`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};
use torwit::{Integer, Membership, Variety};

use crate::context::{Context, print};
use crate::failure::{Failure, Outcome};
use crate::report;
use crate::witness_file::WitnessInput;

const EXAMPLES: &str = "\
Examples:
  echo '2, 4, 8' | torwit member witness.json -
  torwit member witness.json nonsingular_solutions --within 1e-6";

/// Tells which component holds each of the given points, if any
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Member {
    #[command(flatten)]
    input: WitnessInput,
    /// The points, or - for standard input: one on each line, JSON, CSV, .npy, or a list of Bertini or PHCpack
    points: PathBuf,
    /// The relative error that a coordinate may have
    #[arg(long, value_name = "X", default_value = "1e-8")]
    within: f64,
}

impl Member {
    pub fn run(self, context: &Context) -> Outcome {
        let is_piped = self.points.as_os_str() == "-";
        if is_piped && self.input.file == self.points {
            return Err(Failure::Usage("only one of the two files can be standard input".into()));
        }
        let file = self.input.open()?;
        let points = match is_piped {
            true => file.system().points_from_reader(io::stdin().lock(), "<stdin>")?,
            false => file.system().read_points(&self.points)?,
        };
        let variety = file.variety(&context.options)?;
        let found = variety.locate(&points, self.within)?;
        let stored: BTreeSet<&Integer> = file.sets().iter().map(|set| &set.component).collect();
        let printed = print(|out| {
            if context.json {
                let points: Value = found.iter().map(|membership| to_json(membership, &stored)).collect();
                return report::write_json(out, &variety, json!({"within": self.within, "points": points}));
            }
            let mut lines =
                found.iter().map(|membership| describe(&variety, membership, &stored)).enumerate();
            lines.try_for_each(|(index, text)| writeln!(out, "point {index}: {text}"))
        });
        match found.iter().position(|membership| *membership == Membership::Undecided) {
            Some(index) => {
                Err(Failure::Check(format!("point {index} is undecided; a smaller --within may decide it")))
            }
            None => printed,
        }
    }
}

fn to_json(membership: &Membership, stored: &BTreeSet<&Integer>) -> Value {
    match membership {
        Membership::On { component, distance, .. } => {
            json!({"status": "on", "component": component.to_string(), "in_file": stored.contains(component), "distance": distance})
        }
        Membership::Off { distance, .. } => json!({"status": "off", "component": null, "distance": distance}),
        Membership::OutsideTorus { .. } => json!({"status": "outside_torus", "component": null}),
        _ => json!({"status": "undecided", "component": null}),
    }
}

fn describe(variety: &Variety, membership: &Membership, stored: &BTreeSet<&Integer>) -> String {
    match membership {
        Membership::On { component, .. } if stored.contains(component) => format!("on component {component}"),
        Membership::On { component, .. } => {
            format!("on component {component}, for which the file has no set")
        }
        Membership::Off { distance, .. } if distance.is_finite() => {
            format!("on no component; it misses by a relative {distance:.0e}")
        }
        Membership::Off { .. } => "on no component".into(),
        Membership::OutsideTorus { variable, .. } => {
            format!(
                "on no component; {} is zero, and only the torus is described",
                variety.system().variables()[*variable]
            )
        }
        _ => "undecided; the exponents are too large for the tolerance".into(),
    }
}
