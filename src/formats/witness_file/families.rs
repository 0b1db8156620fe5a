//! The fields of a witness file in affine space: its slices by dimension, and its families.

use std::collections::HashMap;

use super::read::{Index, count};
use super::scan::{Document, Scanner};
use super::slice::Unchecked;
use crate::Error;
use crate::witness::{Families, StoredFamily};

const REQUIRED: [&str; 5] = ["zeros", "dimension", "components", "degree", "sets"];

/// As they were read, which may be before the variables.
#[derive(Default)]
pub(super) struct UncheckedFamilies {
    slices: Vec<Unchecked>,
    /// Each with the names of its zeros, and their place.
    list: Vec<(StoredFamily, Vec<String>, u64)>,
}

impl UncheckedFamilies {
    pub(super) fn scan_slices(&mut self, document: &Document, scanner: &mut Scanner) -> Result<(), Error> {
        Unchecked::scan_by_dimension(document, scanner).map(|slices| self.slices = slices)
    }

    pub(super) fn scan(
        &mut self,
        document: &Document,
        scanner: &mut Scanner,
        index: &mut Index,
    ) -> Result<(), Error> {
        scanner.array(|scanner| {
            let (mut family, mut zeros, mut place) = (StoredFamily::default(), Vec::new(), 0);
            let (number, first_set) = (self.list.len(), index.sets.len());
            scanner.object(&REQUIRED, |scanner, key| {
                match key {
                    "zeros" => (place, zeros) = (scanner.place()?, scanner.parse("`zeros`")?),
                    "dimension" => family.claims.dimension = scanner.parse("`dimension`")?,
                    "components" => family.claims.components = count(document, scanner)?,
                    "degree" => family.claims.degree = count(document, scanner)?,
                    "sets" => scanner.array(|scanner| index.read_set(document, scanner, number))?,
                    _ => scanner.ignore()?,
                }
                Ok(())
            })?;
            family.sets = first_set..index.sets.len();
            self.list.push((family, zeros, place));
            Ok(())
        })
    }

    pub(super) fn with_variables(self, document: &Document, variables: &[String]) -> Result<Families, Error> {
        let indices: HashMap<&String, usize> = variables.iter().zip(0..).collect();
        let family = |(family, names, place): (StoredFamily, Vec<String>, u64)| {
            let mut zeros: Vec<usize> = names.iter().filter_map(|name| indices.get(name).copied()).collect();
            zeros.sort_unstable();
            zeros.dedup();
            match zeros.len() == names.len() {
                true => Ok(StoredFamily { zeros, ..family }),
                false => Err(document.fault(place, "these are not distinct names from `variables`")),
            }
        };
        let slice = |slice: Unchecked| {
            slice.with_width(document, variables.len()).map(|slice| (slice.a.len(), slice))
        };
        Ok(Families {
            slices: self.slices.into_iter().map(slice).collect::<Result<_, _>>()?,
            list: self.list.into_iter().map(family).collect::<Result<_, _>>()?,
        })
    }
}
