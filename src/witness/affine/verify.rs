//! Redoes the proof for stored sets in affine space: the decomposition is found anew, each stored family must be one of
//! it and the other way round, and each set is proved in the torus of its family.

use super::stored::View;
use crate::degree::decompose;
use crate::run::{Run, in_order};
use crate::witness::verify::{check_fields, verify as verify_sets};
use crate::witness::{Claims, Stored, Verification};
use crate::{Error, Family, Options, Stage, System};

/// The zeros that a flaw spells out.
const MOST_NAMED: usize = 12;

/// `tolerance` is the one with which decimals are judged.
pub(crate) fn verify(
    system: &System,
    tolerance: f64,
    stored: &dyn Stored,
    claims: &Claims,
    options: &Options,
) -> Result<Verification, Error> {
    let families = stored.families().expect("the sets are in affine space");
    let (indices, mut is_matched, inner) =
        (families.by_zeros(), vec![false; families.list.len()], options.for_part());
    let all = options.in_pool(|| {
        let mut exact = options.clone().tolerance(tolerance);
        exact.method = None;
        decompose(system, &Run::plain(), &exact)
    })?;
    let points = stored.sets().iter().map(|set| set.points).sum();
    let real_points = all.dimension().map(|_| 0);
    let mut found =
        Verification { table: Some(all.table().to_vec()), points, real_points, ..Default::default() };
    let prove = |family: Family| {
        let Some(&index) = indices.get(family.zeros()) else { return Ok(Err(family)) };
        let (variety, view) = (family.variety()?, View::new(stored, index, &family));
        let mut own = verify_sets(variety, Some(&family), &view, &families.list[index].claims, &inner)?;
        for (set, point, zero) in view.strays.into_inner().expect("no thread panicked") {
            own.object(Some(set), Some(point), || {
                format!("its coordinate {} is not zero", system.variables()[zero])
            });
        }
        Ok(Ok((index, own)))
    };
    let mut done = 0;
    let enter = |proved: Result<(usize, Verification), Family>| {
        match proved {
            Ok((index, own)) => {
                (is_matched[index], done) = (true, done + own.points);
                found.absorb(own, index, families.list[index].sets.start);
                options.report(Stage::Points, done, points);
            }
            Err(family) => found.object(None, None, || {
                let (dimension, zeros) = (family.dimension(), named(system, family.zeros()));
                format!("the family of dimension {dimension} with {zeros} is missing")
            }),
        }
        Ok(())
    };
    let listed = all.listed_families()?;
    options.in_pool(|| in_order(listed, options, prove, enter))?;
    for (index, family) in families.list.iter().enumerate().filter(|(index, _)| !is_matched[*index]) {
        found.object(None, None, || match indices[&family.zeros[..]] {
            first if first < index => format!("family {index} repeats family {first}"),
            _ => format!("family {index} is redundant: no component has {}", named(system, &family.zeros)),
        });
    }
    check_fields(claims, all.dimension(), &all.components(), None, &mut found);
    Ok(found)
}

fn named(system: &System, zeros: &[usize]) -> String {
    let names = zeros.iter().take(MOST_NAMED).map(|&zero| system.variables()[zero].as_str());
    match Vec::from_iter(names.chain((zeros.len() > MOST_NAMED).then_some("..."))).join(", ") {
        none if none.is_empty() => "no zeros".to_owned(),
        names => format!("just the zeros {names}"),
    }
}

impl Verification {
    /// Adds that of a family, whose sets start at `first_set`.
    fn absorb(&mut self, own: Self, family: usize, first_set: usize) {
        self.certificate.absorb(&own.certificate);
        self.real_points = self.real_points.zip(own.real_points).map(|(all, own)| all + own);
        self.trace_residual = self.trace_residual.into_iter().chain(own.trace_residual).reduce(f64::max);
        self.flaw_count += own.flaw_count - own.flaws.len() as u64;
        for flaw in own.flaws {
            self.object(flaw.set.map(|set| first_set + set), flaw.point, || match flaw.set {
                Some(_) => flaw.cause,
                None => format!("family {family}: {}", flaw.cause),
            });
        }
    }
}
