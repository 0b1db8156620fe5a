//! One of several equal shares of a run, and the file that holds its results.

use std::fmt;
use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;
use std::str::FromStr;
use std::sync::Mutex;

use xxhash_rust::xxh3::xxh3_64;

use super::records::{Records, record};
use super::{Header, Plan, require_space};
use crate::{Error, Options, Stage};

const FORMAT: &str = "torwit-shard";

/// Which share of a run to do. It is written, and parses, as `3/64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    number: u64,
    count: u64,
}

impl Shard {
    /// Shard `number` of `count`, numbered from 1.
    pub fn new(number: u64, count: u64) -> Result<Self, Error> {
        match (1..=count).contains(&number) {
            true => Ok(Self { number, count }),
            false => Err(Error::InvalidOption(format!(
                "there is no shard {number} of {count}: they are numbered from 1"
            ))),
        }
    }

    /// From 1.
    pub fn number(self) -> u64 {
        self.number
    }

    /// How many the run has.
    pub fn count(self) -> u64 {
        self.count
    }

    fn share(self, units: u64) -> Range<u64> {
        let boundary = |shards: u64| (u128::from(units) * u128::from(shards) / u128::from(self.count)) as u64;
        boundary(self.number - 1)..boundary(self.number)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers =
            text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
        let (number, count) = numbers
            .ok_or_else(|| Error::InvalidOption(format!("`{text}` is not a shard; write one as 3/64")))?;
        Self::new(number, count)
    }
}

/// What [`write_shard`](crate::write_shard) did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShardSummary {
    /// Its units of work: subtrees of cells for a degree, and paths for witness sets.
    pub units: u64,
    /// The units of the whole run.
    pub all_units: u64,
    /// For a degree, the cells in its subtrees.
    pub cells: u64,
}

pub(crate) struct ShardWriter {
    pub(super) shard: Shard,
    file: File,
    name: String,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    line_digest: u64,
    first_unit: u64,
    summary: ShardSummary,
}

impl ShardWriter {
    pub(crate) fn new(shard: Shard, file: &File, name: &str) -> Result<Self, Error> {
        let file = file.try_clone().map_err(|cause| Error::io(name, cause))?;
        Ok(Self { shard, file, name: name.to_owned(), state: Mutex::default() })
    }

    fn state(&self) -> std::sync::MutexGuard<'_, State> {
        self.state.lock().expect("no thread panicked")
    }

    fn write(&self, bytes: &[u8]) -> Result<(), Error> {
        (&self.file).write_all(bytes).map_err(|cause| Error::io(&self.name, cause))
    }

    pub(super) fn begin(&self, header: &Header) -> Result<(), Error> {
        let line = header.line(FORMAT);
        self.state().line_digest = xxh3_64(line.as_bytes());
        self.write(line.as_bytes())
    }

    /// The units of this shard.
    pub(super) fn accept(&self, plan: &Plan) -> Result<Range<u64>, Error> {
        let (units, mut state) = (self.shard.share(plan.units), self.state());
        state.summary = ShardSummary { units: units.end - units.start, all_units: plan.units, cells: 0 };
        state.first_unit = units.start;
        require_space(&self.file, &self.name, (units.end - units.start).saturating_mul(plan.unit_bytes))
            .map(|()| units)
    }

    pub(super) fn put(
        &self,
        plan: u64,
        units: Range<u64>,
        result: &[u8],
        cells: u64,
        options: &Options,
    ) -> Result<(), Error> {
        let mut state = self.state();
        state.summary.cells = state.summary.cells.saturating_add(cells);
        options.report(Stage::Units, units.end - state.first_unit, state.summary.units);
        self.write(&record(state.line_digest, plan, units, result))
    }

    /// Closes the file.
    pub(crate) fn finish(&self) -> Result<ShardSummary, Error> {
        let state = self.state();
        self.write(&record(state.line_digest, 0, 0..0, &[])).map(|()| state.summary)
    }
}

/// A shard cannot tell the others to start again on a new slice.
pub(super) fn without_redraw(error: Error) -> Error {
    match error {
        Error::OutOfRange { .. } => {
            Error::InvalidOption(format!("{error}; run all shards with another seed, or the job whole"))
        }
        other => other,
    }
}

/// Checks every byte of a shard's file, and adds its records.
pub(super) fn read_shard(path: &Path, records: &mut Records) -> Result<(Shard, Header), Error> {
    let survey =
        records.add(&File::open(path).map_err(|cause| Error::io(path.display(), cause))?, path, FORMAT)?;
    match survey.header.shard {
        Some(shard) if survey.is_all_sound && survey.is_closed => Ok((shard, survey.header)),
        shard => {
            let subject = shard.map_or("this shard".to_owned(), |shard| format!("shard {shard}"));
            let cause = format!("{subject} is damaged or cut short after byte {}", survey.sound_bytes);
            Err(Error::io(path.display(), io::Error::new(io::ErrorKind::InvalidData, cause)))
        }
    }
}
