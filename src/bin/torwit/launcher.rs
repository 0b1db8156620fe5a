//! Running under `mpiexec` or `srun`.

use std::process::ExitCode;

use crate::context::Context;
use crate::failure::Outcome;

/// Whether a launcher has started this process as one of several. PMIx does not say how many.
fn is_one_of_several() -> bool {
    let size = ["PMI_SIZE", "OMPI_COMM_WORLD_SIZE"].into_iter().find_map(std::env::var_os);
    size.map_or_else(|| std::env::var_os("PMIX_RANK").is_some(), |size| size != "1")
}

/// Rank 0 runs the command, and the others work for it. A shard is a run of its own, wherever it was started.
#[cfg(feature = "mpi")]
pub fn on_first_rank(
    context: Outcome<Context>,
    is_sharded: bool,
    run: impl FnOnce(Outcome<Context>) -> ExitCode,
) -> ExitCode {
    if is_sharded || !is_one_of_several() {
        return run(context);
    }
    let ranks = match torwit::Ranks::start() {
        Ok(ranks) => ranks,
        Err(error) => return run(Err(error.into())),
    };
    if ranks.is_root() {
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
    for context in context.iter().filter(|_| !is_sharded && is_one_of_several()) {
        context
            .note("this build has no MPI, so each rank does all of its command; build with --features mpi");
    }
    run(context)
}
