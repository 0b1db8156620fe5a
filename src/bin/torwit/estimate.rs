//! `torwit degree --estimate`.

use std::time::Duration;

use indicatif::{DecimalBytes, HumanDuration};
use serde_json::json;
use torwit::{Sampled, Variety};

use crate::context::{Context, print};
use crate::failure::Outcome;
use crate::report::{self, field};

const YEAR: f64 = 365.25 * 86_400.0;

pub fn print_estimate(context: &Context, variety: &Variety) -> Outcome {
    let found = context.with_bar(|| torwit::estimate(variety, &context.options))?;
    print(|out| {
        if context.json {
            let pair = |sampled: Sampled| json!({"value": sampled.value, "error": sampled.error});
            let estimate = json!({
                "cells": pair(found.cells),
                "degree": pair(found.degree),
                "exact_degree": found.exact_degree.as_ref().map(ToString::to_string),
                "seconds": found.seconds,
                "matchings_seconds": found.matchings_seconds,
                "witness_bytes": found.witness_bytes,
            });
            return report::write_json(out, variety, json!({"estimate": estimate}));
        }
        report::structure(out, variety)?;
        field(out, "cells", format_args!("an estimated {}", with_bar(found.cells)))?;
        match &found.exact_degree {
            Some(degree) => {
                field(out, "degree", format_args!("{degree} exactly, as the trial run reached its end"))?
            }
            None => field(out, "degree", format_args!("an estimated {}", with_bar(found.degree)))?,
        }
        field(
            out,
            "time",
            format_args!("an estimated {} with --method reverse, on these threads", time(found.seconds)),
        )?;
        if let Some(seconds) = found.matchings_seconds {
            field(out, "", format_args!("an estimated {} with --method matchings", time(seconds)))?;
        }
        let size = match found.witness_bytes {
            bytes @ ..1e18 => DecimalBytes(bytes as u64).to_string(),
            bytes => format!("{bytes:.0e} bytes"),
        };
        field(out, "witness", format_args!("an estimated {size} for the file"))?;
        match found.cells.value {
            ..1e15 => field(
                out,
                "note",
                "a bar is two standard errors; where it misses, the truth is usually above it",
            ),
            _ => field(
                out,
                "note",
                "on a tree this large the samples miss most cells, and the truth can be many times more",
            ),
        }
    })
}

fn with_bar(Sampled { value, error, .. }: Sampled) -> String {
    format!("{value:.2e} +- {error:.1e}")
}

fn time(seconds: f64) -> String {
    match seconds {
        ..60.0 => format!("{:.1} seconds", seconds.max(0.1)),
        _ if seconds < 100.0 * YEAR => HumanDuration(Duration::from_secs_f64(seconds)).to_string(),
        _ => format!("{:.0e} years", seconds / YEAR),
    }
}
