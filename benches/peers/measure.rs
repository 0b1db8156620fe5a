//! Times whole processes.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

pub struct Run {
    pub seconds: f64,
    pub megabytes: f64,
    pub stdout: String,
}

/// Runs a command line in `folder`, and panics unless it succeeds.
pub fn run(folder: &Path, program: &str, arguments: &str) -> Run {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).current_dir(folder).stdin(Stdio::null()).stdout(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn().unwrap_or_else(|cause| panic!("cannot start {program}: {cause}"));
    let mut stdout = String::new();
    child.stdout.take().expect("it is piped").read_to_string(&mut stdout).expect("the output is text");
    let usage = child.wait4().expect("the child was started");
    assert!(usage.status.success(), "{program} {arguments}: {}", usage.status);
    Run { seconds: start.elapsed().as_secs_f64(), megabytes: usage.rusage.maxrss as f64 / 1e6, stdout }
}

/// The run with the median time, but with the largest memory of any.
pub fn median(mut runs: Vec<Run>) -> Run {
    let megabytes = runs.iter().map(|run| run.megabytes).fold(0.0, f64::max);
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Run { megabytes, ..runs.swap_remove(runs.len() / 2) }
}
