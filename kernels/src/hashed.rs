//! The three steps of the hashed traversal on one device: Extend, Pivot and CheckUniq.

use bytemuck::{Pod, Zeroable};

use crate::device::{Buffer, Counters, Device, Error};
use crate::tableau::{Root, TableauArguments, Tableaux};

/// The keys that go to the table in one launch, at most.
const MOST_CANDIDATES: usize = 1 << 20;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ExtendArguments {
    tableau: TableauArguments,
    lifts: u64,
    seeds: u64,
    keys: u64,
    counters: u64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct CrossArguments {
    tableau: TableauArguments,
    cells: u64,
    cell_count: u64,
    neighbours: u64,
    overflowed: u64,
    counters: u64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct TableArguments {
    key_words: u64,
    candidates: u64,
    candidate_count: u64,
    slots: u64,
    slot_mask: u64,
    claims: u64,
    stored: u64,
    stored_count: u64,
}

/// Finds seeds and neighbours, with a thread for each cell.
pub struct Frontier<'a> {
    device: &'a Device,
    root: &'a Root,
    tableaux: Tableaux<'a>,
    cells: Buffer<'a, u64>,
    neighbours: Buffer<'a, u64>,
    overflowed: Buffer<'a, u64>,
    counters: Counters<'a, 3>,
}

/// What lies across the facets of some cells.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Crossing {
    /// The sum of the cells' volumes.
    pub volume: u64,
    /// The keys of their neighbours, with repeats.
    pub neighbours: Vec<u64>,
    /// The cells that need wider integers, and have no part in the other two fields.
    pub overflowed: Vec<u64>,
}

impl<'a> Frontier<'a> {
    /// Makes room for no more than about `most_threads` cells at a time.
    pub fn new(device: &'a Device, root: &'a Root, most_threads: usize) -> Result<Self, Error> {
        let (words, facets) = (root.key_words(), root.vertices.len());
        let tableaux = Tableaux::new(device, root, most_threads, 8 * words * (facets + 2))?;
        let keys = |each: usize| device.zeros(each * words * tableaux.threads);
        let (cells, neighbours, overflowed) = (keys(1)?, keys(facets)?, keys(1)?);
        Ok(Self { device, root, tableaux, cells, neighbours, overflowed, counters: Counters::new(device)? })
    }

    /// The keys of some cells, found by extension, with repeats. There may be none.
    pub fn seeds(&mut self) -> Result<Vec<u64>, Error> {
        // The kernel knows this many orders of the pins.
        let seeds = self.tableaux.threads.min(2 * self.root.vertices.len());
        let lifts = self.device.upload(&self.root.lifts)?;
        let arguments = ExtendArguments {
            tableau: self.tableaux.arguments,
            lifts: lifts.address(),
            seeds: seeds as u64,
            keys: self.cells.address(),
            counters: self.counters.set([0; 3])?,
        };
        self.device.launch("extend", seeds, arguments)?;
        self.cells.read(0..self.counters.get()?[0] * self.root.key_words())
    }

    /// Crosses every facet of the cells with these keys.
    pub fn cross(&mut self, cells: &[u64]) -> Result<Crossing, Error> {
        let (words, mut crossing) = (self.root.key_words(), Crossing::default());
        for cells in cells.chunks(self.cells.len()) {
            self.cells.write(cells)?;
            let arguments = CrossArguments {
                tableau: self.tableaux.arguments,
                cells: self.cells.address(),
                cell_count: (cells.len() / words) as u64,
                neighbours: self.neighbours.address(),
                overflowed: self.overflowed.address(),
                counters: self.counters.set([0; 3])?,
            };
            self.device.launch("cross_facets", cells.len() / words, arguments)?;
            let [neighbours, overflowed, volume] = self.counters.get()?;
            crossing.volume += volume as u64;
            crossing.neighbours.extend(self.neighbours.read(0..neighbours * words)?);
            crossing.overflowed.extend(self.overflowed.read(0..overflowed * words)?);
        }
        Ok(crossing)
    }
}

/// A set of keys in a device's memory. It grows as needed, and never drops a key.
pub struct KeyTable<'a> {
    device: &'a Device,
    key_words: usize,
    /// Twice as many as the keys that `stored` has room for.
    slots: Buffer<'a, u64>,
    stored: Buffer<'a, u64>,
    count: usize,
}

impl<'a> KeyTable<'a> {
    /// An empty table, with room for `capacity` keys of `key_words` words before it has to grow.
    pub fn new(device: &'a Device, key_words: usize, capacity: usize) -> Result<Self, Error> {
        let capacity = capacity.next_power_of_two();
        Ok(Self {
            device,
            key_words,
            slots: device.zeros(2 * capacity)?,
            stored: device.zeros(capacity * key_words)?,
            count: 0,
        })
    }

    /// Adds keys, and returns those that are new, once each.
    pub fn insert(&mut self, keys: &[u64]) -> Result<Vec<u64>, Error> {
        let words = self.key_words;
        let mut new = Vec::new();
        for keys in keys.chunks(MOST_CANDIDATES.div_ceil(words) * words) {
            if self.count * words + keys.len() > self.stored.len() {
                self.grow(self.count + keys.len() / words)?;
            }
            let before = self.count;
            self.store(keys)?;
            new.extend(self.stored.read(before * words..self.count * words)?);
        }
        Ok(new)
    }

    fn grow(&mut self, capacity: usize) -> Result<(), Error> {
        let keys = self.stored.read(0..self.count * self.key_words)?;
        // The old table goes first, so that the two never take memory together.
        *self = Self::new(self.device, self.key_words, 1)?;
        *self = Self::new(self.device, self.key_words, capacity)?;
        self.insert(&keys).map(drop)
    }

    fn store(&mut self, keys: &[u64]) -> Result<(), Error> {
        let count = keys.len() / self.key_words;
        let (candidates, claims) = (self.device.upload(keys)?, self.device.zeros::<u64>(count)?);
        let mut stored_count = Counters::new(self.device)?;
        let arguments = TableArguments {
            key_words: self.key_words as u64,
            candidates: candidates.address(),
            candidate_count: count as u64,
            slots: self.slots.address(),
            slot_mask: self.slots.len() as u64 - 1,
            claims: claims.address(),
            stored: self.stored.address(),
            stored_count: stored_count.set([self.count])?,
        };
        self.device.launch("check_unique", count, arguments)?;
        self.device.launch("store_unique", count, arguments)?;
        [self.count] = stored_count.get()?;
        Ok(())
    }
}
