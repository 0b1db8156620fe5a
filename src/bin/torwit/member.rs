//! `torwit member`.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use serde_json::{Value, json};
use torwit::{Integer, Membership, Variety};

use crate::context::{Context, print};
use crate::failure::{Failure, Outcome};
use crate::witness_file::WitnessInput;
use crate::{affine, numbers, report};

/// A point that misses by less may be one of the set, written with few digits.
const LARGEST_ROUNDING: f64 = 5e-3;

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
        let name = if is_piped { "<stdin>".into() } else { self.points.display().to_string() };
        let reader: Box<dyn Read> = match is_piped {
            true => Box::new(io::stdin().lock()),
            false => Box::new(
                File::open(&self.points).map_err(|cause| Failure::Usage(format!("{name}: {cause}")))?,
            ),
        };
        if file.is_affine() {
            return affine::member::run(
                context,
                &file,
                &file.system().points_from_reader(reader, &name)?,
                self.within,
            );
        }
        let variety = file.variety(&context.options)?;
        let stored: BTreeSet<&Integer> = file.sets().iter().map(|set| &set.component).collect();
        let (opening, closing) = if context.json { self.json_frame(&variety) } else { Default::default() };
        let (mut count, mut undecided) = (0u64, None);
        let printed = print(|out| -> Outcome {
            let mut write = |index: u64, membership: &Membership| match context.json {
                true => {
                    write!(out, "{}{}", if index == 0 { &opening } else { "," }, to_json(membership, &stored))
                }
                false => writeln!(out, "point {index}: {}", describe(&variety, membership, &stored)),
            };
            let mut written = Ok(());
            variety.locate_from_reader(reader, &name, self.within, |membership| {
                undecided = undecided.or((membership == Membership::Undecided).then_some(count));
                if written.is_ok() {
                    written = write(count, &membership);
                }
                count += 1;
            })?;
            written?;
            Ok(write!(out, "{}{closing}", if count == 0 { &opening } else { "" })?)
        });
        match undecided {
            Some(index) => {
                Err(Failure::Check(format!("point {index} is undecided; another --within may decide it")))
            }
            None => printed,
        }
    }

    /// The text before the first of the points, and after the last.
    fn json_frame(&self, variety: &Variety) -> (String, String) {
        // A quote inside a string is escaped, so this can only be the field.
        const EMPTY: &str = "\"points\":[]";
        let text =
            Value::Object(report::json(variety, json!({"within": self.within, "points": []}))).to_string();
        let (opening, closing) =
            text.split_at(text.find(EMPTY).expect("the field is there") + EMPTY.len() - 1);
        (opening.to_owned(), format!("{closing}\n"))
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
        Membership::Off { distance, .. } if *distance < LARGEST_ROUNDING => format!(
            "on no component; it misses by a relative {distance:.0e}. If it is rounded, pass --within {}",
            numbers::bound(2.0 * distance)
        ),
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
        _ => "undecided; the exponents are too large for the tolerance, or the point is at its very edge"
            .into(),
    }
}
