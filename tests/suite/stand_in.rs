//! Runs the real program against the stand-in for the CUDA driver in `kernels/stand-in`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::time::Duration;

use crate::command::{Done, TORWIT, finish};

/// How the stand-in is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Build {
    Plain,
    /// With UndefinedBehaviorSanitizer too, which finds overflow of signed integers.
    AddressSanitizer,
    ThreadSanitizer,
}

fn compiler(arguments: &[&str]) -> String {
    let done = Command::new("g++").args(arguments).output().expect("g++ is installed");
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    String::from_utf8(done.stdout).unwrap().trim().to_owned()
}

impl Build {
    /// The folder with its `libcuda.so`, which is compiled once.
    fn folder(self) -> PathBuf {
        static FOLDERS: Mutex<BTreeMap<Build, PathBuf>> = Mutex::new(BTreeMap::new());
        let compile = || {
            let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("stand-in-{self:?}"));
            std::fs::create_dir_all(&folder).unwrap();
            let source = concat!(env!("CARGO_MANIFEST_DIR"), "/kernels/stand-in/driver.cpp");
            let library = folder.join("libcuda.so");
            let flags = "-std=c++17 -O2 -g -Wall -Wextra -Werror -Wno-unknown-pragmas -shared -fPIC -pthread";
            // cudarc opens and closes the library before it keeps it.
            let mut arguments: Vec<&str> = flags
                .split(' ')
                .chain(["-Wl,-z,nodelete", source, "-o", library.to_str().unwrap()])
                .collect();
            arguments.extend(match self {
                Self::Plain => &[][..],
                Self::AddressSanitizer => &["-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
                Self::ThreadSanitizer => &["-fsanitize=thread"],
            });
            compiler(&arguments);
            folder
        };
        FOLDERS.lock().unwrap().entry(self).or_insert_with(compile).clone()
    }

    /// Runs with the stand-in's `settings`. Also returns its log: a line `device kernel launches` for each that ran.
    pub fn run(self, settings: &str, arguments: &str, input: &str) -> (Done, String) {
        let log = tempfile::NamedTempFile::new().unwrap();
        let mut command = assert_cmd::Command::new(TORWIT);
        command
            .env("LD_LIBRARY_PATH", self.folder())
            .env("STAND_IN", settings)
            .env("STAND_IN_LOG", log.path());
        match self {
            Self::Plain => &mut command,
            Self::AddressSanitizer => command
                .env("LD_PRELOAD", compiler(&["-print-file-name=libasan.so"]))
                .env("ASAN_OPTIONS", "detect_leaks=0"),
            // The program itself is not instrumented, so its locks are invisible and its calls to libc must be too.
            Self::ThreadSanitizer => command
                .env("LD_PRELOAD", compiler(&["-print-file-name=libtsan.so"]))
                .env("TSAN_OPTIONS", "ignore_noninstrumented_modules=1"),
        };
        let done = finish(command.timeout(Duration::from_secs(300)), arguments, input);
        (done, std::fs::read_to_string(log).unwrap())
    }
}
