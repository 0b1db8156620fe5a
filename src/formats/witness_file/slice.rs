//! A slice as JSON: `a` and `b`, in a witness file or in a file of their own.

use std::io::Read;
use std::path::Path;

use num_complex::Complex64;
use serde_json::Value;

use super::scan::{Document, Scanner};
use crate::{Error, Slice};

/// A slice as it was read, with the places of its parts.
#[derive(Default)]
pub(super) struct Unchecked {
    slice: Slice,
    a_place: u64,
    row_places: Vec<u64>,
    b_place: u64,
}

fn entries(document: &Document, scanner: &mut Scanner) -> Result<Vec<Complex64>, Error> {
    let mut entries = Vec::new();
    scanner.array(|scanner| {
        let place = scanner.place()?;
        let parts = match scanner.parse("the slice")? {
            Value::Array(parts) if parts.len() == 2 => parts[0].as_f64().zip(parts[1].as_f64()),
            real => real.as_f64().map(|real| (real, 0.0)),
        };
        let (re, im) =
            parts.ok_or_else(|| document.fault(place, "an entry is a number, or a pair [re, im]"))?;
        entries.push(Complex64::new(re, im));
        Ok(())
    })?;
    Ok(entries)
}

impl Unchecked {
    pub(super) fn scan(document: &Document, scanner: &mut Scanner) -> Result<Self, Error> {
        let mut found = Self::default();
        scanner.object(&["a", "b"], |scanner, key| found.field(document, scanner, key))?;
        Ok(found)
    }

    /// An object with a slice under each dimension.
    pub(super) fn scan_by_dimension(document: &Document, scanner: &mut Scanner) -> Result<Vec<Self>, Error> {
        let mut slices = Vec::new();
        scanner.object(&[], |scanner, key| {
            let found = Self::scan(document, scanner)?;
            if key != found.slice.a.len().to_string() {
                let cause =
                    format!("a slice stands under the number of its rows, here {}", found.slice.a.len());
                return Err(document.fault(found.a_place, cause));
            }
            slices.push(found);
            Ok(())
        })?;
        Ok(slices)
    }

    fn field(&mut self, document: &Document, scanner: &mut Scanner, key: &str) -> Result<(), Error> {
        match key {
            "a" => {
                self.a_place = scanner.place()?;
                scanner.array(|scanner| {
                    self.row_places.push(scanner.place()?);
                    entries(document, scanner).map(|row| self.slice.a.push(row))
                })
            }
            "b" => {
                self.b_place = scanner.place()?;
                entries(document, scanner).map(|b| self.slice.b = b)
            }
            _ => scanner.ignore(),
        }
    }

    pub(super) fn with_width(self, document: &Document, variables: usize) -> Result<Slice, Error> {
        let Slice { a, b } = &self.slice;
        if let Some((row, &place)) = a.iter().zip(&self.row_places).find(|(row, _)| row.len() != variables) {
            let cause =
                format!("a row of `a` has an entry for each variable: {variables}, not {}", row.len());
            return Err(document.fault(place, cause));
        }
        if a.len() != b.len() {
            let cause = format!("`b` has an entry for each row of `a`: {}, not {}", a.len(), b.len());
            return Err(document.fault(self.b_place, cause));
        }
        Ok(self.slice)
    }
}

impl Slice {
    /// Reads JSON with the fields `a` and `b`, for a set of this dimension in so many variables. An entry is a
    /// real number or a pair `[re, im]`. Given a witness file, it reads that file's slice for this dimension.
    pub fn read(path: impl AsRef<Path>, dimension: usize, variables: usize) -> Result<Self, Error> {
        of_document(&Document::open(path.as_ref())?, dimension, variables)
    }

    /// As [`read`](Self::read), from a stream. Errors call it `name`.
    pub fn from_reader(
        reader: impl Read,
        name: &str,
        dimension: usize,
        variables: usize,
    ) -> Result<Self, Error> {
        of_document(&Document::from_reader(reader, name)?, dimension, variables)
    }
}

fn of_document(document: &Document, dimension: usize, variables: usize) -> Result<Slice, Error> {
    let mut slices = scan_all(document)?;
    let place = slices.iter().position(|found| found.slice.a.len() == dimension).unwrap_or(0);
    let found = if slices.is_empty() { Unchecked::default() } else { slices.swap_remove(place) };
    if found.slice.a.len() != dimension {
        let cause = format!("`a` has a row for each dimension: {dimension}, not {}", found.slice.a.len());
        return Err(document.fault(found.a_place.max(document.scanner().place()?), cause));
    }
    found.with_width(document, variables)
}

/// As [`Slice::from_reader`], for any dimension, and for all that the text has.
pub(crate) fn slices_from_reader(
    reader: impl Read,
    name: &str,
    variables: usize,
) -> Result<Vec<Slice>, Error> {
    let document = &Document::from_reader(reader, name)?;
    scan_all(document)?.into_iter().map(|found| found.with_width(document, variables)).collect()
}

fn scan_all(document: &Document) -> Result<Vec<Unchecked>, Error> {
    let (mut scanner, mut nested) = (document.scanner(), None);
    scanner.object(&[], |scanner, key| match key {
        "slice" => Unchecked::scan(document, scanner).map(|found| nested = Some(vec![found])),
        "slices" => Unchecked::scan_by_dimension(document, scanner).map(|found| nested = Some(found)),
        "families" => scanner.array(|scanner| scanner.object(&[], pass_over)),
        _ => pass_over(scanner, key),
    })?;
    scanner.finish()?;
    nested.map_or_else(|| Ok(vec![Unchecked::scan(document, &mut document.scanner())?]), Ok)
}

/// The sets can be too long for one value.
fn pass_over(scanner: &mut Scanner, key: &str) -> Result<(), Error> {
    match key {
        "sets" => scanner.array(|scanner| {
            scanner.object(&[], |scanner, key| match key {
                "points" => scanner.array(|scanner| scanner.value().map(drop)),
                _ => scanner.ignore(),
            })
        }),
        _ => scanner.ignore(),
    }
}
