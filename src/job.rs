//! The description of a job, by which a checkpoint, a shard or another rank knows it.

use num_complex::Complex64;
use serde_json::{Value, json};

use crate::work::Header;
use crate::{Method, Options, Slice, System};

/// A computation that can be [checkpointed](Options::checkpoint) or [sharded](crate::write_shard).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Job {
    /// [`degree`](fn@crate::degree).
    Degree,
    /// [`witness`](fn@crate::witness), and the functions that write a witness file.
    Witness,
}

/// `method` is the one that is used, whether or not the options name it.
pub(crate) fn degree(system: &System, method: Method, options: &Options) -> Header {
    let lifting = (method == Method::Reverse)
        .then(|| if options.lifts_at_random() { "random" } else { "lexicographic" });
    header("degree", system, options, [("method", json!(method.to_string())), ("lifting", json!(lifting))])
}

pub(crate) fn witness(system: &System, options: &Options) -> Header {
    let pairs =
        |numbers: &[Complex64]| numbers.iter().map(|number| [number.re, number.im]).collect::<Vec<_>>();
    let slice = options.slice.as_ref().map(
        |Slice { a, b }| json!({"a": a.iter().map(|row| pairs(row)).collect::<Vec<_>>(), "b": pairs(b)}),
    );
    let component = options.component.as_ref().map(ToString::to_string);
    header(
        "witness",
        system,
        options,
        [("component", json!(component)), ("certify", json!(options.certify)), ("slice", json!(slice))],
    )
}

fn header<const MORE: usize>(
    command: &str,
    system: &System,
    options: &Options,
    more: [(&str, Value); MORE],
) -> Header {
    let mut job = json!({
        "command": command,
        "variables": system.variables(),
        "equations": system.equations().collect::<Value>(),
        "seed": options.seed,
        "tolerance": options.tolerance,
    });
    more.into_iter().for_each(|(key, value)| job[key] = value);
    let origin = &system.origin;
    let source = json!({
        "format": origin.format.map(|format| format.key()),
        "notes": origin.notes,
        "lattice_index": origin.lattice_index.as_ref().map(ToString::to_string),
        "lines": (0..system.equation_count()).map(|index| system.equation_line(index)).collect::<Value>(),
    });
    Header { job, source, shard: None }
}

/// The job, the native text of its system, and `options` with all that the description fixes but a slice.
pub(crate) fn restore(description: &Value, options: &Options) -> Option<(Job, String, Options)> {
    let list = |key: &str| serde_json::from_value::<Vec<String>>(description[key].clone()).ok();
    let declaration = Some(list("variables")?)
        .filter(|names| !names.is_empty())
        .map(|names| format!("variables: {};\n", names.join(", ")));
    let text = declaration
        .into_iter()
        .chain(list("equations")?.iter().map(|equation| format!("({equation});\n")))
        .collect();
    let mut options = options
        .clone()
        .seed(description["seed"].as_u64()?)
        .tolerance(description["tolerance"].as_f64()?)
        .max_points(u64::MAX);
    let job = match description["command"].as_str()? {
        "degree" => {
            let methods = [Method::Reverse, Method::Hashed, Method::Matchings];
            options.method =
                Some(methods.into_iter().find(|method| description["method"] == method.to_string())?);
            options.random_lifting = Some(description["lifting"] == "random");
            Job::Degree
        }
        "witness" => {
            options.component = description["component"].as_str().map(str::parse).transpose().ok()?;
            // Points that are moved on to a given slice are proved only there.
            let is_moved = description["slice"]["a"][0].is_array();
            (options.certify, options.slice) = (description["certify"].as_bool()? && !is_moved, None);
            Job::Witness
        }
        _ => return None,
    };
    Some((job, text, options))
}

pub(crate) fn restore_source(system: &mut System, source: &Value) {
    system.origin.format = source["format"].as_str().and_then(|key| key.parse().ok());
    system.origin.notes = serde_json::from_value(source["notes"].clone()).unwrap_or_default();
    system.origin.lattice_index = source["lattice_index"].as_str().and_then(|index| index.parse().ok());
    system.set_lines(serde_json::from_value(source["lines"].clone()).unwrap_or_default());
}
