//! What all formats share: the chosen sets, the remarks on them, and the stream of their points.

use std::fs::File;
use std::io::Write;

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::ExportSummary;
use super::names::{self, Spelling};
use crate::run::in_order;
use crate::witness::Stored;
use crate::{Error, Options, WitnessFile};

/// How the first remark starts, by which an earlier export is known.
pub(super) const SIGNATURE: &str = "Witness sets written by torwit.";
pub(super) const INCOMPLETE: &str = "INCOMPLETE: points are missing, so the degree and the answers of membership tests are not to be trusted.";
/// About how many coordinates a thread formats at once.
const COORDINATES_PER_PIECE: usize = 1 << 12;

pub(super) struct Output<'a> {
    pub(super) file: &'a File,
    pub(super) name: &'a str,
}

impl Output<'_> {
    pub(super) fn put(&self, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
        { self.file }.write_all(bytes.as_ref()).map_err(|cause| Error::io(self.name, cause))
    }
}

/// Where a point stands in the output. Everything is counted from 0.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// An index of the summary's sets.
    pub(super) set: usize,
    pub(super) in_set: u64,
    pub(super) overall: u64,
}

pub(super) struct Selection<'a> {
    pub(super) file: &'a WitnessFile,
    pub(super) options: &'a Options,
    pub(super) summary: ExportSummary,
    /// For each of the summary's sets, its index in the file.
    indices: Vec<usize>,
}

impl<'a> Selection<'a> {
    /// Sets with no points, which only an incomplete file has, are left out.
    pub(super) fn new(file: &'a WitnessFile, options: &'a Options) -> Result<Self, Error> {
        let sets = file.sets();
        let is_chosen =
            |index: &usize| options.component.as_ref().is_none_or(|k| *k == sets[*index].component);
        let mut indices: Vec<usize> = (0..sets.len()).filter(is_chosen).collect();
        if let Some(component) = options.component.as_ref().filter(|_| indices.is_empty()) {
            let held = match sets {
                [] => "it has no sets".to_owned(),
                [only] => format!("it has only component {}", only.component),
                [first, .., last] => format!("its sets run from {} to {}", first.component, last.component),
            };
            let cause = format!("the witness file has no set for component {component}; {held}");
            return Err(Error::InvalidOption(cause));
        }
        // All components have the same degree, so unequal sets refute the file's mark.
        let has_short_set = sets.iter().any(|set| set.points == 0 || set.points != sets[0].points);
        indices.retain(|&index| sets[index].points > 0);
        let summary = ExportSummary {
            sets: indices.iter().map(|&index| sets[index].clone()).collect(),
            points: indices.iter().map(|&index| sets[index].points).sum(),
            is_complete: file.is_marked_complete() && !has_short_set,
            variables: file.system().variables().to_vec(),
            ..ExportSummary::default()
        };
        Ok(Self { file, options, summary, indices })
    }

    pub(super) fn rename(&mut self, spelling: &Spelling) {
        self.summary.variables = names::assign(self.file.system().variables(), spelling);
    }

    pub(super) fn dimension(&self) -> usize {
        self.file.slice().a.len()
    }

    /// Random numbers on the unit circle, which are independent of those that made the slice.
    pub(super) fn random_units(&self) -> impl FnMut() -> Complex64 + use<> {
        let mut key = *b"........torwit export, version 1";
        key[..8].copy_from_slice(&self.options.seed.to_le_bytes());
        let mut generator = ChaCha8Rng::from_seed(key);
        // (1 + it)² / (1 + t²) needs only arithmetic, which is the same on every platform.
        move || {
            let root = Complex64::new(1.0, generator.random_range(-1.0..1.0));
            root * root / root.norm_sqr() * if generator.random() { 1.0 } else { -1.0 }
        }
    }

    /// What the output is, with the renaming and the notes so far, each line behind `marker`.
    pub(super) fn remarks(&self, marker: &str) -> String {
        let mut lines = vec![format!("{SIGNATURE} Their dimension is {}.", self.dimension())];
        lines.extend((!self.summary.is_complete).then(|| INCOMPLETE.to_owned()));
        lines.extend(self.order_of_points());
        let pairs = self.summary.variables.iter().zip(self.file.system().variables());
        for (new, old) in pairs.filter(|(new, old)| new != old) {
            lines.push(format!("{new} stands for the variable {}", names::for_comment(old)));
        }
        lines.extend(self.summary.notes.iter().map(|note| format!("Note: {note}.")));
        lines.iter().map(|line| format!("{marker}{line}\n")).collect()
    }

    /// A line for each run of consecutive components with the same number of points.
    fn order_of_points(&self) -> impl Iterator<Item = String> {
        let runs =
            self.summary.sets.chunk_by(|a, b| a.points == b.points && &a.component.0 + 1 == b.component.0);
        runs.scan(0, |before, run| {
            let (first, set) = (*before + 1, &run[0]);
            *before += set.points * run.len() as u64;
            Some(match run {
                [_, .., last] => format!(
                    "Points {first} to {before} lie on components {} to {} in turn, {} on each.",
                    set.component, last.component, set.points
                ),
                _ => format!("Points {first} to {before} lie on component {}.", set.component),
            })
        })
    }

    /// Lets `encode` append each point to a buffer for each output, on all threads, and writes them in order.
    pub(super) fn stream<const OUTPUTS: usize>(
        &self,
        outputs: [&Output; OUTPUTS],
        encode: impl Fn(&mut [Vec<u8>; OUTPUTS], Place, &[Complex64]) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        // A power of two, so that pieces start where the file's blocks of points do.
        let step = (COORDINATES_PER_PIECE / self.summary.variables.len().max(1)).next_power_of_two().max(64);
        let starts = self.summary.sets.iter().enumerate().scan(0, |before, (set, stored)| {
            let first = std::mem::replace(before, *before + stored.points);
            Some((0..stored.points).step_by(step).map(move |in_set| Place {
                set,
                in_set,
                overall: first + in_set,
            }))
        });
        let encode_piece = |start: Place| {
            let end = self.summary.sets[start.set].points.min(start.in_set + step as u64);
            let mut buffers = [const { Vec::new() }; OUTPUTS];
            for (offset, point) in (0..).zip(self.file.read(self.indices[start.set], start.in_set..end)?) {
                let place = Place { in_set: start.in_set + offset, overall: start.overall + offset, ..start };
                encode(&mut buffers, place, &point)?;
            }
            Ok(buffers)
        };
        let put =
            |buffers| outputs.iter().zip::<[_; OUTPUTS]>(buffers).try_for_each(|(out, bytes)| out.put(bytes));
        in_order(starts.flatten(), self.options, encode_piece, put)
    }
}
