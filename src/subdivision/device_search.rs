//! Reverse search on GPUs, which draw from one list of subtrees.
//!
//! Each device has a host thread that feeds it launch after launch. When the list runs low, walks in progress are
//! split and their branches join the list. The calling thread takes the results, and walks the subtrees that
//! overflowed a device's integers.

use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Condvar, Mutex, MutexGuard};

use rayon::prelude::*;
use torwit_kernels::{Device, Launch, ReverseSearch, Root};

use super::key::{Key, Mover};
use super::node::Pivoter;
use super::{Subdivision, Subtree, Tally, Walk};
use crate::{Error, Gpus};

/// A walk on the CPU reports after this many cells.
const CELLS_PER_REPORT: u64 = 1 << 14;

type Report = Result<Launch, torwit_kernels::Error>;

struct TaskList {
    state: Mutex<Tasks>,
    changed: Condvar,
    devices: usize,
    key_words: usize,
}

struct Tasks {
    /// The keys of the tops of subtrees.
    keys: Vec<u64>,
    /// The devices that hold tasks or walks, and so may add to the list.
    busy: usize,
    is_cancelled: bool,
}

impl TaskList {
    fn lock(&self) -> MutexGuard<'_, Tasks> {
        self.state.lock().expect("no thread panicked")
    }

    /// A device's share for its next launch, and whether it should split its walks. An idle device waits for
    /// tasks, and gets `None` when there will be no more.
    fn take(&self, search: &ReverseSearch, is_busy: bool) -> Option<(Vec<u64>, bool)> {
        let waits =
            |tasks: &mut Tasks| !is_busy && tasks.keys.is_empty() && tasks.busy > 0 && !tasks.is_cancelled;
        let mut tasks = self.changed.wait_while(self.lock(), waits).expect("no thread panicked");
        if tasks.is_cancelled || (!is_busy && tasks.keys.is_empty()) {
            return None;
        }
        tasks.busy += usize::from(!is_busy);
        let count = tasks.keys.len() / self.key_words;
        let share = count.div_ceil(self.devices).min(search.most_tasks());
        Some((tasks.keys.split_off((count - share) * self.key_words), share < search.threads()))
    }

    fn give_back(&self, keys: &mut Vec<u64>, is_busy: bool) {
        let mut tasks = self.lock();
        tasks.keys.append(keys);
        tasks.busy -= usize::from(!is_busy);
        self.changed.notify_all();
    }

    fn feed(
        &self,
        device: &Device,
        root: &Root,
        most_threads: usize,
        lists: bool,
        reports: &SyncSender<Report>,
    ) -> Result<(), torwit_kernels::Error> {
        let _on_exit = Cancellation(self);
        let mut search = ReverseSearch::new(device, root, most_threads, lists)?;
        let mut is_busy = false;
        while let Some((tasks, splits)) = self.take(&search, is_busy) {
            let mut launch = search.launch(&tasks, splits)?;
            is_busy = launch.running > 0;
            self.give_back(&mut launch.tasks, is_busy);
            if reports.send(Ok(launch)).is_err() {
                break;
            }
        }
        Ok(())
    }
}

/// Ends the search when it is dropped, so that no thread waits for one that has left, for whatever reason.
struct Cancellation<'a>(&'a TaskList);

impl Drop for Cancellation<'_> {
    fn drop(&mut self) {
        self.0.lock().is_cancelled = true;
        self.0.changed.notify_all();
    }
}

impl Subdivision {
    /// Adds the cells of `subtrees` to `tally`, and returns their keys, in no order, if `lists` is set.
    pub(crate) fn search_on_devices(
        &self,
        subtrees: &[Subtree],
        gpus: &Gpus,
        lists: bool,
        tally: &Tally,
    ) -> Result<Vec<Key>, Error> {
        let (whole, single): (Vec<&Subtree>, Vec<&Subtree>) =
            subtrees.iter().partition(|subtree| subtree.descends);
        let mut listed: Vec<Key> = single
            .par_iter()
            .flat_map_iter(|subtree| self.walk_here(self.walk(subtree), lists, tally))
            .collect();
        let tops =
            Key::flatten(&whole.par_iter().map(|subtree| self.key(&self.top(subtree))).collect::<Vec<_>>());
        let Some(root) = self.device_root() else {
            listed.extend(self.take_back(&tops, lists, tally));
            return Ok(listed);
        };
        let most_threads = whole.iter().map(|subtree| subtree.estimated_cells).sum::<f64>() as usize;
        let list = TaskList {
            state: Mutex::new(Tasks { keys: tops, busy: 0, is_cancelled: false }),
            changed: Condvar::new(),
            devices: gpus.devices().len(),
            key_words: self.key_words(),
        };
        std::thread::scope(|scope| {
            let (sender, reports) = sync_channel(list.devices);
            for device in gpus.devices() {
                let (list, root, sender) = (&list, &root, sender.clone());
                scope.spawn(move || {
                    list.feed(device, root, most_threads, lists, &sender)
                        .map_err(|error| sender.send(Err(error)).is_ok())
                });
            }
            drop(sender);
            let _on_exit = Cancellation(&list);
            for report in reports {
                let launch = report?;
                listed.extend(self.keys(&launch.listed).chain(self.take_back(
                    &launch.overflowed,
                    lists,
                    tally,
                )));
                if !tally.add(launch.cells, launch.volume.into(), launch.cells as f64) {
                    break;
                }
            }
            Ok(listed)
        })
    }

    /// Walks subtrees that a device cannot, given the keys of their tops.
    fn take_back(&self, tops: &[u64], lists: bool, tally: &Tally) -> Vec<Key> {
        let tops: Vec<Key> = self.keys(tops).collect();
        tally.hand_back(tops.len());
        let walk =
            |top: &Key| Walk::new(Pivoter::new(self.arch), Mover::new(self).move_to(top).clone(), true);
        tops.par_iter().flat_map_iter(|top| self.walk_here(walk(top), lists, tally)).collect()
    }

    fn walk_here(&self, mut walk: Walk, lists: bool, tally: &Tally) -> Vec<Key> {
        let mut listed = Vec::new();
        loop {
            let (cells, volume) =
                walk.advance(CELLS_PER_REPORT, |cell| listed.extend(lists.then(|| self.key(cell))));
            if !tally.add(cells, volume, cells as f64) || cells < CELLS_PER_REPORT {
                return listed;
            }
        }
    }
}
