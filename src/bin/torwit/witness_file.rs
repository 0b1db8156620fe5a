//! The argument of every command that works on a witness file.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use torwit::{Error, System, WitnessFile};

use crate::failure::{Failure, Outcome};

/// So much of a file that is refused is looked at, to tell whether it is a system.
const HEAD_BYTES: u64 = 1 << 16;

#[derive(clap::Args)]
pub struct WitnessInput {
    /// The witness file, or - for standard input
    pub file: PathBuf,
}

impl WitnessInput {
    pub fn open(&self) -> Outcome<WitnessFile> {
        let mut head = Vec::new();
        let opened = if self.file.as_os_str() == "-" {
            let mut stdin = io::stdin().lock();
            (&mut stdin)
                .take(HEAD_BYTES)
                .read_to_end(&mut head)
                .map_err(|cause| Failure::Usage(format!("<stdin>: {cause}")))?;
            // A terminal must not be read again after its end.
            let rest = stdin.take(if (head.len() as u64) < HEAD_BYTES { 0 } else { u64::MAX });
            WitnessFile::from_reader(head.as_slice().chain(rest), "<stdin>")
        } else {
            WitnessFile::open(&self.file).inspect_err(|_| {
                if self.file.is_file() {
                    let _ =
                        File::open(&self.file).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
                }
            })
        };
        opened.map_err(|error| self.explained(error, head))
    }

    /// The refusal of a file that starts with `head`.
    fn explained(&self, error: Error, mut head: Vec<u8>) -> Failure {
        let name = self.file.to_string_lossy();
        let is_cut = head.len() as u64 == HEAD_BYTES;
        let is_system = System::from_reader(head.as_slice(), &name).is_ok();
        head.retain(|byte| byte.is_ascii_graphic());
        let text = String::from_utf8_lossy(&head);
        if text.contains("torwit-") || text.contains("\"sets\"") || text.is_empty() {
            return error.into();
        }
        if !(is_system || (is_cut && !text.starts_with('{'))) {
            let advice = "This command takes a witness file, which `torwit witness SYSTEM -o FILE` makes.";
            return Failure::Usage(format!("{error}\n{advice}"));
        }
        let subject = if name == "-" { "<stdin>" } else { &name };
        Failure::Usage(format!(
            "{subject} is a system, and this command takes a witness file. Make one first, and pass that:\n  \
             torwit witness {name} -o witness.json"
        ))
    }
}
