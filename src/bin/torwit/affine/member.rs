//! `torwit member`, for a witness file in affine space.

use std::collections::BTreeMap;
use std::io::Write;

use serde_json::{Value, json};
use torwit::{Complex64, Family, Membership, WitnessFile};

use super::{MOST_ZEROS, zero_names, zeros};
use crate::context::{Context, print};
use crate::failure::{Failure, Outcome};
use crate::numbers::counted;

pub fn run(context: &Context, file: &WitnessFile, points: &[Vec<Complex64>], within: f64) -> Outcome {
    let (variety, all) =
        (file.variety(&context.options)?, context.with_bar(|| file.decomposition(&context.options))?);
    let found = all.locate(points, within)?;
    let mut families: BTreeMap<usize, Option<Family>> =
        found.iter().flatten().map(|(number, _)| (*number, None)).collect();
    for (number, family) in all.families().enumerate() {
        families.entry(number).and_modify(|slot| *slot = Some(family));
    }
    let family = |number: &usize| families[number].as_ref().expect("the decomposition has it");
    let is_undecided =
        |holders: &Vec<(usize, Membership)>| holders.iter().any(|(_, found)| *found == Membership::Undecided);
    let to_json = |holders: &Vec<(usize, Membership)>| {
        let holder = |(number, found): &(usize, Membership)| {
            let (component, distance) = match found {
                Membership::On { component, distance, .. } => Some((component.to_string(), distance)),
                _ => None,
            }
            .unzip();
            let (zeros, dimension) = (zero_names(&all, family(number)), family(number).dimension());
            json!({"family": number, "zeros": zeros, "dimension": dimension, "component": component, "distance": distance})
        };
        let status = if is_undecided(holders) {
            "undecided"
        } else if holders.is_empty() {
            "off"
        } else {
            "on"
        };
        json!({"status": status, "components": holders.iter().map(holder).collect::<Value>()})
    };
    let printed = print(|out| {
        if context.json {
            let more = json!({"within": within, "points": found.iter().map(to_json).collect::<Value>()});
            return super::write_json_of_sets(out, &variety, Some(all.table()), more);
        }
        for (index, holders) in found.iter().enumerate() {
            match holders.len() {
                _ if is_undecided(holders) => writeln!(out, "point {index}: undecided")?,
                0 => writeln!(out, "point {index}: on no component")?,
                count => writeln!(out, "point {index}: on {}", counted(count, "component"))?,
            }
            for (number, found) in holders {
                let verdict = match found {
                    Membership::On { component, .. } => format!("component {component}"),
                    _ => "undecided".to_owned(),
                };
                let (dimension, zeros) =
                    (family(number).dimension(), zeros(&all, family(number), MOST_ZEROS));
                writeln!(out, "  family {number}, {verdict} (dimension {dimension}; zeros: {zeros})")?;
            }
        }
        Ok(())
    });
    match found.iter().position(is_undecided) {
        Some(index) => {
            Err(Failure::Check(format!("point {index} is undecided; another --within may decide it")))
        }
        None => printed,
    }
}
