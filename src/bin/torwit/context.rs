//! The flags that every command takes, and what follows from them.

use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use torwit::{InstructionSet, Options, System, Variety};

use crate::failure::{Failure, Outcome};
use crate::progress::Bar;
use crate::report;

#[derive(Args)]
#[command(next_help_heading = "Shared options")]
pub struct SharedFlags {
    /// Print JSON for scripts instead of a summary
    #[arg(long, global = true)]
    json: bool,
    /// Seed of the lifting and the slice
    #[arg(long, global = true, value_name = "N", default_value_t = Options::DEFAULT_SEED)]
    seed: u64,
    /// Number of threads; no result depends on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Relative tolerance of consistency conditions that a decimal enters
    #[arg(long, global = true, value_name = "X", default_value = format!("{:e}", Options::DEFAULT_TOLERANCE))]
    tolerance: f64,
    /// Format of the system
    #[arg(long, global = true, value_name = "FORMAT", default_value = "native")]
    from: Format,
    /// Where to compute; this release has `cpu` only
    #[arg(long, global = true, default_value = "cpu")]
    device: String,
    /// Vector instructions; no result depends on them [default: the best there are]
    #[arg(long, global = true, value_name = "SET")]
    simd: Option<Simd>,
    /// No progress bar and no notes on standard error
    #[arg(long, short, global = true)]
    quiet: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Native,
}

#[derive(Clone, Copy, ValueEnum)]
enum Simd {
    Avx512,
    Avx2,
    Neon,
    Scalar,
}

#[derive(Args)]
pub struct Input {
    /// The file of the system, or - for standard input
    system: PathBuf,
}

pub struct Context {
    pub json: bool,
    pub options: Options,
    pub bar: Bar,
    format: Format,
    quiet: bool,
}

impl Context {
    pub fn new(flags: SharedFlags) -> Outcome<Self> {
        if flags.device != "cpu" {
            return Err(Failure::Usage(format!(
                "there is no device `{}`: this release runs on `cpu` only",
                flags.device
            )));
        }
        let bar = Bar::new(!flags.quiet);
        let reported = bar.clone();
        let mut options = Options::new()
            .seed(flags.seed)
            .threads(flags.threads.map_or(0, usize::from))
            .tolerance(flags.tolerance)
            .on_progress(move |progress| reported.show(progress.stage, progress.done, progress.total));
        if let Some(simd) = flags.simd {
            options = options.instruction_set(match simd {
                Simd::Avx512 => InstructionSet::Avx512,
                Simd::Avx2 => InstructionSet::Avx2,
                Simd::Neon => InstructionSet::Neon,
                Simd::Scalar => InstructionSet::Scalar,
            });
        }
        Ok(Self { json: flags.json, options, bar, format: flags.from, quiet: flags.quiet })
    }

    /// Reads the system and finds its structure.
    pub fn variety(&self, input: &Input) -> Outcome<Variety> {
        let system = match self.format {
            Format::Native if input.system.as_os_str() == "-" => {
                System::from_reader(io::stdin().lock(), "<stdin>")?
            }
            Format::Native => System::read(&input.system)?,
        };
        let variety = Variety::new(&system, &self.options)?;
        if self.json {
            // A summary says this itself. Beside JSON, a person should still get to see it.
            report::decimal_note(&variety).inspect(|note| self.note(note));
        }
        Ok(variety)
    }

    pub fn note(&self, text: &str) {
        if !self.quiet {
            let _ = writeln!(io::stderr(), "note: {text}");
        }
    }

    /// Runs a computation with the progress bar, which is gone before anything is printed.
    pub fn with_bar<T>(&self, compute: impl FnOnce() -> T) -> T {
        let result = compute();
        self.bar.clear();
        result
    }
}

/// Lends buffered standard output to `write`, and flushes it.
pub fn print(write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>) -> Outcome {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    Ok(write(&mut out).and_then(|()| out.flush())?)
}
