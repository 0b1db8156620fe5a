//! The paths of all families as one list of units.
//!
//! A large family is cut between any two paths. A small one is done whole by whoever gets its first path, since setting
//! it up costs as much as its paths do.

use std::ops::Range;

use super::alone::{self, absorb, with_zeros};
use super::{Part, Slicing};
use crate::certificate::Prover;
use crate::homotopy::{Outcome, Outcomes, Paths, Tracking, batch_size};
use crate::run::{Plan, Reader, Run, Work, Writer};
use crate::witness::ledger::{self, Account, Entry, Ledger};
use crate::witness::{Sink, Witness, WitnessSet, WitnessSummary};
use crate::{Error, Options, Stage};

struct Units<'a, P> {
    slicing: &'a Slicing<'a>,
    /// Consecutive ones.
    parts: &'a [Part],
    /// For the parts that are cut into paths, each with the number of its family.
    trackings: Vec<(usize, Tracking<'a, P>)>,
}

/// What a range of units has of one family: all of it, or some paths of one of the trackings.
enum Share<W, P> {
    Whole(W),
    Paths(usize, P),
}

/// With the index of its part.
type Shares<W, P> = Vec<(usize, Share<W, P>)>;

/// Passes the sets of the parts to the sink, and adds what was found to the summary.
pub(super) fn pass<'a, P: Paths, S: Sink>(
    slicing: &'a Slicing<'a>,
    parts: &'a [Part],
    trackings: Vec<(usize, Tracking<'a, P>)>,
    (run, options): (&Run, &Options),
    summary: &mut WitnessSummary,
    sink: &mut S,
) -> Result<(), Error> {
    let units = &Units { slicing, parts, trackings };
    let encode = |(index, share): (usize, Share<Witness, Outcomes>)| {
        let share: Share<_, Vec<Outcome<Entry<S>>>> = match share {
            Share::Whole(Witness { summary, sets }) => {
                let encode = |WitnessSet { component, points, real, .. }| {
                    (component, Vec::from_iter(points.into_iter().map(S::encode)), real)
                };
                Share::Whole((summary, Vec::from_iter(sets.into_iter().map(encode))))
            }
            Share::Paths(tracking, outcomes) => {
                let entry = |outcome| ledger::entry::<S>(outcome, parts[index].family.zeros());
                Share::Paths(tracking, outcomes.into_iter().map(entry).collect())
            }
        };
        (index, share)
    };
    let (mut account, mut own, mut done) = (Account::default(), WitnessSummary::default(), 0);
    let (first, total) = (parts.first().map_or(0, |part| part.first_path), units.count());
    let mut take = |(index, share)| {
        let part: &Part = &parts[index];
        if done == part.first_path - first {
            sink.begin_family(part.number, &part.family)?;
        }
        match share {
            Share::Whole((found, sets)) => {
                for (component, points, real) in Vec::into_iter(sets) {
                    sink.begin_set(component)?;
                    Vec::into_iter(points).try_for_each(|point| sink.point(point))?;
                    sink.end_set(Option::map(real, |real: Vec<usize>| {
                        real.into_iter().map(|at| at as u64).collect()
                    }))?;
                }
                absorb(summary, found);
                done += part.paths();
            }
            Share::Paths(tracking, outcomes) => {
                let (_, tracking): &(usize, Tracking<P>) = &units.trackings[tracking];
                if done == part.first_path - first {
                    let real_points =
                        tracking.examiner.prover.as_ref().is_some_and(Prover::is_real).then_some(0);
                    own = WitnessSummary { real_points, ..slicing.empty_summary() };
                }
                done += Vec::len(&outcomes) as u64;
                let mut ledger = Ledger::new(tracking, part.family.zeros(), sink, &mut own, &mut account);
                outcomes.into_iter().try_for_each(|outcome| ledger.enter(outcome))?;
                if done == part.first_path - first + part.paths() {
                    absorb(summary, with_zeros(std::mem::take(&mut own), part));
                }
            }
        }
        options.report(Stage::Paths, done, total);
        Ok(())
    };
    let prepare = |shares: Shares<Witness, Outcomes>| Vec::from_iter(shares.into_iter().map(encode));
    run.pass(units, options, prepare, |shares| shares.into_iter().try_for_each(&mut take))
}

impl<P: Paths> Units<'_, P> {
    fn count(&self) -> u64 {
        self.parts.iter().map(Part::paths).sum()
    }

    /// The paths are numbered within their family.
    fn shares(&self, units: Range<u64>) -> impl Iterator<Item = (usize, Share<(), Range<u64>>)> {
        let (start, end) = (units.start + self.parts[0].first_path, units.end + self.parts[0].first_path);
        let first = self.parts.partition_point(|part| part.first_path + part.paths() <= start);
        let met =
            self.parts.iter().enumerate().skip(first).take_while(move |(_, part)| part.first_path < end);
        met.filter_map(move |(index, part)| {
            let paths = start.saturating_sub(part.first_path)..part.paths().min(end - part.first_path);
            match self.trackings.binary_search_by_key(&part.number, |(number, _)| *number) {
                Ok(tracking) => Some((index, Share::Paths(tracking, paths))),
                Err(_) => (paths.start == 0).then_some((index, Share::Whole(()))),
            }
        })
    }
}

impl<'a, P: Paths> Work for Units<'a, P> {
    type Batch = Shares<(), <Tracking<'a, P> as Work>::Batch>;
    type Result = Shares<Witness, Outcomes>;

    fn plan(&self) -> Plan {
        let mut description = Writer(b"paths of families".to_vec());
        for slice in self.slicing.slices.values() {
            slice.a.iter().chain([&slice.b]).for_each(|numbers| description.numbers(numbers));
        }
        self.parts.iter().for_each(|part| description.word(part.paths()));
        let shared = self.trackings.iter().flat_map(|(number, tracking)| [*number as u64, tracking.digest]);
        shared.for_each(|word| description.word(word));
        // Other ranks are not told of given slices.
        let variant = self.slicing.options.slices.is_empty().then_some(self.slicing.slice_number);
        let (units, digest) = (self.count(), description.digest());
        let is_serial = self.parts.len() == 1 && units < super::LEAST_SHARED_PATHS;
        Plan {
            units,
            digest,
            batch: if is_serial { units } else { batch_size(units) },
            is_serial,
            unit_bytes: 0,
            variant,
        }
    }

    fn batches(&self) -> impl FnMut(Range<u64>) -> Result<Self::Batch, Error> + Send {
        let mut makers: Vec<_> = self.trackings.iter().map(|(_, tracking)| tracking.batches()).collect();
        move |units| {
            let batch = |(index, share)| match share {
                Share::Whole(()) => Ok((index, Share::Whole(()))),
                Share::Paths(tracking, paths) => {
                    Ok((index, Share::Paths(tracking, makers[tracking](paths)?)))
                }
            };
            self.shares(units).map(batch).collect()
        }
    }

    fn solve(&self, batch: Self::Batch) -> Result<Self::Result, Error> {
        let solve = |(index, share)| match share {
            Share::Whole(()) => Ok((index, Share::Whole(self.slicing.alone(&self.parts[index])?))),
            Share::Paths(at, batch) => Ok((index, Share::Paths(at, self.trackings[at].1.solve(batch)?))),
        };
        batch.into_iter().map(solve).collect()
    }

    fn encode(&self, shares: &Self::Result, out: &mut Writer) {
        shares.iter().for_each(|(_, share)| match share {
            Share::Whole(witness) => alone::write(witness, out),
            Share::Paths(at, outcomes) => self.trackings[*at].1.encode(outcomes, out),
        });
    }

    fn decode(&self, units: Range<u64>, bytes: &mut Reader) -> Option<Self::Result> {
        let read = |(index, share)| match share {
            Share::Whole(()) => Some((
                index,
                Share::Whole(alone::read(&self.parts[index], self.slicing.empty_summary(), bytes)?),
            )),
            Share::Paths(at, paths) => {
                Some((index, Share::Paths(at, self.trackings[at].1.decode(paths, bytes)?)))
            }
        };
        self.shares(units).map(read).collect()
    }
}
