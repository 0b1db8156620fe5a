//! `torwit witness`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::json;
use torwit::{Integer, Options, Variety, WitnessSet, WitnessSummary};

use crate::context::{Context, Input, print};
use crate::failure::{Failure, Outcome};
use crate::numbers::{self, counted};
use crate::report;

/// The points, and the coordinates of each, that a summary shows.
const SHOWN_POINTS: usize = 12;
const SHOWN_COORDINATES: usize = 4;

const EXAMPLES: &str = "\
Without -o, the summary shows the first points, and --json prints the witness file itself.

Examples:
  echo 'y = x^2; z = x^3' | torwit witness -
  torwit master-space 3 4 | torwit witness - -o w34.json
  torwit witness system.txt --component 5 --seed 7 --json";

/// Witness sets: the points in which each component meets one random slice
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Witness {
    #[command(flatten)]
    input: Input,
    /// Write the witness file here, or to standard output for -
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Only this component, numbered from 0
    #[arg(long, value_name = "K")]
    component: Option<Integer>,
    /// Refuse a request for more points than this
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_MAX_POINTS)]
    max_points: u64,
    /// Do not prove the points in interval arithmetic; this release never does
    #[arg(long)]
    no_certify: bool,
}

impl Witness {
    pub fn run(self, context: &Context) -> Outcome {
        let variety = context.variety(&self.input)?;
        let mut options = context.options.clone().max_points(self.max_points);
        if let Some(component) = self.component {
            options = options.component(component);
        }
        let (summary, printed) = match self.output.as_deref().or(context.json.then_some(Path::new("-"))) {
            None => {
                let found = context.with_bar(|| torwit::witness_preview(&variety, &options, SHOWN_POINTS))?;
                let printed = print(|out| {
                    write_summary(out, &variety, &found.summary)?;
                    write_preview(out, &variety, &found.sets, found.summary.points)
                });
                (found.summary, printed)
            }
            Some(path) if path.as_os_str() == "-" => {
                if !context.json {
                    report::decimal_note(&variety).inspect(|note| context.note(note));
                }
                (context.with_bar(|| torwit::write_witness(&variety, &options, AfterBar(context)))?, Ok(()))
            }
            Some(path) => {
                let summary = context.with_bar(|| torwit::write_witness_file(&variety, &options, path))?;
                let printed = print(|out| match context.json {
                    true => report::write_json(out, &variety, to_json(&summary, path)),
                    false => write_summary(out, &variety, &summary)
                        .and_then(|()| report::field(out, "file", path.display())),
                });
                (summary, printed)
            }
        };
        require_complete(&summary).and(printed)
    }
}

fn require_complete(summary: &WitnessSummary) -> Outcome {
    if summary.is_complete() {
        return Ok(());
    }
    Err(Failure::Check(format!(
        "incomplete: {} of {} points were found, even in higher precision; another --seed takes other paths",
        summary.points, summary.paths
    )))
}

/// Standard output, which may share a terminal with the progress bar.
struct AfterBar<'a>(&'a Context);

impl Write for AfterBar<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.bar.clear();
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

fn to_json(summary: &WitnessSummary, path: &Path) -> serde_json::Value {
    json!({
        "degree": summary.degree.to_string(),
        "paths": summary.paths.to_string(),
        "points": summary.points.to_string(),
        "retried_paths": summary.retried_paths.to_string(),
        "steps": summary.steps.to_string(),
        "complete": summary.is_complete(),
        "certified": false,
        "file": path.to_string_lossy(),
    })
}

fn write_summary(out: &mut impl Write, variety: &Variety, summary: &WitnessSummary) -> io::Result<()> {
    report::structure(out, variety)?;
    report::degree(out, variety, &summary.degree)?;
    let retried = if summary.retried_paths > 0 {
        format!(", {} retried", summary.retried_paths)
    } else {
        String::new()
    };
    report::field(
        out,
        "points",
        format_args!("{} distinct, from {}{retried}", summary.points, counted(summary.paths, "path")),
    )?;
    match summary.is_complete() {
        true => report::field(
            out,
            "complete",
            "yes: as many points as the exact degree (numerical, not certified)",
        ),
        false => {
            report::field(out, "complete", format_args!("NO: {} missing", summary.paths - summary.points))
        }
    }
}

fn write_preview(
    out: &mut impl Write,
    variety: &Variety,
    sets: &[WitnessSet],
    points: u64,
) -> io::Result<()> {
    let variables = variety.system().variables();
    let is_cut = variables.len() > SHOWN_COORDINATES;
    for set in sets {
        writeln!(out, "\nComponent {}", set.component)?;
        for point in &set.points {
            let coordinates = variables.iter().zip(point).take(SHOWN_COORDINATES);
            let shown: Vec<String> = coordinates
                .map(|(name, &value)| format!("{name} = {}", numbers::complex(value, 6)))
                .collect();
            writeln!(out, "  {}{}", shown.join(", "), if is_cut { ", ..." } else { "" })?;
        }
    }
    match points.saturating_sub(SHOWN_POINTS as u64) {
        _ if points == 0 => Ok(()),
        0 => writeln!(out, "\nUse -o FILE to keep the points in full, with their slice."),
        more => {
            writeln!(out, "\n... and {more} more. Use -o FILE to keep the points in full, with their slice.")
        }
    }
}

#[cfg(test)]
mod tests {
    use std::process::ExitCode;

    use super::*;

    #[test]
    fn a_missing_point_is_shown_and_ends_in_status_1() {
        let mut summary = WitnessSummary::default();
        (summary.degree, summary.paths, summary.points) = (3.into(), 3, 2);
        let variety = Variety::new(&"y = x^3".parse().unwrap(), &Options::new()).unwrap();
        let mut text = Vec::new();
        write_summary(&mut text, &variety, &summary).unwrap();
        assert!(String::from_utf8(text).unwrap().ends_with("complete    NO: 1 missing\n"));
        assert_eq!(to_json(&summary, Path::new("w.json"))["complete"], false);
        assert_eq!(require_complete(&summary).map_err(Failure::report), Err(ExitCode::from(1)));
    }
}
