//! Estimates the cells of a placing triangulation, and their volume, from a few of them.
//!
//! The points are placed one by one, as the search would, but of the boundary facets that wait for each point only a
//! random few are kept, with weights that make them stand for the rest. Facets that wait for the same point have
//! subtrees of comparable size, which keeps the spread far below that of random descents.

use pulp::Arch;
use rand::{Rng, RngExt};

use super::search::State;
use super::table::Table;
use super::widths::{self, AnySearch, step};

/// The entries that the kept tables have in all, and the most that wait for one point.
const MOST_ENTRIES: usize = 1 << 25;
const MOST_PROBES: usize = 256;

/// A search with a single step pending, and the number of steps that it stands for.
type Probe = (Box<dyn AnySearch>, f64);

/// An unbiased sample of the number of cells and of their volume, the first cell included.
pub(super) fn sample(table: &Table, arch: Arch, generator: &mut impl Rng) -> (f64, f64) {
    let width = (MOST_ENTRIES / (table.entries.len() * table.columns()).max(1)).clamp(2, MOST_PROBES);
    let mut waiting: Vec<Vec<Probe>> = (0..table.columns()).map(|_| Vec::new()).collect();
    let (mut cells, mut volume) = (1.0, table.volume.to_f64().value());
    scatter((widths::search(&State::new(table.clone()), 0), 1.0), &mut waiting, width, generator);
    for column in 0..table.columns() {
        for (mut search, weight) in thinned(std::mem::take(&mut waiting[column]), width, generator) {
            let found = step(&mut search, arch);
            cells += weight * found.cells as f64;
            volume += weight * found.volume.to_f64().value();
            scatter((search, weight), &mut waiting, width, generator);
        }
    }
    (cells, volume)
}

/// Lets each pending step wait for its point.
fn scatter((mut search, weight): Probe, waiting: &mut [Vec<Probe>], width: usize, generator: &mut impl Rng) {
    for next in std::mem::take(search.pending()) {
        let probes = &mut waiting[next.column as usize];
        probes.push((search.branch(next), weight));
        if probes.len() >= 2 * width {
            *probes = thinned(std::mem::take(probes), width, generator);
        }
    }
}

/// Keeps at most `width`: the heaviest as they are, and the others where evenly spaced marks fall on their weights.
fn thinned(mut probes: Vec<Probe>, width: usize, generator: &mut impl Rng) -> Vec<Probe> {
    if probes.len() <= width {
        return probes;
    }
    probes.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (mut rest, mut certain) = (probes.iter().map(|probe| probe.1).sum::<f64>(), 0);
    while certain + 1 < width && probes[certain].1 * (width - certain) as f64 >= rest {
        (rest, certain) = (rest - probes[certain].1, certain + 1);
    }
    let spacing = probes[certain..].iter().map(|probe| probe.1).sum::<f64>() / (width - certain) as f64;
    let mut mark = spacing * generator.random::<f64>();
    for (search, weight) in probes.split_off(certain) {
        mark -= weight;
        if mark < 0.0 {
            mark += spacing;
            probes.push((search, spacing));
        }
    }
    probes
}
