//! What `witness` and `move` share: the slice, the proof, and where the sets go.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::json;
use torwit::{Error, Options, Slice, Variety, WitnessFile, WitnessSummary};

use crate::context::{Context, print};
use crate::export::{self, Exported, Target};
use crate::failure::{Failure, Outcome};
use crate::{report, sets};

#[derive(clap::Args)]
pub struct Delivery {
    /// Cut with this slice: JSON with the `a` and `b` of a x = b, or a witness file [default: a random one]
    #[arg(long, value_name = "FILE")]
    slice: Option<PathBuf>,
    /// Do not prove the result in interval arithmetic
    #[arg(long)]
    no_certify: bool,
    /// Write the sets for another program, and no witness file
    #[arg(long, value_name = "FORMAT", requires = "output")]
    pub to: Option<Target>,
}

#[derive(Clone, Copy)]
pub enum Origin<'a> {
    System,
    File(&'a WitnessFile),
}

impl Origin<'_> {
    fn to_file(self, variety: &Variety, options: &Options, path: &Path) -> Result<WitnessSummary, Error> {
        match self {
            Self::System => torwit::write_witness_file(variety, options, path),
            Self::File(file) => file.write_moved_file(options, path),
        }
    }

    fn to_stream(
        self,
        variety: &Variety,
        options: &Options,
        stream: impl Write,
    ) -> Result<WitnessSummary, Error> {
        match self {
            Self::System => torwit::write_witness(variety, options, stream),
            Self::File(file) => file.write_moved(options, stream),
        }
    }
}

impl Delivery {
    pub fn options(&self, context: &Context, variety: &Variety) -> Outcome<Options> {
        let options = context.options.clone().certify(!self.no_certify);
        let Some((path, dimension)) = self.slice.as_ref().zip(variety.dimension()) else {
            return Ok(options);
        };
        let variables = variety.system().variables().len();
        Ok(options.slice(match path.as_os_str() == "-" {
            true => Slice::from_reader(io::stdin().lock(), "<stdin>", dimension, variables)?,
            false => Slice::read(path, dimension, variables)?,
        }))
    }
}

pub fn write(
    context: &Context,
    variety: &Variety,
    origin: Origin,
    options: &Options,
    path: &Path,
    to: Option<Target>,
) -> Outcome {
    let is_streamed = path.as_os_str() == "-";
    if is_streamed && !context.json {
        report::decimal_note(variety).inspect(|note| context.note(note));
    }
    let (summary, exported) = match to {
        Some(target) => {
            let (summary, exported) = through_temporary_file(context, target, path, |temporary| {
                origin.to_file(variety, options, temporary)
            })?;
            (summary, Some(exported))
        }
        None if is_streamed => {
            (context.with_bar(|| origin.to_stream(variety, options, AfterBar(context)))?, None)
        }
        None => (context.with_bar(|| origin.to_file(variety, options, path))?, None),
    };
    let printed = print(|out| match &exported {
        _ if is_streamed => Ok(()),
        _ if context.json => {
            let mut fields = sets::to_json(variety, &summary);
            fields["file"] = json!(path.to_string_lossy());
            exported.iter().for_each(|exported| fields["export"] = exported.to_json());
            report::write_json(out, variety, fields)
        }
        Some(exported) => {
            sets::write_summary(out, variety, &summary).and_then(|()| exported.write_lines(out))
        }
        None => sets::write_summary(out, variety, &summary)
            .and_then(|()| report::field(out, "file", path.display())),
    });
    sets::require_success(&summary).and(printed)
}

fn through_temporary_file(
    context: &Context,
    target: Target,
    path: &Path,
    compute: impl FnOnce(&Path) -> Result<WitnessSummary, Error>,
) -> Outcome<(WitnessSummary, Exported)> {
    target.check_path(path)?;
    let failed =
        |cause| Failure::Usage(format!("a temporary file in {}: {cause}", std::env::temp_dir().display()));
    let temporary = tempfile::NamedTempFile::new().map_err(failed)?.into_temp_path();
    let summary = context.with_bar(|| compute(&temporary))?;
    let file = WitnessFile::open(&temporary)?;
    // Where an open file can be removed, nothing is left behind if the export is killed.
    drop(temporary);
    match export::write(context, &file, target, path) {
        Err(Failure::ClosedPipe) => sets::require_success(&summary).and(Err(Failure::ClosedPipe)),
        exported => Ok((summary, exported?)),
    }
}

/// Standard output, which may share a terminal with the progress bar.
struct AfterBar<'a>(&'a Context);

impl Write for AfterBar<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.bar.clear();
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
