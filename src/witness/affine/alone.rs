//! The witness sets of one family, found at once and held in memory, and as checkpoints, shards and ranks have them.

use super::{Part, Slicing};
use crate::run::{Reader, Run, Writer};
use crate::witness::sink::Collector;
use crate::witness::{Certificate, LostPath, Witness, WitnessSet, WitnessSummary, witness};
use crate::{Error, Integer, PathEnd};

impl Slicing<'_> {
    pub(super) fn alone(&self, part: &Part) -> Result<Witness, Error> {
        let mut summary = WitnessSummary { real_points: Some(0), ..self.empty_summary() };
        if let Some(setup) = self.setup(part)? {
            let (mut collector, run) = (Collector::new(usize::MAX), (&Run::plain(), &self.inner));
            self.follow(std::slice::from_ref(part), &[setup], run, &mut summary, &mut collector)?;
            return Ok(Witness { summary, sets: collector.sets });
        }
        // The family is solved on a slice of its own, which is then moved.
        let (family, mut sets) = (part.family.clone(), Vec::new());
        let (variety, options) = (family.variety()?, self.inner.clone().slice(self.slice_on(part, &family)?));
        let requests = match variety.components() == family.components() {
            true => vec![options],
            false => family.numbers()?.map(|number| options.clone().component(number)).collect(),
        };
        for options in requests {
            let found = witness(variety, &options)?;
            absorb(&mut summary, with_zeros(found.summary, part));
            sets.extend(found.sets.into_iter().map(|set| WitnessSet {
                points: set.points.into_iter().map(|point| family.with_zeros(point)).collect(),
                ..set
            }));
        }
        Ok(Witness { summary, sets })
    }
}

/// Restates the lost paths of a family's variety in all variables.
pub(super) fn with_zeros(mut summary: WitnessSummary, Part { number, family, .. }: &Part) -> WitnessSummary {
    let among_all = |kept: &mut usize| {
        *kept = family.zeros().iter().fold(*kept, |at, &zero| at + usize::from(zero <= at))
    };
    for lost in &mut summary.lost_paths {
        lost.family = *number;
        match &mut lost.end {
            PathEnd::Singular { near } => *near = family.with_zeros(std::mem::take(near)),
            PathEnd::LeavesTorus { vanishing, growing } => {
                vanishing.iter_mut().chain(growing).for_each(among_all)
            }
            PathEnd::Failed => {}
        }
    }
    summary
}

/// Adds what was found on some components. Real points are counted only if they are on all.
pub(super) fn absorb(all: &mut WitnessSummary, some: WitnessSummary) {
    all.points += some.points;
    all.retried_paths += some.retried_paths;
    all.steps += some.steps;
    all.singular_paths += some.singular_paths;
    all.escaping_paths += some.escaping_paths;
    all.real_points = all.real_points.zip(some.real_points).map(|(all, some)| all + some);
    all.certificate.iter_mut().zip(&some.certificate).for_each(|(all, some)| all.absorb(some));
    all.lost_paths.extend(some.lost_paths);
    all.lost_paths.truncate(WitnessSummary::MOST_LOST_PATHS);
}

pub(super) fn write(Witness { summary, sets }: &Witness, out: &mut Writer) {
    let Certificate { points, accuracy, precise_points } = summary.certificate.unwrap_or_default();
    let WitnessSummary { retried_paths, steps, singular_paths, escaping_paths, lost_paths, .. } = summary;
    let lost = lost_paths.len() as u64;
    [
        points,
        accuracy.to_bits(),
        precise_points,
        *retried_paths,
        *steps,
        *singular_paths,
        *escaping_paths,
        lost,
    ]
    .into_iter()
    .for_each(|word| out.word(word));
    for LostPath { component, path, end, .. } in lost_paths {
        out.integer(&component.0);
        out.word(*path);
        end.write(out);
    }
    for WitnessSet { component, points, real, .. } in sets {
        out.integer(&component.0);
        out.word(points.len() as u64);
        points.iter().for_each(|point| out.numbers(point));
        out.word(real.as_ref().map_or(0, |real| real.len() as u64 + 1));
        real.iter().flatten().for_each(|&index| out.word(index as u64));
    }
}

/// `None` if the bytes are not the sets of this part. `summary` is an empty one.
pub(super) fn read(part: &Part, mut summary: WitnessSummary, bytes: &mut Reader) -> Option<Witness> {
    let (family, variables) = (part.number, part.family.variables());
    let (points, accuracy, precise_points) = (bytes.word()?, f64::from_bits(bytes.word()?), bytes.word()?);
    summary.certificate = summary.certificate.map(|_| Certificate { points, accuracy, precise_points });
    let WitnessSummary { retried_paths, steps, singular_paths, escaping_paths, .. } = &mut summary;
    for count in [retried_paths, steps, singular_paths, escaping_paths] {
        *count = bytes.word()?;
    }
    for _ in 0..bytes.word()? {
        let (component, path) = (Integer(bytes.integer()?), bytes.word()?);
        summary.lost_paths.push(LostPath { family, component, path, end: PathEnd::read(variables, bytes)? });
    }
    let set = |_| {
        let (component, count) =
            (Integer(bytes.integer()?), bytes.word().filter(|&count| count <= part.degree)?);
        let points = (0..count)
            .map(|_| bytes.numbers().filter(|point| point.len() == variables))
            .collect::<Option<_>>()?;
        let real = match bytes.word()?.checked_sub(1) {
            Some(real) => Some((0..real).map(|_| bytes.word()?.try_into().ok()).collect::<Option<_>>()?),
            None => None,
        };
        Some(WitnessSet { family, component, points, real })
    };
    let sets: Vec<WitnessSet> = (0..part.components).map(set).collect::<Option<_>>()?;
    summary.points = sets.iter().map(|set| set.points.len() as u64).sum();
    summary.real_points = sets.iter().map(|set| set.real.as_ref().map(|real| real.len() as u64)).sum();
    Some(Witness { summary, sets })
}
