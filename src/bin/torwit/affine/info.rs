//! `torwit info --affine`.

use std::io::Write;

use serde_json::{Value, json};
use torwit::{Decomposition, Family, Variety};

use crate::context::{Context, print};
use crate::failure::Outcome;
use crate::info::{MOST_SHOWN, to_json, write_text};
use crate::numbers::counted;

/// The parametrizations that the summary shows without `--all`.
const MOST_PARAMETRIZED: usize = 3;
/// The numbers of components that are listed for one family with `--all` or `--json`.
const MOST_NUMBERS: usize = 100_000;

pub fn run(context: &Context, variety: &Variety, shows_all: bool) -> Outcome {
    let system = variety.system();
    let all = context.with_bar(|| Decomposition::new(system, &context.options))?;
    print(|out| -> Outcome {
        if context.json {
            let more =
                json!({"variables": system.variables(), "equations": system.equations().collect::<Value>()});
            return super::write_json(out, variety, &all, more, |family, fields| {
                let pieces = family.variety()?;
                fields["variables"] = json!(pieces.system().variables());
                fields["parametrization"] = json!(pieces.parametrization().map(|map| to_json(pieces, map)));
                fields["numbers"] = json!(numbers(family, MOST_NUMBERS)?);
                Ok(())
            });
        }
        super::write_summary(out, variety, &all)?;
        let shows_every_family = shows_all && super::is_listed(&all);
        let limit = if shows_all { usize::MAX } else { MOST_SHOWN };
        let shown = if shows_every_family { usize::MAX } else { MOST_PARAMETRIZED };
        for (number, family) in all.families().enumerate().take(shown) {
            let pieces = family.variety()?;
            match family.zeros() {
                [] => write!(out, "\nFamily {number} has no zeros.")?,
                _ => write!(out, "\nFamily {number} has the zeros {}.", super::zeros(&all, &family, limit))?,
            }
            match pieces.parametrization().filter(|_| !pieces.system().variables().is_empty()) {
                Some(map) => write_text(out, pieces, map, limit)?,
                None => writeln!(out)?,
            }
            if let Some(numbers) = numbers(&family, limit.min(MOST_NUMBERS))? {
                let more = if *family.components() == numbers.len() as u64 { "" } else { ", ..." };
                let (count, listed) = (counted(family.components(), "choice"), numbers.join(", "));
                writeln!(
                    out,
                    "but only for {count}, numbered {listed}{more}; the others lie in larger components"
                )?;
            }
        }
        if !shows_all && super::is_listed(&all) && all.family_count() > (shown as u64).into() {
            writeln!(out, "\n--all shows the parametrization of every family.")?;
        }
        Ok(())
    })
}

/// The first numbers of the components; `None` if every piece is one.
fn numbers(family: &Family, most: usize) -> Outcome<Option<Vec<String>>> {
    let numbers = family.numbers()?.take(most).map(|number| number.to_string());
    Ok((family.variety()?.components() != family.components()).then(|| numbers.collect()))
}
