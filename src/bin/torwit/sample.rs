//! `torwit sample`.

use std::io::Write;
use std::path::PathBuf;

use serde_json::{Value, json};
use torwit::{Complex64, Family, Integer, Options, WitnessFile};

use crate::context::{Context, print};
use crate::export::Target;
use crate::failure::{Failure, Outcome};
use crate::witness_file::WitnessInput;
use crate::{numbers, sets};

/// So many families keep their parametrization from one turn to the next.
const MOST_KEPT: usize = 4096;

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
    /// For a file from --affine: only on this family, numbered from 0
    #[arg(long, value_name = "F")]
    family: Option<usize>,
    /// Write the points here: as a table for .csv, as JSON for .json, and otherwise as they are printed
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Lines,
    Csv,
    Json,
}

/// A component, and in affine space its family with the number of that.
type Turn = (Option<(usize, Family)>, Integer);

impl Sample {
    /// The components that get a point, in their order.
    fn turns(&self, file: &WitnessFile, options: &Options) -> Outcome<Vec<Turn>> {
        let refuse = |cause: &str| Err(Failure::Usage(cause.into()));
        match (file.is_affine(), self.family, &self.component) {
            (false, Some(_), _) => return refuse("the witness file is for the torus, and has no families"),
            (false, None, Some(component)) => return Ok(vec![(None, component.clone())]),
            (false, None, None) => {
                return Ok(file.sets().iter().map(|set| (None, set.component.clone())).collect());
            }
            (true, None, Some(_)) => {
                return refuse("in affine space components are numbered within a family; add --family");
            }
            _ => {}
        }
        let (all, mut turns) = (file.decomposition(options)?, Vec::new());
        let wanted = usize::try_from(self.count.max(1)).unwrap_or(usize::MAX);
        if let Some(family) = self.family.filter(|&family| all.family_count() <= (family as u64).into()) {
            return refuse(&format!(
                "there is no family {family}: there are {}, numbered from 0",
                all.family_count()
            ));
        }
        let chosen = all.families().enumerate().skip(self.family.unwrap_or(0));
        for (number, family) in chosen.take(if self.family.is_some() { 1 } else { wanted }) {
            let numbers: Vec<Integer> = match &self.component {
                Some(component) => vec![component.clone()],
                None => family.clone().numbers()?.take(wanted - turns.len()).collect(),
            };
            if turns.len() < MOST_KEPT {
                family.variety()?;
            }
            turns.extend(numbers.into_iter().map(|component| (Some((number, family.clone())), component)));
        }
        Ok(turns)
    }

    pub fn run(self, context: &Context) -> Outcome {
        let path = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        let is_json = context.json
            || path.and_then(|path| path.extension()).is_some_and(|end| end.eq_ignore_ascii_case("json"));
        let layout = match path.and_then(Target::of_path) {
            None if is_json => Layout::Json,
            None => Layout::Lines,
            Some(Target::Csv) if !is_json => Layout::Csv,
            Some(_) => return Err(Failure::Usage("samples are written as lines, CSV or JSON; name a .txt, .csv or .json file, the last with --json".into())),
        };
        let file = self.input.open()?;
        let variety = file.variety(&context.options)?;
        let components = context.with_bar(|| self.turns(&file, &context.options))?;
        let sample = |(family, component): &Turn, number| match family {
            Some((_, family)) => family.clone().sample(component, number, &context.options),
            None => variety.sample(component, number, &context.options),
        };
        let Some(first) = components.first() else {
            return Err(Failure::Usage("the file has no component to sample".into()));
        };
        // What is wrong with the request shows before anything is printed.
        sample(first, 0)?;
        let turns = || (0..self.count).zip(components.iter().cycle());
        let variables = file.system().variables();
        let write = |out: &mut dyn Write| -> Outcome {
            match layout {
                Layout::Json => write!(out, "{{\"variables\":{},\"points\":[", json!(variables))?,
                Layout::Lines => writeln!(out, "# {}", variables.join(", "))?,
                Layout::Csv => {
                    let columns: String =
                        variables.iter().map(|name| format!(",\"re_{name}\",\"im_{name}\"")).collect();
                    writeln!(out, "component{}{columns}", if file.is_affine() { ",family" } else { "" })?;
                }
            }
            for (number, turn @ (family, component)) in turns() {
                let (point, family) = (sample(turn, number)?, family.as_ref().map(|(family, _)| *family));
                match layout {
                    Layout::Json => write!(out, "{}\n{}", if number == 0 { "" } else { "," }, pairs(&point))?,
                    Layout::Lines => writeln!(out, "{}  # {}", line(&point), sets::name(family, component))?,
                    Layout::Csv => {
                        let parts: String = point.iter().map(|x| format!(",{:e},{:e}", x.re, x.im)).collect();
                        writeln!(
                            out,
                            "{component}{}{parts}",
                            family.map_or(String::new(), |family| format!(",{family}"))
                        )?;
                    }
                }
            }
            if layout == Layout::Json {
                write!(out, "\n],\"point_components\":[")?;
                turns().try_for_each(|(number, (_, component))| {
                    write!(out, "{}\"{component}\"", if number == 0 { "" } else { "," })
                })?;
                if file.is_affine() {
                    write!(out, "],\"point_families\":[")?;
                    let mut families =
                        turns().filter_map(|(number, (family, _))| Some((number, family.as_ref()?.0)));
                    families.try_for_each(|(number, family)| {
                        write!(out, "{}{family}", if number == 0 { "" } else { "," })
                    })?;
                }
                writeln!(out, "]}}")?;
            }
            Ok(())
        };
        let Some(path) = path else { return print(|out| write(out)) };
        let mut text = Vec::new();
        write(&mut text)?;
        Ok(torwit::write_file(path, &text)?)
    }
}

fn pairs(point: &[Complex64]) -> Value {
    point.iter().map(|x| json!([x.re, x.im])).collect()
}

/// With all the digits of a double.
fn line(point: &[Complex64]) -> String {
    point.iter().map(|&x| numbers::complex(x, 17)).collect::<Vec<_>>().join(", ")
}
