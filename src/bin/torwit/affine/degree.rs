//! `torwit degree --affine`.

use std::io::Write;
use std::path::Path;

use serde_json::json;
use torwit::{Decomposition, Options, Variety};

use crate::context::{Context, print};
use crate::failure::Outcome;

/// `file` gets the JSON too.
pub fn compute(context: &Context, variety: &Variety, options: &Options, file: Option<&Path>) -> Outcome {
    let all = context.with_bar(|| torwit::affine_degree(variety.system(), options))?;
    let is_streamed = file.is_some_and(|path| path.as_os_str() == "-");
    if let Some(path) = file.filter(|_| !is_streamed) {
        let mut text = Vec::new();
        write_json(&mut text, variety, &all)?;
        torwit::write_file(path, &text)?;
    }
    print(|out| match context.json || is_streamed {
        true => write_json(out, variety, &all),
        false => Ok(super::write_summary(out, variety, &all)?),
    })
}

fn write_json(out: &mut impl Write, variety: &Variety, all: &Decomposition) -> Outcome {
    super::write_json(out, variety, all, json!({}), |_, _| Ok(()))
}
