//! The ways to obtain a [`System`] from text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::str::FromStr;

use super::detect::{self, Verdict};
use super::{
    Format, bertini, four_ti2, json, julia, macaulay2, maple, mathematica, native, normaliz, phcpack, python,
    singular, superpotential,
};
use crate::formats::limits::MOST_BYTES;
use crate::formats::source::{Fault, Source};
use crate::{Error, System};

impl System {
    /// Reads the file at `path`, in the [`Format`] that its extension or else its content shows.
    /// [`notes`](Self::notes) has what its author should be told.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        from_file(path.as_ref(), None)
    }

    /// Reads the file at `path` in this format, whatever it looks like.
    pub fn read_as(path: impl AsRef<Path>, format: Format) -> Result<Self, Error> {
        from_file(path.as_ref(), Some(format))
    }

    /// Reads a stream to its end, as [`read`](Self::read) would a file called `name`.
    ///
    /// ```
    /// use torwit::{Format, System};
    ///
    /// let text = "R = QQ[x_1..x_3]; I = ideal(x_1*x_3 - x_2^2)";
    /// let system = System::from_reader(text.as_bytes(), "pasted")?;
    /// assert_eq!(system.format(), Some(Format::Macaulay2));
    /// assert_eq!(system.variables(), ["x_1", "x_2", "x_3"]);
    /// # Ok::<(), torwit::Error>(())
    /// ```
    pub fn from_reader(reader: impl Read, name: &str) -> Result<Self, Error> {
        from_stream(reader, name, None)
    }

    /// Reads a stream to its end in this format. Errors call it `name`.
    pub fn from_reader_as(reader: impl Read, name: &str, format: Format) -> Result<Self, Error> {
        from_stream(reader, name, Some(format))
    }
}

/// Reads the native format.
impl FromStr for System {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_reader_as(text.as_bytes(), "<text>", Format::Native)
    }
}

fn from_file(path: &Path, format: Option<Format>) -> Result<System, Error> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|cause| Error::io(&name, cause))?;
    admit_size(file.metadata().map_or(0, |metadata| metadata.len()), &name)?;
    from_stream(file, &name, format)
}

pub(super) fn admit_size(bytes: u64, name: &str) -> Result<(), Error> {
    if bytes <= MOST_BYTES {
        return Ok(());
    }
    let cause = format!("the input passes the limit of {} MiB", MOST_BYTES >> 20);
    Err(Error::io(name, io::Error::new(io::ErrorKind::FileTooLarge, cause)))
}

fn from_stream(reader: impl Read, name: &str, format: Option<Format>) -> Result<System, Error> {
    let mut bytes = Vec::new();
    reader.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| Error::io(name, cause))?;
    admit_size(bytes.len() as u64, name)?;
    let source = Source::decode(name, &bytes);
    drop(bytes);
    let system = match format {
        Some(format) => parse(&source, format),
        None => parse_detected(&source, name),
    };
    system.map_err(|fault| source.place(fault).into())
}

fn parse(source: &Source, format: Format) -> Result<System, Fault> {
    let system = match format {
        Format::Native => native::parse(source).map(|reading| reading.system),
        Format::Superpotential => superpotential::parse(source),
        Format::Phcpack => phcpack::parse(source),
        Format::Bertini => bertini::parse(source),
        Format::Macaulay2 => macaulay2::parse(source),
        Format::Singular => singular::parse(source),
        Format::Mathematica => mathematica::parse(source),
        Format::Maple => maple::parse(source),
        Format::Python => python::parse(source),
        Format::Julia => julia::parse(source),
        Format::Lattice4ti2 => four_ti2::parse_lattice(source),
        Format::Matrix4ti2 => four_ti2::parse_matrix(source),
        Format::Normaliz => normaliz::parse(source),
        Format::Json => json::parse(source),
    };
    system.and_then(|system| admit(system, format))
}

/// The grammar reads any number of terms. This is the one place where readers insist on binomials.
fn admit(mut system: System, format: Format) -> Result<System, Fault> {
    if let Err((place, mut cause)) = system.require_binomials() {
        if format == Format::Native && system.equation_count() == 1 && place.derivative_by.is_none() {
            cause += ", and a superpotential needs `--from superpotential`";
        }
        return Err(Fault::new(place.span.clone(), cause));
    }
    system.origin.format = Some(format);
    Ok(system)
}

fn parse_detected(source: &Source, name: &str) -> Result<System, Fault> {
    let guessed = |format| {
        parse(source, format)
            .map_err(|fault| Fault::new(fault.span, format!("{} (read as {format})", fault.cause)))
    };
    let native = || {
        let native::Reading { system, is_loose } = native::parse(source)?;
        admit(system, Format::Native).map(|system| (system, is_loose))
    };
    if let Some(format) = Format::from_path(name) {
        // Native equations are read under any file name.
        return guessed(format).or_else(|fault| match native() {
            Ok((system, false)) if system.first_monomial().is_none() => Ok(system),
            _ => Err(fault),
        });
    }
    if let Some(format) = detect::by_header(&source.text) {
        return guessed(format);
    }
    let native = native();
    if !native.as_ref().is_ok_and(|(_, is_loose)| !is_loose) {
        match detect::by_marks(&source.text, name) {
            Verdict::Is(format) => return guessed(format),
            Verdict::Refused(cause) => return Err(Fault::new(0..0, cause)),
            Verdict::Unmarked => {}
        }
    }
    native.map(|(system, _)| system)
}
