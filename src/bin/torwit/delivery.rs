//! What `witness` and `move` share: the slice, the proof, and where the sets go.

use std::fs::File;
use std::io::{self, PipeWriter, Write};
use std::path::{Path, PathBuf};
use std::thread;

use serde_json::json;
use torwit::{Error, Options, Slice, Variety, WitnessFile, WitnessSummary};

use crate::context::{Context, print};
use crate::export::{self, Exported, Target};
use crate::failure::{Failure, Outcome};
use crate::{report, sets};

#[derive(clap::Args)]
pub struct Delivery {
    /// Cut with this slice: linear equations, a file of them, JSON with the `a` and `b` of a x = b, a witness
    /// file, or - for standard input [default: a random one]
    #[arg(long, value_name = "SLICE", allow_hyphen_values = true)]
    slice: Option<PathBuf>,
    /// Do not prove the result in interval arithmetic
    #[arg(long)]
    no_certify: bool,
    /// Write the sets for another program, and no witness file [default: by the extension of -o]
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
        Ok(match self.slice.as_ref().zip(variety.dimension()) {
            Some((argument, dimension)) => options.slice(read_slice(argument, variety, dimension)?),
            None => options,
        })
    }
}

/// The argument is the slice itself if it names no file.
fn read_slice(argument: &Path, variety: &Variety, dimension: usize) -> Outcome<Slice> {
    let name = argument.to_string_lossy();
    if name == "-" {
        return Ok(variety.slice_from_reader(io::stdin().lock(), "<stdin>")?);
    }
    // A witness file can be huge, and this reads it where it lies.
    if argument.is_file()
        && let Ok(slice) = Slice::read(argument, dimension, variety.system().variables().len())
    {
        return Ok(slice);
    }
    let unreadable = match File::open(argument) {
        Ok(file) => return Ok(variety.slice_from_reader(file, &name)?),
        Err(cause) => format!("{name}: {cause}"),
    };
    if argument.symlink_metadata().is_ok() {
        return Err(Failure::Usage(unreadable));
    }
    variety.slice_from_reader(name.as_bytes(), "<--slice>").map_err(|error| match name.contains(['=', '{']) {
        true => error.into(),
        false => Failure::Usage(format!("{unreadable}, and it is no slice either:\n{error}")),
    })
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
        report::notes(variety).iter().for_each(|note| context.note(note));
    }
    let (summary, exported) = match to.or(Target::of_path(path)) {
        Some(target) => {
            let (summary, exported) = through_temporary_file(context, target, path, |pipe| {
                origin.to_stream(variety, options, pipe)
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

/// The witness file goes through a pipe into a file with no name, so nothing is left however the run ends.
fn through_temporary_file(
    context: &Context,
    target: Target,
    path: &Path,
    compute: impl FnOnce(PipeWriter) -> Result<WitnessSummary, Error>,
) -> Outcome<(WitnessSummary, Exported)> {
    target.check_path(path)?;
    let name = format!("a temporary file in {}", std::env::temp_dir().display());
    let failed = |cause| Failure::Usage(format!("{name}: {cause}"));
    let (reader, writer) = io::pipe().map_err(failed)?;
    let (summary, file) = thread::scope(|scope| -> Outcome<_> {
        let reading = thread::Builder::new().spawn_scoped(scope, || WitnessFile::from_reader(reader, &name));
        let reading = reading.map_err(failed)?;
        let summary = context.with_bar(|| compute(writer)).map_err(Failure::from);
        // The end of the pipe that fails first makes the other fail too.
        match (summary, reading.join().expect("no thread panicked")) {
            (Ok(_) | Err(Failure::ClosedPipe), Err(error)) => Err(error.into()),
            (summary, file) => Ok((summary?, file?)),
        }
    })?;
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
