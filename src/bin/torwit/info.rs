//! `torwit info`.

use std::io::{self, Write};

use serde_json::{Value, json};
use torwit::{Integer, Parametrization, RootOfUnity};

use crate::context::{Context, Input, print};
use crate::failure::Outcome;
use crate::{numbers, report};

/// Coordinates and roots of unity that the summary shows without `--all`.
const MOST_SHOWN: usize = 30;

const EXAMPLES: &str = "\
Examples:
  echo 'x^4 = y^4*z^8' | torwit info -
  torwit master-space 40 40 | torwit info - --json";

/// Dimension, number of components and a monomial parametrization
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Info {
    #[command(flatten)]
    input: Input,
    /// Show the whole parametrization, however long
    #[arg(long)]
    all: bool,
}

impl Info {
    pub fn run(self, context: &Context) -> Outcome {
        let variety = context.variety(&self.input)?;
        let (system, map) = (variety.system(), variety.parametrization());
        print(|out| {
            if context.json {
                let more = json!({
                    "variables": system.variables(),
                    "equations": system.equations().collect::<Value>(),
                    "parametrization": map.map(|map| to_json(map, system.variables().len())),
                });
                return report::write_json(out, &variety, more);
            }
            report::structure(out, &variety)?;
            map.map_or(Ok(()), |map| {
                write_text(out, map, system.variables(), if self.all { usize::MAX } else { MOST_SHOWN })
            })
        })
    }
}

fn to_json(map: &Parametrization, variables: usize) -> Value {
    let sparse = |entries: &[(usize, Integer)]| {
        entries.iter().map(|(at, value)| json!([at, value.to_string()])).collect::<Value>()
    };
    let coordinate = |variable| {
        let log = map.log_coefficient(variable);
        json!({
            "coefficient": map.coefficient(variable).map(|value| [value.re, value.im]),
            "log_coefficient": [log.re, log.im],
            "exponents": sparse(&map.exponents(variable)),
        })
    };
    let root = |root: RootOfUnity| json!({"order": root.order.to_string(), "powers": sparse(&root.powers)});
    json!({
        "coordinates": (0..variables).map(coordinate).collect::<Value>(),
        "roots_of_unity": map.roots_of_unity().into_iter().map(root).collect::<Value>(),
    })
}

/// `letter`, repeated until no variable is called that followed by a number.
fn unused_prefix(letter: char, variables: &[String]) -> String {
    let mut prefix = letter.to_string();
    while variables
        .iter()
        .any(|name| name.strip_prefix(&prefix).is_some_and(|rest| rest.parse::<usize>().is_ok()))
    {
        prefix.push(letter);
    }
    prefix
}

fn write_text(
    out: &mut impl Write,
    map: &Parametrization,
    variables: &[String],
    limit: usize,
) -> io::Result<()> {
    let (t, w) = (unused_prefix('t', variables), unused_prefix('w', variables));
    let power = |name: &str, index: usize, exponent: &Integer| match *exponent == 1 {
        true => format!("{name}{}", index + 1),
        false => format!("{name}{}^{exponent}", index + 1),
    };
    let roots = map.roots_of_unity();
    let mut factors = vec![Vec::new(); variables.len()];
    for (index, root) in roots.iter().enumerate() {
        root.powers
            .iter()
            .for_each(|(variable, exponent)| factors[*variable].push(power(&w, index, exponent)));
    }
    match map.dimension() {
        0 => writeln!(out, "\nThe solutions are")?,
        1 => writeln!(out, "\nWith a non-zero parameter {t}1,")?,
        last => writeln!(out, "\nWith non-zero parameters {t}1 to {t}{last},")?,
    }
    for (variable, (name, mut factors)) in variables.iter().zip(factors).enumerate().take(limit) {
        factors.extend(map.exponents(variable).iter().map(|(index, exponent)| power(&t, *index, exponent)));
        let coefficient = map.coefficient(variable).map(|value| numbers::complex(value, 15));
        let coefficient = coefficient.unwrap_or_else(|| numbers::exponential(map.log_coefficient(variable)));
        let product = match (coefficient.as_str(), factors.join("*")) {
            (_, monomial) if monomial.is_empty() => coefficient,
            ("1", monomial) => monomial,
            ("-1", monomial) => format!("-{monomial}"),
            (_, monomial) => format!("{coefficient}*{monomial}"),
        };
        writeln!(out, "  {name} = {product}")?;
    }
    write_omitted(out, variables.len(), limit)?;
    if !roots.is_empty() {
        writeln!(out, "with one component for each choice of roots of unity")?;
    }
    for (index, root) in roots.iter().enumerate().take(limit) {
        writeln!(out, "  {} = 1", power(&w, index, &root.order))?;
    }
    write_omitted(out, roots.len(), limit)
}

fn write_omitted(out: &mut impl Write, count: usize, limit: usize) -> io::Result<()> {
    if count > limit { writeln!(out, "  ... and {} more, which --all shows", count - limit) } else { Ok(()) }
}
