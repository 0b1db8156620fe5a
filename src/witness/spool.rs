//! Holds the points on a random slice until they are moved: in memory while they are few, and then in a file.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Mutex;

use num_complex::Complex64;
use tempfile::SpooledTempFile;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Sink, Slice, Stored, StoredSet, WitnessSummary};
use crate::{Error, Integer};

const MOST_BYTES_IN_MEMORY: usize = 16 << 20;
const COORDINATE_BYTES: usize = 16;

pub(super) struct Spool {
    variables: usize,
    slice: Slice,
    sets: Vec<StoredSet>,
    /// For each set, the number of points before it.
    firsts: Vec<u64>,
    file: Mutex<SpooledTempFile>,
    digest: u64,
}

fn failed(cause: io::Error) -> Error {
    Error::io(format_args!("a temporary file in {}", std::env::temp_dir().display()), cause)
}

impl Spool {
    pub(super) fn new(variables: usize) -> Self {
        let file = Mutex::new(SpooledTempFile::new(MOST_BYTES_IN_MEMORY));
        Self { variables, slice: Slice::default(), sets: Vec::new(), firsts: Vec::new(), file, digest: 0 }
    }
}

impl Sink for Spool {
    type Encoded = Vec<u8>;

    fn encode(point: Vec<Complex64>) -> Vec<u8> {
        point.iter().flat_map(|x| [x.re, x.im]).flat_map(f64::to_ne_bytes).collect()
    }

    fn begin(&mut self, summary: &WitnessSummary) -> Result<(), Error> {
        *self = Self { slice: summary.slice.clone(), ..Self::new(self.variables) };
        Ok(())
    }

    fn begin_set(&mut self, component: Integer) -> Result<(), Error> {
        self.firsts
            .push(self.firsts.last().zip(self.sets.last()).map_or(0, |(first, set)| first + set.points));
        self.sets.push(StoredSet { family: 0, component, ..Default::default() });
        Ok(())
    }

    fn point(&mut self, bytes: Vec<u8>) -> Result<(), Error> {
        self.sets.last_mut().expect("a set has begun").points += 1;
        self.digest = xxh3_64_with_seed(&bytes, self.digest);
        self.file.get_mut().expect("no thread panicked").write_all(&bytes).map_err(failed)
    }

    fn end_set(&mut self, _: Option<Vec<u64>>) -> Result<(), Error> {
        Ok(())
    }
}

impl Stored for Spool {
    fn slice(&self) -> &Slice {
        &self.slice
    }

    fn sets(&self) -> &[StoredSet] {
        &self.sets
    }

    fn digest(&self) -> u64 {
        self.digest
    }

    fn is_drawn(&self) -> bool {
        true
    }

    fn read(&self, set: usize, numbers: Range<u64>) -> Result<Vec<Vec<Complex64>>, Error> {
        let size = self.variables * COORDINATE_BYTES;
        let mut bytes = vec![0; size * (numbers.end - numbers.start) as usize];
        let start = SeekFrom::Start((self.firsts[set] + numbers.start) * size as u64);
        let mut file = self.file.lock().expect("no thread panicked");
        file.seek(start).and_then(|_| file.read_exact(&mut bytes)).map_err(failed)?;
        let point = |bytes: &[u8]| {
            let parts = bytes.as_chunks::<8>().0.as_chunks::<2>().0;
            parts
                .iter()
                .map(|&[re, im]| Complex64::new(f64::from_ne_bytes(re), f64::from_ne_bytes(im)))
                .collect()
        };
        Ok(bytes.chunks(size).map(point).collect())
    }
}
