//! `torwit info`.

use std::io::{self, Write};

use serde_json::{Value, json};
use torwit::{Integer, Parametrization, RootOfUnity, Variety};

use crate::affine::{self, AffineFlag};
use crate::context::{Context, Input, print};
use crate::failure::Outcome;
use crate::{numbers, report};

/// Coordinates and roots of unity that the summary shows without `--all`.
pub const MOST_SHOWN: usize = 30;
/// If an exact coefficient has more characters, the summary shows them all rounded.
const LONGEST_EXACT: usize = 60;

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
    #[command(flatten)]
    space: AffineFlag,
    /// Show the whole parametrization, however long
    #[arg(long)]
    all: bool,
}

impl Info {
    pub fn run(self, context: &Context) -> Outcome {
        let variety = context.variety(&self.input)?;
        if self.space.affine {
            return affine::info::run(context, &variety, self.all);
        }
        let others = variety.has_other_components(&context.options)?;
        let (system, special) = (variety.system(), variety.under_conditions(&context.options)?);
        print(|out| {
            if context.json {
                let mut more = json!({
                    "variables": system.variables(),
                    "equations": system.equations().collect::<Value>(),
                    "parametrization": variety.parametrization().map(|map| to_json(&variety, map)),
                    "other_components": others,
                });
                if let Some((special, map)) =
                    special.as_ref().and_then(|set| Some((set, set.parametrization()?)))
                {
                    more["under_conditions"] = json!({
                        "dimension": map.dimension(),
                        "components": special.components().to_string(),
                        "parametrization": to_json(special, map),
                    });
                }
                return report::write_json(out, &variety, more);
            }
            report::structure(out, &variety)?;
            report::others(out, others)?;
            let shown = special.as_ref().unwrap_or(&variety);
            let Some(map) = shown.parametrization() else { return Ok(()) };
            if special.is_some() {
                let components = numbers::counted(shown.components(), "component");
                write!(
                    out,
                    "\nWhere the conditions hold, the set has {components} of dimension {}.",
                    map.dimension()
                )?;
            }
            write_text(out, shown, map, if self.all { usize::MAX } else { MOST_SHOWN })
        })
    }
}

pub fn to_json(variety: &Variety, map: &Parametrization) -> Value {
    let (variables, exact) = (variety.system().variables().len(), variety.exact_coefficients());
    let is_numerical = variety.system().parameters().is_empty();
    let sparse = |entries: &[(usize, Integer)]| {
        entries.iter().map(|(at, value)| json!([at, value.to_string()])).collect::<Value>()
    };
    let coordinate = |variable: usize| {
        let log = map.log_coefficient(variable);
        json!({
            "coefficient": map.coefficient(variable).filter(|_| is_numerical).map(|value| [value.re, value.im]),
            "log_coefficient": is_numerical.then_some([log.re, log.im]),
            "exact_coefficient": exact.as_ref().map(|texts| &texts[variable]),
            "exponents": sparse(&map.exponents(variable)),
        })
    };
    let root = |root: RootOfUnity| json!({"order": root.order.to_string(), "powers": sparse(&root.powers)});
    json!({
        "coordinates": (0..variables).map(coordinate).collect::<Value>(),
        "roots_of_unity": map.roots_of_unity().into_iter().map(root).collect::<Value>(),
    })
}

/// `letter`, repeated until no name is that followed by a number.
fn unused_prefix(letter: char, names: &[&str]) -> String {
    let mut prefix = letter.to_string();
    while names
        .iter()
        .any(|name| name.strip_prefix(&prefix).is_some_and(|rest| rest.parse::<usize>().is_ok()))
    {
        prefix.push(letter);
    }
    prefix
}

pub fn write_text(
    out: &mut impl Write,
    variety: &Variety,
    map: &Parametrization,
    limit: usize,
) -> io::Result<()> {
    let (variables, parameters) = (variety.system().variables(), variety.system().parameters());
    let is_legible =
        |texts: &Vec<String>| !parameters.is_empty() || texts.iter().all(|text| text.len() <= LONGEST_EXACT);
    let exact = variety.simplest_coefficients().filter(is_legible);
    if exact.is_none() && !parameters.is_empty() {
        return writeln!(
            out,
            "\nThe parametrization is too long to write in terms of the parameters; --set gives them values."
        );
    }
    let names: Vec<&str> = variables.iter().map(String::as_str).chain(parameters).collect();
    let (t, w) = (unused_prefix('t', &names), unused_prefix('w', &names));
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
        let coefficient = match (&exact, map.coefficient(variable)) {
            (Some(texts), _) => texts[variable].clone(),
            (None, Some(value)) => numbers::complex(value, 15),
            (None, None) => numbers::exponential(map.log_coefficient(variable)),
        };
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
