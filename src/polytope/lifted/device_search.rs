//! Reverse search on GPUs, which draw from one list of subtrees.
//!
//! Each device has a host thread that feeds it launch after launch. When the list runs low, walks in progress are
//! split and their branches join the list. The calling thread takes the results, and walks the subtrees that
//! overflowed a device's integers.

use std::ops::Range;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Condvar, Mutex, MutexGuard};

use rayon::prelude::*;
use torwit_kernels::{Device, Launch, ReverseSearch, Root};

use super::key::{Key, Navigator};
use super::{Subdivision, Walk};
use crate::polytope::search::{self, Found};
use crate::polytope::{Subtrees, Tally};
use crate::{Error, Options};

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
        let _on_exit = EndOnDrop(self);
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
struct EndOnDrop<'a>(&'a TaskList);

impl Drop for EndOnDrop<'_> {
    fn drop(&mut self) {
        self.0.lock().is_cancelled = true;
        self.0.changed.notify_all();
    }
}

impl Subdivision {
    /// Adds the cells of some subtrees to `tally`, or returns their keys, in no order, if `lists` is set.
    pub(super) fn search_on_devices(
        &self,
        subtrees: &Subtrees<Walk>,
        numbers: Range<u64>,
        lists: bool,
        tally: &Tally,
        options: &Options,
    ) -> Result<Vec<Key>, Error> {
        let gpus = options.gpus.as_ref().expect("there are devices");
        let (tree, mut listed, mut tops, mut cells) = (&subtrees.trees[0], Vec::new(), Vec::new(), 0.0);
        for (number, top) in numbers.map(|number| (number, &tree.top[number as usize])) {
            // A subtree is either all that lies below its top cell, or that cell alone.
            if top.first_column == 0 {
                tops.extend(self.key(tree.subtree(number as u32).0.cell()).words());
                cells += top.estimated_cells;
            } else {
                let (_, walk) = subtrees.open(number, tally);
                listed.extend(lists.then(|| self.key(walk.cell())));
            }
        }
        let Some(root) = self.device_root() else {
            listed.extend(self.take_back(&tops, lists, tally, options)?);
            return Ok(listed);
        };
        let most_threads = cells as usize;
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
            let _on_exit = EndOnDrop(&list);
            for report in reports {
                let launch = report?;
                listed.extend(self.keys(&launch.listed));
                listed.extend(self.take_back(&launch.overflowed, lists, tally, options)?);
                tally.add(0, Found { cells: launch.cells, volume: launch.volume.into() });
                if tally.is_stopped() {
                    break;
                }
            }
            Ok(listed)
        })
    }

    /// Walks subtrees that a device cannot, given the keys of their tops.
    fn take_back(
        &self,
        tops: &[u64],
        lists: bool,
        tally: &Tally,
        options: &Options,
    ) -> Result<Vec<Key>, Error> {
        let tops: Vec<Key> = self.keys(tops).collect();
        tally.hand_back(tops.len());
        let walk = |top: &Key| Walk::below(Navigator::new(self).move_to(top).clone(), self.arch);
        if lists {
            let below =
                |mut walk: Walk| std::iter::from_fn(move || walk.next_cell().map(|cell| self.key(cell)));
            return Ok(tops.par_iter().flat_map_iter(|top| below(walk(top)).chain([top.clone()])).collect());
        }
        let count_top = |walk: &Walk| tally.add(0, Found { cells: 1, volume: walk.cell().volume() });
        let walks = tops.iter().map(walk).inspect(count_top).map(|walk| (0, walk));
        search::finish(walks, tally, options).map(|()| Vec::new())
    }
}
