//! Output that appears whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use crate::Error;

/// Lets `fill` write a hidden file, which takes the place of `path` if `fill` succeeds.
pub(crate) fn replace_file<T>(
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

/// Fails where [`replace_file`] would fail to start.
pub(super) fn check_file(path: &Path) -> Result<(), Error> {
    let names_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/") || path.is_dir();
    let checked = match fs::metadata(path) {
        _ if names_folder => Err(io::Error::new(io::ErrorKind::IsADirectory, "this is a folder, not a file")),
        Ok(metadata) if !metadata.is_file() => Ok(()),
        _ => check_writable(parent(fs::canonicalize(path).as_deref().unwrap_or(path))),
    };
    checked.map_err(|cause| Error::io(path.display(), cause))
}

/// Fails where [`replace_in_folder`] would fail to start.
pub(super) fn check_folder(path: &Path) -> Result<(), Error> {
    let checked = match fs::symlink_metadata(path) {
        _ if path.is_dir() => check_writable(path),
        Ok(_) => Err(io::Error::new(io::ErrorKind::NotADirectory, "this exists, and is not a folder")),
        Err(_) => check_writable(parent(path)),
    };
    checked.map_err(|cause| Error::io(path.display(), cause))
}

fn check_writable(folder: &Path) -> io::Result<()> {
    match folder.is_dir() {
        true => tempfile::tempfile_in(folder).map(drop),
        false => {
            Err(io::Error::new(io::ErrorKind::NotFound, format!("there is no folder {}", folder.display())))
        }
    }
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Lets `fill` write files with some of the `names` in a hidden folder, which becomes `path` if `fill` succeeds.
///
/// If `path` exists, they take the place of its files with any of these names, and its other files stay. The first
/// name goes first and comes last, so wherever it is present, the rest belong to it.
pub(super) fn replace_in_folder(
    path: &Path,
    names: &[&str],
    fill: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    let (exists, failed) = (path.is_dir(), |cause| Error::io(path.display(), cause));
    let hidden =
        tempfile::Builder::new().prefix(".torwit-").tempdir_in(if exists { path } else { parent(path) });
    let hidden = hidden.map_err(failed)?;
    let [new, old] = ["new", "old"].map(|name| hidden.path().join(name));
    fs::create_dir(&new).and_then(|()| fs::create_dir(&old)).map_err(failed)?;
    fill(&new)?;
    for file in names.iter().map(|name| new.join(name)).filter(|file| file.exists()) {
        OpenOptions::new().write(true).open(file).and_then(|file| file.sync_all()).map_err(failed)?;
    }
    if !exists {
        return fs::rename(new, path).map_err(failed);
    }
    let leaving = names.iter().map(|name| [path.join(name), old.join(name)]);
    let coming = names.iter().rev().map(|name| [new.join(name), path.join(name)]);
    let moves: Vec<_> = leaving.chain(coming).filter(|[from, _]| from.is_file()).collect();
    rename_all(&moves).map_err(failed)
}

/// Makes every move, or takes back those that were made.
fn rename_all(moves: &[[PathBuf; 2]]) -> io::Result<()> {
    for (done, [from, to]) in moves.iter().enumerate() {
        if let Err(cause) = fs::rename(from, to) {
            // The first failure is the one to report.
            moves[..done].iter().rev().for_each(|[from, to]| drop(fs::rename(to, from)));
            return Err(cause);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_move_that_fails_restores_the_folder() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("second"), "old").unwrap();
        fs::create_dir(folder.path().join("first")).unwrap();
        let fill = |new: &Path| {
            ["first", "second"].iter().for_each(|name| fs::write(new.join(name), "new").unwrap());
            Ok(())
        };
        assert!(replace_in_folder(folder.path(), &["first", "second"], fill).is_err());
        assert_eq!(fs::read_to_string(folder.path().join("second")).unwrap(), "old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }
}
