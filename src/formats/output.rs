//! Output that appears whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek, Write};
use std::path::Path;

use atomic_write_file::AtomicWriteFile;

use crate::Error;

/// Lets `fill` write a hidden file, which takes the place of `path` if `fill` succeeds.
pub(super) fn replace_file<T>(
    path: &Path,
    fill: impl FnOnce(&File, &str) -> Result<T, Error>,
) -> Result<T, Error> {
    let name = path.display().to_string();
    let failed = |cause| Error::io(&name, cause);
    // Renaming would replace a device or a pipe, not write to it.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return spool(OpenOptions::new().write(true).open(path).map_err(failed)?, &name, fill);
    }
    // It would also replace a symbolic link, and not the file behind it.
    let file = AtomicWriteFile::open(fs::canonicalize(path).as_deref().unwrap_or(path)).map_err(failed)?;
    let result = fill(file.as_file(), &name)?;
    file.commit().map_err(failed)?;
    Ok(result)
}

/// Lets `fill` write a temporary file, which is copied to `stream` if `fill` succeeds.
pub(super) fn spool<T>(
    mut stream: impl Write,
    name: &str,
    fill: impl FnOnce(&File, &str) -> Result<T, Error>,
) -> Result<T, Error> {
    let temporary = format!("a temporary file in {}", std::env::temp_dir().display());
    let mut file = tempfile::tempfile().map_err(|cause| Error::io(&temporary, cause))?;
    let result = fill(&file, &temporary)?;
    let copied = file.rewind().and_then(|()| io::copy(&mut file, &mut stream)).and_then(|_| stream.flush());
    copied.map(|()| result).map_err(|cause| Error::io(name, cause))
}
