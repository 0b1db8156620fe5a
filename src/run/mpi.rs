//! The ranks that `mpiexec` has started.

use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use mpi::Threading;
use mpi::environment::Universe;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};

use super::Role;
use super::ranks::{Messenger, PAUSE, dismiss};
use crate::{Error, Options};

/// How long a send is driven without a pause. A long message moves only while both sides are in MPI.
const EAGER_TIME: Duration = Duration::from_millis(2);

/// This process's place among the MPI ranks. It needs the feature `mpi`.
///
/// Rank 0 computes as usual, with options from [`share_with_workers`](Self::share_with_workers), and one job at a time.
/// Every other rank calls [`serve`](Self::serve). Dropping this on rank 0 ends that call, and MPI with it.
pub struct Ranks {
    world: Arc<World>,
    rank: usize,
}

/// The lock lets one thread at a time into MPI. It is empty once MPI has ended.
struct World {
    universe: Mutex<Option<Universe>>,
    /// Messages that came in and have not been asked for, with their senders. It is locked after `universe`.
    arrived: Mutex<VecDeque<(usize, Vec<u8>)>>,
    size: usize,
}

impl Ranks {
    /// Starts MPI, which a process can do only once. Without a launcher there is one rank.
    pub fn start() -> Result<Self, Error> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)
            .ok_or_else(|| Error::InvalidOption("MPI has been started before".into()))?;
        if threading < Threading::Serialized {
            return Err(Error::InvalidOption(
                "this MPI library cannot be called from more than one thread".into(),
            ));
        }
        let (rank, size) = (universe.world().rank() as usize, universe.world().size() as usize);
        Ok(Self {
            world: Arc::new(World { universe: Mutex::new(Some(universe)), arrived: Mutex::default(), size }),
            rank,
        })
    }

    /// Whether this is rank 0, which reads the input and writes the output.
    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    /// Makes degrees and witness sets use the other ranks too. The result must not be used after this is dropped.
    #[must_use]
    pub fn share_with_workers(&self, mut options: Options) -> Options {
        if self.is_root() && self.world.size > 1 {
            options.role = Role::Root(self.world.clone());
        }
        options
    }

    pub(crate) fn messenger(&self) -> Arc<dyn Messenger> {
        self.world.clone()
    }
}

impl Drop for Ranks {
    fn drop(&mut self) {
        // Ending MPI waits for the other ranks, which would wait for ever for one that has panicked.
        if let Some(universe) = self.world.universe().as_ref().filter(|_| thread::panicking()) {
            universe.world().abort(2);
        }
        if self.is_root() {
            dismiss(&*self.world);
        }
        self.world.universe().take();
    }
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.rank, self.world.size)
    }
}

impl World {
    fn universe(&self) -> MutexGuard<'_, Option<Universe>> {
        self.universe.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn arrived(&self) -> MutexGuard<'_, VecDeque<(usize, Vec<u8>)>> {
        self.arrived.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes calls into MPI, none of which may wait for another rank to start something.
    fn call<T>(&self, calls: impl FnOnce(&Universe) -> T) -> T {
        calls(self.universe().as_ref().expect("MPI has not ended"))
    }

    /// Receives a message, if one is on its way.
    fn take_in(&self) {
        self.call(|universe| {
            let world = universe.world();
            // A probe drives MPI's progress, and may see the message that this brings in only the next time.
            if let Some(message) = (0..2).find_map(|_| world.any_process().immediate_matched_probe()) {
                let (bytes, status) = message.matched_receive_vec();
                self.arrived().push_back((status.source_rank() as usize, bytes));
            }
        });
    }
}

impl Messenger for World {
    fn size(&self) -> usize {
        self.size
    }

    /// MPI need not buffer a message of any size, so a send may last until the other rank receives, and that rank may
    /// be sending too. So this one lets go of the lock while it waits, and receives.
    fn send(&self, rank: usize, message: &[u8]) {
        mpi::request::scope(|scope| {
            let start = Instant::now();
            let mut request = self.call(|universe| {
                universe.world().process_at_rank(rank as i32).immediate_send(scope, message)
            });
            while let Err(pending) = self.call(|_| request.test()) {
                request = pending;
                self.take_in();
                match start.elapsed() < EAGER_TIME {
                    true => thread::yield_now(),
                    false => thread::sleep(PAUSE),
                }
            }
        });
    }

    fn try_receive(&self) -> Option<(usize, Vec<u8>)> {
        if self.arrived().is_empty() {
            self.take_in();
        }
        self.arrived().pop_front()
    }
}
