//! Checks that some files are all the shards of one run.

use std::collections::BTreeMap;
use std::path::Path;

use super::job::{Header, difference};
use super::records::Records;
use super::shard::{Shard, read_shard};
use crate::Error;

/// The missing shards that an error spells out.
const MOST_LISTED: usize = 20;

/// Reads every file once. The error names each shard that is missing, repeated, damaged or from another run.
pub(crate) fn open_shards(paths: &[impl AsRef<Path>]) -> Result<(Header, Records), Error> {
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
        let other_count = (shard.count() != count).then(|| format!("{} shards, not {count}", shard.count()));
        let name = path.display();
        match difference(&own.job, &header.job).or(other_count) {
            Some(difference) => {
                faults.push(format!("{name}: shard {shard} is from another run, for {difference}"))
            }
            None => {
                faults.extend(present.insert(shard.number(), path).map(|first| {
                    format!("{name}: shard {shard} is repeated; {} has it too", first.display())
                }))
            }
        }
    }
    let missing = (1..=count).filter(|number| !present.contains_key(number));
    faults.extend(missing.take(MOST_LISTED).map(|number| format!("shard {number}/{count} is missing")));
    let more = (count - present.len() as u64).saturating_sub(MOST_LISTED as u64);
    faults.extend((more > 0).then(|| format!("{more} more shards are missing")));
    if !faults.is_empty() {
        return Err(Error::Shards { faults });
    }
    Ok((header.clone(), records))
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
