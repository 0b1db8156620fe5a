//! SIGINT, SIGTERM and SIGHUP in a run that writes files.

use std::path::PathBuf;
use std::sync::Mutex;

use crate::context::Context;
use crate::failure::Outcome;

/// Held by the thread that is ending the process on a signal.
static ENDING: Mutex<()> = Mutex::new(());

/// Never returns if a signal is ending the process. The command may have failed just because its files were removed.
pub fn give_way() {
    drop(ENDING.lock());
}

/// On a signal, removes unfinished files and ends the process. Finished work is in the checkpoint already.
#[cfg(unix)]
pub fn watch(context: &Context, checkpoint: Option<PathBuf>) -> Outcome {
    use std::io::{self, Write};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::low_level;

    let failed = |cause| crate::failure::Failure::Usage(format!("cannot watch for signals: {cause}"));
    // A signal that `nohup` ignores or an MPI library has taken is left alone, but a run that can resume can always
    // be stopped.
    let is_watched = |&signal: &i32| has_default_action(signal) || (checkpoint.is_some() && signal != SIGHUP);
    let watched = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(is_watched);
    let (mut signals, bar) =
        (signal_hook::iterator::Signals::new(watched).map_err(failed)?, context.bar.clone());
    let stop = move || {
        let Some(signal) = signals.forever().next() else { return };
        let _ending = ENDING.lock();
        torwit::discard_unfinished_files();
        bar.clear();
        match checkpoint {
            Some(folder) => {
                let advice =
                    format!("finished work is in {}; run the same command again to resume", folder.display());
                let _ = writeln!(io::stderr(), "error: stopped before the end: {advice}");
            }
            // A shell stops its own loop only if the program died of the signal.
            None => drop(low_level::emulate_default_handler(signal)),
        }
        low_level::exit(1)
    };
    std::thread::Builder::new().spawn(stop).map(drop).map_err(failed)
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn has_default_action(signal: i32) -> bool {
    // SAFETY: Zeros are a valid `sigaction`. With no new action, the call only writes the present one into it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_DFL
    }
}

#[cfg(not(unix))]
pub fn watch(_: &Context, _: Option<PathBuf>) -> Outcome {
    Ok(())
}
