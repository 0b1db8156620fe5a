//! SIGINT and SIGTERM in a run with a checkpoint.

use std::path::PathBuf;

use crate::context::Context;
use crate::failure::Outcome;

/// Finished work is in the folder already, and an unfinished output has no name yet, so the process can simply end.
#[cfg(unix)]
pub fn watch(context: &Context, folder: PathBuf) -> Outcome {
    use std::io::{self, Write};

    use signal_hook::consts::{SIGINT, SIGTERM};

    let failed = |cause| crate::failure::Failure::Usage(format!("cannot watch for signals: {cause}"));
    let (mut signals, bar) =
        (signal_hook::iterator::Signals::new([SIGINT, SIGTERM]).map_err(failed)?, context.bar.clone());
    let stop = move || {
        signals.forever().next();
        bar.clear();
        let advice =
            format!("finished work is in {}; run the same command again to resume", folder.display());
        let _ = writeln!(io::stderr(), "error: stopped before the end: {advice}");
        signal_hook::low_level::exit(1)
    };
    std::thread::Builder::new().spawn(stop).map(drop).map_err(failed)
}

#[cfg(not(unix))]
pub fn watch(_: &Context, _: PathBuf) -> Outcome {
    Ok(())
}
