//! Times whole processes, in a folder that holds their inputs.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use torwit::{MasterSpace, Options, Variety};
use wait4::Wait4;

const ROUNDS: usize = 5;
/// A job that has run for so long in all is not run again.
const ENOUGH_SECONDS: f64 = 10.0;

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

/// Its exit status shows that what it reports is complete, and proved unless that was turned off.
pub fn torwit(folder: &Path, arguments: &str) -> Run {
    run(folder, env!("CARGO_BIN_EXE_torwit"), &format!("{arguments} --json --quiet"))
}

impl Run {
    /// A count in torwit's JSON.
    pub fn field(&self, name: &str) -> String {
        let summary: serde_json::Value = serde_json::from_str(&self.stdout).expect("--json prints JSON");
        summary[name].as_str().expect("the field is a count").to_owned()
    }

    pub fn number(&self, name: &str) -> f64 {
        self.field(name).parse().expect("the field is a count")
    }
}

/// Lets the jobs take turns, so that a busy spell of the machine hits all of them. Returns for each the run with the
/// median time, but with the largest memory of any.
pub fn in_turns<const JOBS: usize>(jobs: [&dyn Fn() -> Run; JOBS]) -> [Run; JOBS] {
    let mut runs = [const { Vec::<Run>::new() }; JOBS];
    for _ in 0..ROUNDS {
        for (job, runs) in jobs.iter().zip(&mut runs) {
            if runs.iter().map(|run| run.seconds).sum::<f64>() < ENOUGH_SECONDS {
                runs.push(job());
            }
        }
    }
    runs.map(|mut runs| {
        let megabytes = runs.iter().map(|run| run.megabytes).fold(0.0, f64::max);
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Run { megabytes, ..runs.swap_remove((runs.len() - 1) / 2) }
    })
}

pub fn write(folder: &Path, name: &str, text: impl AsRef<[u8]>) {
    std::fs::write(folder.join(name), text).expect("the folder is writable");
}

/// Writes the equations of W(m, k) to `system.txt`.
pub fn master_space(folder: &Path, m: usize, k: usize) -> Variety {
    let system = MasterSpace::new(m, k).expect("the sizes are small").system();
    write(folder, "system.txt", system.to_string());
    Variety::new(&system, &Options::new()).expect("the options are valid")
}
