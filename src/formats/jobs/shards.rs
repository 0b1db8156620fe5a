//! Writing one shard of a run, and putting all of them together.

use std::path::Path;
use std::sync::Arc;

use super::{restore, take_part};
use crate::formats::output::replace_file;
use crate::run::{Role, ShardWriter, open_shards};
use crate::{Error, Job, Options, Shard, ShardSummary, Variety};

/// Does one share of a job, with no need of the others, and writes its results to a file that appears whole or not
/// at all. All shards need the same system and options, apart from threads and checkpoints.
///
/// ```
/// use torwit::{Job, Method, Options, Shard, Shards, Variety};
///
/// # let folder = tempfile::tempdir().unwrap();
/// let options = Options::new().method(Method::Reverse);
/// let variety = Variety::new(&torwit::MasterSpace::new(3, 3)?.system(), &options)?;
/// let paths = [1, 2, 3].map(|number| folder.path().join(format!("part-{number}")));
/// for (number, path) in (1..).zip(&paths) {
///     torwit::write_shard(&variety, Job::Degree, Shard::new(number, 3)?, &options, path)?;
/// }
/// let shards = Shards::open(&paths, &Options::new())?;
/// assert_eq!(torwit::degree(shards.variety(), shards.options())?.degree, 1620);
/// # Ok::<(), torwit::Error>(())
/// ```
pub fn write_shard(
    variety: &Variety,
    job: Job,
    shard: Shard,
    options: &Options,
    path: impl AsRef<Path>,
) -> Result<ShardSummary, Error> {
    if job == Job::Witness && !options.slices.is_empty() {
        let cause = "shards cannot use a given slice; merge them on their random one, and move the result";
        return Err(Error::InvalidOption(cause.into()));
    }
    replace_file(path.as_ref(), |file, name| {
        let (writer, mut options) = (Arc::new(ShardWriter::new(shard, file, name)?), options.clone());
        options.role = Role::Shard(writer.clone());
        take_part(variety, job, &options)?;
        writer.finish()
    })
}

/// All shards of one run, checked to be whole and to belong together.
///
/// With its [`variety`](Self::variety) and [`options`](Self::options), the function for its [`job`](Self::job) reads
/// the shards in place of computing, and gives what one run would have.
#[derive(Clone, Debug)]
pub struct Shards {
    job: Job,
    variety: Variety,
    options: Options,
}

impl Shards {
    /// Reads every file once. The error names each shard that is missing, repeated, damaged or from another run.
    /// Of the options it uses the threads, the vector instructions and the progress callback.
    pub fn open(paths: &[impl AsRef<Path>], options: &Options) -> Result<Self, Error> {
        let (header, records) = open_shards(paths)?;
        let mut options = options.clone();
        (options.role, options.checkpoint, options.gpus) = (Role::Merge(Arc::new(records)), None, None);
        let (job, variety, options) = restore(&header.job, &header.source, &options)?;
        Ok(Self { job, variety, options })
    }

    /// What the run computes.
    pub fn job(&self) -> Job {
        self.job
    }

    /// The solution set of the system that the shards are for.
    pub fn variety(&self) -> &Variety {
        &self.variety
    }

    /// The options of the run, with the shards in place of the computation.
    pub fn options(&self) -> &Options {
        &self.options
    }
}
