//! The ranks that `mpiexec` has started.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard};

use mpi::Threading;
use mpi::environment::Universe;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};

use super::Role;
use super::ranks::{Messenger, dismiss};
use crate::{Error, Options};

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
        Ok(Self { world: Arc::new(World { universe: Mutex::new(Some(universe)), size }), rank })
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
        if let Some(universe) = self.world.universe().as_ref().filter(|_| std::thread::panicking()) {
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
        self.universe.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

impl Messenger for World {
    fn size(&self) -> usize {
        self.size
    }

    fn send(&self, rank: usize, message: &[u8]) {
        self.universe()
            .as_ref()
            .expect("MPI has not ended")
            .world()
            .process_at_rank(rank as i32)
            .send(message);
    }

    fn try_receive(&self) -> Option<(usize, Vec<u8>)> {
        let universe = self.universe();
        let world = universe.as_ref().expect("MPI has not ended").world();
        // A probe drives MPI's progress, and may see the message that this brings in only the next time.
        let (bytes, status) =
            (0..2).find_map(|_| world.any_process().immediate_matched_probe())?.matched_receive_vec();
        Some((status.source_rank() as usize, bytes))
    }
}
