//! `torwit sample`.

use std::io::Write;

use serde_json::{Value, json};
use torwit::{Complex64, Integer};

use crate::context::{Context, print};
use crate::failure::{Failure, Outcome};
use crate::numbers;
use crate::witness_file::WitnessInput;

/// Random points on the components of a witness file, which take turns
#[derive(clap::Args)]
pub struct Sample {
    #[command(flatten)]
    input: WitnessInput,
    /// How many points, in all
    #[arg(short = 'n', long, value_name = "N", default_value_t = 1)]
    count: u64,
    /// Only on this component, numbered from 0
    #[arg(long, value_name = "K")]
    component: Option<Integer>,
}

impl Sample {
    pub fn run(self, context: &Context) -> Outcome {
        let file = self.input.open()?;
        let variety = file.variety(&context.options)?;
        let components: Vec<&Integer> = match &self.component {
            Some(component) => vec![component],
            None => file.sets().iter().map(|set| &set.component).collect(),
        };
        let Some(first) = components.first() else {
            return Err(Failure::Usage("the file has no component to sample".into()));
        };
        // What is wrong with the request shows before anything is printed.
        variety.sample(first, 0, &context.options)?;
        let turns = || (0..self.count).zip(components.iter().cycle());
        let variables = file.system().variables();
        print(|out| -> Outcome {
            match context.json {
                true => write!(out, "{{\"variables\":{},\"points\":[", json!(variables))?,
                false => writeln!(out, "# {}", variables.join(", "))?,
            }
            for (number, component) in turns() {
                let point = variety.sample(component, number, &context.options)?;
                match context.json {
                    true => write!(out, "{}\n{}", if number == 0 { "" } else { "," }, pairs(&point))?,
                    false => writeln!(out, "{}  # component {component}", line(&point))?,
                }
            }
            if context.json {
                write!(out, "\n],\"point_components\":[")?;
                turns().try_for_each(|(number, component)| {
                    write!(out, "{}\"{component}\"", if number == 0 { "" } else { "," })
                })?;
                writeln!(out, "]}}")?;
            }
            Ok(())
        })
    }
}

fn pairs(point: &[Complex64]) -> Value {
    point.iter().map(|x| json!([x.re, x.im])).collect()
}

/// With all the digits of a double.
fn line(point: &[Complex64]) -> String {
    point.iter().map(|&x| numbers::complex(x, 17)).collect::<Vec<_>>().join(", ")
}
