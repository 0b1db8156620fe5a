//! The ways to obtain a [`System`] from text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::str::FromStr;

use super::native;
use crate::formats::limits::MOST_BYTES;
use crate::formats::source::Source;
use crate::{Error, System};

impl System {
    /// Reads the file at `path`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        Self::from_reader(File::open(path).map_err(|cause| Error::io(&name, cause))?, &name)
    }

    /// Reads a stream to its end. Errors call it `name`.
    pub fn from_reader(reader: impl Read, name: &str) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        reader.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| Error::io(name, cause))?;
        if bytes.len() as u64 > MOST_BYTES {
            let cause = format!("the input passes the limit of {} MiB", MOST_BYTES >> 20);
            return Err(Error::io(name, io::Error::new(io::ErrorKind::FileTooLarge, cause)));
        }
        let source = Source::decode(name, &bytes);
        native::parse(&source).map_err(|fault| source.place(fault).into())
    }
}

impl FromStr for System {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_reader(text.as_bytes(), "<text>")
    }
}
