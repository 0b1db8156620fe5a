//! The degree as a sum over numbered units, for checkpoints, shards and ranks.

use std::collections::BTreeMap;
use std::ops::Range;

use dashu_int::IBig;

use super::volume::sum_subtrees;
use crate::subdivision::{Subdivision, Tally, Totals};
use crate::work::{Plan, Reader, Run, Work, Writer};
use crate::{Error, Options, Stage};

/// A batch on the CPU takes about a hundredth of a second, unless one subtree takes longer.
const CELLS_PER_BATCH: f64 = (1 << 18) as f64;
/// It takes far more to fill a GPU.
const CELLS_PER_BATCH_ON_GPUS: f64 = (1 << 28) as f64;

#[derive(Default)]
struct Part {
    cells: u64,
    handed_back: u64,
    /// By block.
    volumes: BTreeMap<u64, IBig>,
}

impl From<Totals> for Part {
    fn from(totals: Totals) -> Self {
        Self { cells: totals.cells, handed_back: totals.handed_back, volumes: [(0, totals.volume)].into() }
    }
}

impl Part {
    fn totals(mut self) -> Totals {
        let volume = self.volumes.remove(&0).unwrap_or_default();
        Totals { volume, cells: self.cells, handed_back: self.handed_back, is_stopped: false }
    }
}

struct Units<'a> {
    plan: Plan,
    estimated_cells: f64,
    search: &'a (dyn Fn(Range<u64>) -> Result<Part, Error> + Sync),
}

impl Work for Units<'_> {
    type Batch = Range<u64>;
    type Result = Part;

    fn plan(&self) -> Plan {
        self.plan
    }

    fn dealer(&self) -> impl FnMut(Range<u64>) -> Result<Range<u64>, Error> + Send {
        Ok
    }

    fn solve(&self, units: Range<u64>) -> Result<Part, Error> {
        (self.search)(units)
    }

    fn encode(&self, part: &Part, out: &mut Writer) {
        [part.cells, part.handed_back, part.volumes.len() as u64].into_iter().for_each(|word| out.word(word));
        for (&block, volume) in &part.volumes {
            out.word(block);
            out.integer(volume);
        }
    }

    fn decode(&self, _: Range<u64>, bytes: &mut Reader) -> Option<Part> {
        let (cells, handed_back) = (bytes.word()?, bytes.word()?);
        let volumes = (0..bytes.word()?).map(|_| bytes.word().zip(bytes.integer())).collect::<Option<_>>()?;
        Some(Part { cells, handed_back, volumes })
    }

    fn cells(&self, part: &Part) -> u64 {
        part.cells
    }
}

impl Units<'_> {
    fn sum(&self, run: &Run, options: &Options) -> Result<Part, Error> {
        let mut sum = Part::default();
        let add = |part: Part| {
            sum.cells = sum.cells.saturating_add(part.cells);
            sum.handed_back = sum.handed_back.saturating_add(part.handed_back);
            part.volumes
                .into_iter()
                .for_each(|(block, volume)| *sum.volumes.entry(block).or_default() += volume);
            if self.plan.units > 1 {
                options.report(Stage::Cells, sum.cells, self.estimated_cells as u64);
            }
            Ok(())
        };
        run.pass(self, options, |part| part, add).map(|()| sum)
    }
}

fn plan(units: u64, description: &Writer, share_per_batch: f64, is_serial: bool) -> Plan {
    let batch = (units as f64 * share_per_batch.min(if is_serial { 1.0 } else { 1.0 / 64.0 })) as u64;
    Plan { units, digest: description.digest(), batch, is_serial, unit_bytes: 0, variant: Some(0) }
}

pub(super) fn by_cells(subdivision: &Subdivision, run: &Run, options: &Options) -> Result<Totals, Error> {
    let mut description = Writer::default();
    if options.lifts_at_random() {
        let subtrees = subdivision.subtrees(|estimate| options.report(Stage::Cells, 0, estimate as u64));
        subdivision.describe(&subtrees, &mut description);
        let estimated_cells: f64 = subtrees.iter().map(|subtree| subtree.estimated_cells).sum();
        let has_gpus = options.gpus.is_some();
        let share = if has_gpus { CELLS_PER_BATCH_ON_GPUS } else { CELLS_PER_BATCH } / estimated_cells;
        let search = &|units: Range<u64>| {
            let subtrees = &subtrees[units.start as usize..units.end as usize];
            sum_subtrees(subdivision, subtrees, Tally::silent(), options).map(Part::from)
        };
        let plan = plan(subtrees.len() as u64, &description, share, has_gpus);
        return Units { plan, estimated_cells, search }.sum(run, options).map(Part::totals);
    }
    let subtrees = subdivision.placed_subtrees();
    subtrees.describe(&mut description);
    let search = &|units| {
        let (cells, volumes) = subtrees.search(units);
        Ok(Part { cells, handed_back: 0, volumes })
    };
    let plan = plan(subtrees.len(), &description, CELLS_PER_BATCH / subtrees.estimated_cells, false);
    let sum = Units { plan, estimated_cells: subtrees.estimated_cells, search }.sum(run, options)?;
    Ok(Totals {
        volume: subtrees.volume(&sum.volumes),
        cells: sum.cells.saturating_add(1),
        ..Totals::default()
    })
}

/// A method that is not cut up, as a single unit that stays on rank 0.
pub(super) fn in_one_unit(
    run: &Run,
    options: &Options,
    compute: &(dyn Fn() -> Result<Totals, Error> + Sync),
) -> Result<Totals, Error> {
    let plan = Plan { units: 1, digest: 1, batch: 1, is_serial: true, unit_bytes: 0, variant: None };
    Units { plan, estimated_cells: 0.0, search: &|_| compute().map(Part::from) }
        .sum(run, options)
        .map(Part::totals)
}
