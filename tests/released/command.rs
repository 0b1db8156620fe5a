//! The program, run in a fresh folder.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use tempfile::TempDir;

pub const TORWIT: &str = env!("CARGO_BIN_EXE_torwit");

pub struct Done {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn finish(command: &mut assert_cmd::Command, arguments: &str, input: &str) -> Done {
    let output = command.args(arguments.split_whitespace()).write_stdin(input).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Done {
        code: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// GPUs are hidden, so that the output is the same on a machine that has some.
    pub fn run(&self, arguments: &str) -> Done {
        let mut command = assert_cmd::Command::new(TORWIT);
        finish(command.current_dir(&self.0).env("CUDA_VISIBLE_DEVICES", "-1"), arguments, "")
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        let done = self.run(&format!("{arguments} --json"));
        assert_eq!(done.code, 0, "{arguments}: {}", done.stderr);
        serde_json::from_str(&done.stdout).unwrap()
    }
}

pub fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)).unwrap()
}
