//! Writing one shard of a run, and putting all of them together.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::{restore, take_part};
use crate::formats::replace_file;
use crate::work::{Header, Records, Role, ShardWriter, difference, read_shard};
use crate::{Error, Job, Options, Shard, ShardSummary, Variety};

/// The missing shards that an error spells out.
const MOST_LISTED: usize = 20;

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
    if job == Job::Witness && options.slice.is_some() {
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
        let (mut records, mut faults, mut read) = (Records::default(), Vec::new(), Vec::new());
        for path in paths.iter().map(AsRef::as_ref) {
            match read_shard(path, &mut records) {
                Ok((shard, header)) => read.push((path, shard, header)),
                Err(error) => faults.push(error.to_string()),
            }
        }
        let Some((count, header)) = commonest_run(&read) else {
            return Err(Error::Shards {
                faults: if faults.is_empty() { vec!["no shard was given".into()] } else { faults },
            });
        };
        let mut present: BTreeMap<u64, &Path> = BTreeMap::new();
        for (path, shard, own) in &read {
            let other_count =
                (shard.count() != count).then(|| format!("{} shards, not {count}", shard.count()));
            let name = path.display();
            match difference(&own.job, &header.job).or(other_count) {
                Some(difference) => {
                    faults.push(format!("{name}: shard {shard} is from another run, for {difference}"))
                }
                None => faults.extend(present.insert(shard.number(), path).map(|first| {
                    format!("{name}: shard {shard} is repeated; {} has it too", first.display())
                })),
            }
        }
        let missing = (1..=count).filter(|number| !present.contains_key(number));
        faults.extend(missing.take(MOST_LISTED).map(|number| format!("shard {number}/{count} is missing")));
        let more = (count - present.len() as u64).saturating_sub(MOST_LISTED as u64);
        faults.extend((more > 0).then(|| format!("{more} more shards are missing")));
        if !faults.is_empty() {
            return Err(Error::Shards { faults });
        }
        let mut options = options.clone();
        (options.role, options.checkpoint, options.gpus) = (Role::Merge(Arc::new(records)), None, None);
        let (job, variety, options) = restore(&header.job, &header.source, &options)?;
        Ok(Self { job, variety, options })
    }

    /// What the run computes.
    pub fn job(&self) -> Job {
        self.job
    }

    /// Of the system that the shards are for.
    pub fn variety(&self) -> &Variety {
        &self.variety
    }

    /// Those of the run, with the shards in place of the computation.
    pub fn options(&self) -> &Options {
        &self.options
    }
}

/// The number of shards and a header of the run that the most files are from, the first among equals.
fn commonest_run<'a>(read: &'a [(&Path, Shard, Header)]) -> Option<(u64, &'a Header)> {
    let mut runs: Vec<(u64, &Header, usize)> = Vec::new();
    for (_, shard, header) in read {
        match runs.iter_mut().find(|(count, other, _)| *count == shard.count() && other.job == header.job) {
            Some((.., files)) => *files += 1,
            None => runs.push((shard.count(), header, 1)),
        }
    }
    runs.into_iter().rev().max_by_key(|(.., files)| *files).map(|(count, header, _)| (count, header))
}
