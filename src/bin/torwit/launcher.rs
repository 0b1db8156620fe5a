//! Running on a cluster, under `mpiexec` or `srun`.

use std::fs::TryLockError;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use crate::context::Context;
use crate::failure::Outcome;

/// What has started this process as one of several.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Launcher {
    /// One that lets MPI find the other processes, through PMI, PMIx or the means of Open MPI.
    Mpi,
    /// `srun` with none of those.
    PlainSrun,
}

/// The first of these environment variables that holds a number.
fn number(names: &[&str]) -> Option<u64> {
    names.iter().find_map(|name| std::env::var(name).ok()?.parse().ok())
}

impl Launcher {
    /// MPI's own count comes first, since `mpiexec` in a Slurm job starts one task for each node, not for each rank.
    /// `SLURM_NTASKS` would not do: the batch script has it too.
    fn detect() -> Option<Self> {
        match (number(&["PMI_SIZE", "OMPI_COMM_WORLD_SIZE"]), number(&["SLURM_STEP_NUM_TASKS"])) {
            (Some(ranks), _) => (ranks > 1).then_some(Self::Mpi),
            // PMIx does not say how many.
            _ if number(&["PMIX_RANK"]).is_some() => Some(Self::Mpi),
            (None, tasks) => tasks.is_some_and(|tasks| tasks > 1).then_some(Self::PlainSrun),
        }
    }
}

/// Unlike a note, this is printed even with `--quiet`.
fn warn(text: &str) {
    // In one piece, since many tasks may share the stream.
    let _ = io::stderr().write_all(format!("warning: {text}\n").as_bytes());
}

/// The folder need not exist yet.
pub fn check_locks(checkpoint: &Path) {
    let folder = checkpoint.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new("."));
    if let Ok(Err(TryLockError::Error(cause))) = tempfile::tempfile_in(folder).map(|file| file.try_lock()) {
        warn(&format!(
            "{}: the checkpoint cannot be locked on this file system: {cause}; see that no other run uses it",
            checkpoint.display()
        ));
    }
}

/// This is no error, since the tasks may have been given different commands.
fn warn_of_repeated_work(cause: &str, remedy: &str) {
    warn(&format!("{cause}, so each task does all of its command; {remedy}, or give each a --shard"));
}

/// Launchers bind a process to few cores unless they are told otherwise.
pub fn check_binding(context: &Context, threads: Option<u16>) {
    let remedies = [
        ("OMPI_COMM_WORLD_SIZE", "give mpiexec `--bind-to none`"),
        ("SLURM_STEP_NUM_TASKS", "give --cpus-per-task to srun as well as to sbatch"),
    ];
    let Some((_, remedy)) = remedies.into_iter().find(|(name, _)| number(&[name]).is_some()) else { return };
    if let (Some(threads), Ok(cores)) = (threads, std::thread::available_parallelism())
        && usize::from(threads) > cores.get()
    {
        let cores = crate::numbers::counted(cores.get(), "core");
        context.note(&format!("{threads} threads share {cores}; {remedy}"));
    }
}

/// Rank 0 runs the command, and the others work for it. A shard is a run of its own, wherever it was started.
#[cfg(feature = "mpi")]
pub fn on_first_rank(
    context: Outcome<Context>,
    is_sharded: bool,
    run: impl FnOnce(Outcome<Context>) -> ExitCode,
) -> ExitCode {
    match Launcher::detect().filter(|_| !is_sharded) {
        Some(Launcher::Mpi) => {}
        Some(Launcher::PlainSrun) => {
            let remedy = "give srun --mpi=pmi2 or --mpi=pmix";
            warn_of_repeated_work("srun has started several tasks without PMI", remedy);
            return run(context);
        }
        None => return run(context),
    }
    let ranks = match torwit::Ranks::start() {
        Ok(ranks) => ranks,
        Err(error) => return run(Err(error.into())),
    };
    if ranks.is_root() {
        // An MPI library that does not understand its launcher makes every process a rank 0.
        if number(&["PMI_RANK", "OMPI_COMM_WORLD_RANK", "PMIX_RANK"]).is_some_and(|rank| rank > 0) {
            let remedy = "use the launcher of the MPI library that this was built with";
            warn_of_repeated_work("MPI has not found the other tasks", remedy);
        }
        return run(context.map(|mut context| {
            context.options = ranks.share_with_workers(context.options);
            context
        }));
    }
    let options = context.map(|context| context.options.on_progress(|_| {}));
    ranks.serve(options.map_err(|failure| torwit::Error::InvalidOption(failure.message().into())).as_ref());
    ExitCode::SUCCESS
}

#[cfg(not(feature = "mpi"))]
pub fn on_first_rank(
    context: Outcome<Context>,
    is_sharded: bool,
    run: impl FnOnce(Outcome<Context>) -> ExitCode,
) -> ExitCode {
    match Launcher::detect().filter(|_| !is_sharded) {
        Some(Launcher::Mpi) => warn_of_repeated_work("this build has no MPI", "build with --features mpi"),
        Some(Launcher::PlainSrun) => warn_of_repeated_work(
            "srun has started several tasks, and this build has no MPI",
            "build with --features mpi and give srun --mpi=pmi2 or --mpi=pmix",
        ),
        None => {}
    }
    run(context)
}
