//! `torwit cells`.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use serde_json::json;
use torwit::{Cell, Integer, Stage, Variety};

use crate::context::{Context, Input, MethodFlag, print};
use crate::failure::Outcome;
use crate::report;

const EXAMPLES: &str = "\
Point 0 is the origin, and point j the exponent vector of the j-th variable in `torwit info`. A cell's normal is
(alpha, 1) times its volume: among the lifted points, the cell's vertices have the least product with it.

Examples:
  echo 'y = x^2; z = x^3' | torwit cells -
  torwit master-space 4 5 | torwit cells - | head -100";

/// The lifting, then each cell of the subdivision with its volume and inner normal
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Cells {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    method: MethodFlag,
}

impl Cells {
    pub fn run(self, context: &Context) -> Outcome {
        let variety = context.variety(&self.input)?;
        let cells = torwit::cells(&variety, &self.method.applied_to(&context.options))?;
        // On a terminal the cells themselves show the progress.
        let estimate = Some(cells.estimated_count()).filter(|_| !io::stdout().is_terminal());
        let stream = |out: &mut dyn Write| -> Outcome {
            if context.json {
                json_header(out, &variety, &cells)
            } else {
                text_header(out, &variety, &cells)
            }?;
            let (mut count, mut degree) = (0, Integer::default());
            for cell in cells {
                let cell = cell?;
                if context.json { json_cell(out, &cell, count == 0) } else { text_cell(out, &cell) }?;
                count += 1;
                degree += &cell.volume;
                if let Some(estimate) = estimate.filter(|_| count % 1024 == 0) {
                    context.bar.show(Stage::Cells, count, estimate.max(count));
                }
            }
            if context.json {
                json_footer(out, &variety, count, &degree)
            } else {
                text_footer(out, &variety, count, &degree)
            }?;
            Ok(())
        };
        context.with_bar(|| print(|out| stream(out)))
    }
}

fn joined<'a>(values: &'a [impl Display], separator: &'a str) -> impl Display + 'a {
    std::fmt::from_fn(move |f| {
        values
            .iter()
            .enumerate()
            .try_for_each(|(at, value)| write!(f, "{}{value}", if at == 0 { "" } else { separator }))
    })
}

/// All coordinates of a point, each between two of `quote`. Runs of zeros are written at once, as there can be many thousands.
fn coordinates(
    variety: &Variety,
    cells: &torwit::Cells,
    point: usize,
    quote: &str,
    separator: &str,
) -> String {
    let (zero, mut text, mut next) = (format!("{quote}0{quote}{separator}"), String::new(), 0);
    for (axis, value) in cells.sparse_point(point) {
        text += &format!("{}{quote}{value}{quote}{separator}", zero.repeat(axis - next));
        next = axis + 1;
    }
    text += &zero.repeat(variety.dimension().unwrap_or(0) - next);
    text.truncate(text.len().saturating_sub(separator.len()));
    text
}

fn text_header(mut out: &mut dyn Write, variety: &Variety, cells: &torwit::Cells) -> io::Result<()> {
    report::structure(&mut out, variety)?;
    for (index, lift) in cells.lifting().iter().enumerate() {
        let point = coordinates(variety, cells, index, "", " ");
        report::field(&mut out, &format!("point {index}"), format_args!("({point}) lift {lift}"))?;
    }
    Ok(())
}

fn text_cell(mut out: &mut dyn Write, Cell { vertices, volume, normal, .. }: &Cell) -> io::Result<()> {
    report::field(
        &mut out,
        "cell",
        format_args!("{{{}}} volume {volume} normal ({})", joined(vertices, " "), joined(normal, " ")),
    )
}

fn text_footer(mut out: &mut dyn Write, variety: &Variety, count: u64, degree: &Integer) -> io::Result<()> {
    report::field(&mut out, "cell count", count)?;
    report::degree(&mut out, variety, degree)
}

fn json_header(out: &mut dyn Write, variety: &Variety, cells: &torwit::Cells) -> io::Result<()> {
    write!(out, "{{")?;
    for (key, value) in report::json(variety, json!({"points": null, "lifting": cells.lifting()})) {
        if key != "points" {
            write!(out, "\"{key}\":{value},")?;
            continue;
        }
        write!(out, "\"points\":[")?;
        for index in 0..cells.lifting().len() {
            let point = coordinates(variety, cells, index, "\"", ",");
            write!(out, "{}[{point}]", if index == 0 { "" } else { "," })?;
        }
        write!(out, "],")?;
    }
    write!(out, "\"cells\":[")
}

fn json_cell(
    out: &mut dyn Write,
    Cell { vertices, volume, normal, .. }: &Cell,
    is_first: bool,
) -> io::Result<()> {
    let (separator, vertices, normal) =
        (if is_first { "" } else { "," }, joined(vertices, ","), joined(normal, "\",\""));
    write!(
        out,
        "{separator}\n{{\"vertices\":[{vertices}],\"volume\":\"{volume}\",\"normal\":[\"{normal}\"]}}"
    )
}

fn json_footer(out: &mut dyn Write, variety: &Variety, count: u64, degree: &Integer) -> io::Result<()> {
    let volume = variety.system().ambient_volume(degree);
    let volume = volume.map_or(String::new(), |volume| format!(",\"ambient_volume\":\"{volume}\""));
    writeln!(out, "\n],\"cell_count\":\"{count}\",\"degree\":\"{degree}\"{volume}}}")
}
