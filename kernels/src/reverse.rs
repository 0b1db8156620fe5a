//! Reverse search on one device, a bounded launch at a time.

use bytemuck::{Pod, Zeroable};

use crate::device::{Buffer, Counters, Device, Error};
use crate::tableau::{Root, TableauArguments, Tableaux};

/// The tableau entries that a thread updates in one launch, about. A display's watchdog allows a few seconds.
const ENTRIES_PER_LAUNCH: usize = 1 << 18;
const STEPS_PER_LAUNCH: [usize; 2] = [4, 256];
const TASKS_PER_THREAD: usize = 4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ReverseArguments {
    tableau: TableauArguments,
    tasks: u64,
    task_count: u64,
    steps: u64,
    splits: u64,
    lists_cells: u64,
    states: u64,
    records: u64,
    counters: u64,
}

/// Walks in progress on a device, one for each thread.
pub struct ReverseSearch<'a> {
    device: &'a Device,
    tableaux: Tableaux<'a>,
    key_words: usize,
    steps: usize,
    lists_cells: bool,
    tasks: Buffer<'a, u64>,
    states: Buffer<'a, u32>,
    records: Buffer<'a, u64>,
    counters: Counters<'a, 5>,
}

/// What one launch of a [`ReverseSearch`] did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Launch {
    /// The cells that were visited.
    pub cells: u64,
    /// The sum of their volumes.
    pub volume: u64,
    /// Their keys, if the search lists them.
    pub listed: Vec<u64>,
    /// The tops of subtrees still to do: tasks that no thread claimed, and branches of walks that were split.
    pub tasks: Vec<u64>,
    /// The tops of subtrees that need wider integers.
    pub overflowed: Vec<u64>,
    /// The walks that go on in the next launch.
    pub running: usize,
}

impl<'a> ReverseSearch<'a> {
    /// A search with all threads idle. There are no more than about `most_threads` of them.
    pub fn new(
        device: &'a Device,
        root: &Root,
        most_threads: usize,
        lists_cells: bool,
    ) -> Result<Self, Error> {
        let key_words = root.key_words();
        let steps =
            (ENTRIES_PER_LAUNCH / root.entries.len().max(1)).clamp(STEPS_PER_LAUNCH[0], STEPS_PER_LAUNCH[1]);
        let (task_words, record_words) = (TASKS_PER_THREAD * key_words, steps * (1 + key_words));
        let tableaux = Tableaux::new(device, root, most_threads, 8 * (task_words + record_words + 2))?;
        Ok(Self {
            device,
            key_words,
            steps,
            lists_cells,
            tasks: device.zeros(task_words * tableaux.threads)?,
            states: device.zeros(3 * tableaux.threads)?,
            records: device.zeros(record_words * tableaux.threads)?,
            counters: Counters::new(device)?,
            tableaux,
        })
    }

    /// The number of walks that run side by side.
    pub fn threads(&self) -> usize {
        self.tableaux.threads
    }

    /// The number of tasks that one launch can be offered.
    pub fn most_tasks(&self) -> usize {
        TASKS_PER_THREAD * self.threads()
    }

    /// Advances every walk, and lets idle threads claim `tasks`, the keys of the tops of subtrees. If `splits` is
    /// set, the walks that were running give their unvisited branches back.
    pub fn launch(&mut self, tasks: &[u64], splits: bool) -> Result<Launch, Error> {
        self.tasks.write(tasks)?;
        let arguments = ReverseArguments {
            tableau: self.tableaux.arguments,
            tasks: self.tasks.address(),
            task_count: (tasks.len() / self.key_words) as u64,
            steps: self.steps as u64,
            splits: splits.into(),
            lists_cells: self.lists_cells.into(),
            states: self.states.address(),
            records: self.records.address(),
            counters: self.counters.set([0; 5])?,
        };
        self.device.launch("reverse_search", self.threads(), arguments)?;
        let [claimed, records, cells, volume, running] = self.counters.get()?;
        let unclaimed = tasks[tasks.len().min(claimed * self.key_words)..].to_vec();
        let mut launch = Launch {
            cells: cells as u64,
            volume: volume as u64,
            tasks: unclaimed,
            running,
            ..Launch::default()
        };
        for record in self.records.read(0..records * (1 + self.key_words))?.chunks_exact(1 + self.key_words) {
            let list = match record[0] {
                0 => &mut launch.listed,
                1 => &mut launch.tasks,
                _ => &mut launch.overflowed,
            };
            list.extend_from_slice(&record[1..]);
        }
        Ok(launch)
    }
}
