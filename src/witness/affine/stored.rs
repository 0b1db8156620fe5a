//! Stored sets in affine space, and those of one family as sets in its torus.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Mutex;

use num_complex::Complex64;

use super::Part;
use crate::witness::{Claims, Slice, Stored, StoredSet};
use crate::{Error, Family};

/// How stored sets fall into families.
#[derive(Debug, Default)]
pub(crate) struct Families {
    /// By their dimension, which is the number of their rows.
    pub(crate) slices: BTreeMap<usize, Slice>,
    pub(crate) list: Vec<StoredFamily>,
}

#[derive(Debug, Default)]
pub(crate) struct StoredFamily {
    /// In increasing order.
    pub(crate) zeros: Vec<usize>,
    pub(crate) claims: Claims,
    /// Among all the sets.
    pub(crate) sets: Range<usize>,
}

impl Families {
    /// The first index in the list of each set of zeros.
    pub(super) fn by_zeros(&self) -> HashMap<&[usize], usize> {
        self.list.iter().enumerate().rev().map(|(index, family)| (&family.zeros[..], index)).collect()
    }
}

/// The slice for a family, without the columns of its zeros. It has no rows if there is none.
pub(super) fn restricted(slices: &BTreeMap<usize, Slice>, family: &Family) -> Slice {
    let restrict = |Slice { a, b }: &Slice| Slice {
        a: a.iter().map(|row| family.without_zeros(row)).collect(),
        b: b.clone(),
    };
    slices.get(&family.dimension()).map(restrict).unwrap_or_default()
}

/// The sets of one family, without the coordinates that are to vanish.
pub(super) struct View<'a> {
    all: &'a dyn Stored,
    sets: Range<usize>,
    family: Family,
    slice: Slice,
    /// The points that were read with such a coordinate not 0: the set, the point and the first such variable.
    pub(super) strays: Mutex<BTreeSet<(usize, u64, usize)>>,
}

impl<'a> View<'a> {
    /// `index` is that of the stored family.
    pub(super) fn new(all: &'a dyn Stored, index: usize, family: &Family) -> Self {
        let Families { slices, list } = all.families().expect("the sets are in affine space");
        let (sets, slice) = (list[index].sets.clone(), restricted(slices, family));
        Self { all, sets, family: family.clone(), slice, strays: Mutex::default() }
    }
}

impl Stored for View<'_> {
    fn slice(&self) -> &Slice {
        &self.slice
    }

    fn sets(&self) -> &[StoredSet] {
        &self.all.sets()[self.sets.clone()]
    }

    fn read(&self, set: usize, numbers: Range<u64>) -> Result<Vec<Vec<Complex64>>, Error> {
        let points = self.all.read(self.sets.start + set, numbers.clone())?;
        for (number, point) in numbers.zip(&points) {
            if let Some(&zero) = self.family.zeros().iter().find(|&&zero| point[zero] != Complex64::ZERO) {
                self.strays.lock().expect("no thread panicked").insert((set, number, zero));
            }
        }
        Ok(points.iter().map(|point| self.family.without_zeros(point)).collect())
    }
}

/// The index of each part among the stored families, if their sets can be start points. They may be incomplete.
pub(super) fn require_movable(parts: &[Part], stored: &dyn Stored) -> Result<Vec<usize>, Error> {
    let refuse = |cause: String| Error::InvalidOption(format!("the stored sets cannot be moved: {cause}"));
    let families = stored.families().expect("the sets are in affine space");
    if families.list.len() != parts.len() {
        return Err(refuse(format!(
            "they are for {} families, and there are {}",
            families.list.len(),
            parts.len()
        )));
    }
    let indices = families.by_zeros();
    let index = |Part { number, family, components, degree, .. }: &Part| {
        let family = family.clone();
        let index =
            *indices.get(family.zeros()).ok_or_else(|| refuse(format!("family {number} is missing")))?;
        let view = View::new(stored, index, &family);
        view.slice
            .check(family.variety()?)
            .map_err(|error| refuse(format!("for family {number}, {error}")))?;
        let numbers: BTreeSet<_> = view.sets().iter().map(|set| &set.component).collect();
        let are_sound = view
            .sets()
            .iter()
            .all(|set| set.points <= *degree && family.require_component(&set.component).is_ok());
        match are_sound && [numbers.len(), view.sets().len()] == [*components as usize; 2] {
            true => Ok(index),
            false => Err(refuse(format!(
                "family {number} does not have one set of at most {degree} points for each component"
            ))),
        }
    };
    parts.iter().map(index).collect()
}
