//! Runs that are spread over several processes: shards and their merge, and MPI.

#[cfg(feature = "mpi")]
mod mpi;
mod shards;
#[cfg(test)]
mod tests;

#[cfg(feature = "mpi")]
pub use self::mpi::Ranks;
pub use shards::{Shards, write_shard};

use serde_json::Value;

use crate::job::{self, Job};
use crate::{Error, Options, System, Variety};

/// Goes through a job for the sake of a role that takes no results, so that what it returns means nothing.
fn take_part(variety: &Variety, job: Job, options: &Options) -> Result<(), Error> {
    match job {
        Job::Degree => crate::degree(variety, options).map(drop),
        Job::Witness => crate::witness_preview(variety, options, 0).map(drop),
    }
}

/// The job that was described, with `options` for all that its result does not depend on.
fn restore(description: &Value, source: &Value, options: &Options) -> Result<(Job, Variety, Options), Error> {
    let unreadable =
        || Error::InvalidOption("the description of the job cannot be read by this release".into());
    let (job, text, options) = job::restore(description, options).ok_or_else(unreadable)?;
    let mut system = System::from_reader_as(text.as_bytes(), "the job's system", crate::Format::Native)?;
    job::restore_source(&mut system, source);
    Ok((job, Variety::new(&system, &options)?, options))
}

/// Does what rank 0 asks for, with the threads and devices that `options` gives.
#[cfg(any(test, feature = "mpi"))]
fn serve(messenger: &std::sync::Arc<dyn crate::work::Messenger>, options: Result<&Options, &Error>) {
    crate::work::serve(messenger, |description, assignment| {
        let options = options.map_err(|error| Error::InvalidOption(error.to_string()))?;
        let (job, variety, mut options) = restore(description, &Value::Null, options)?;
        (options.role, options.checkpoint) = (crate::work::Role::Worker(assignment.into()), None);
        take_part(&variety, job, &options)
    });
}
