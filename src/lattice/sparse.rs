//! Sparse integer vectors. A matrix is a slice of them, one per row.

use dashu_int::IBig;

/// This many entries are added to a long vector one by one, which moves its tail in bulk.
const FEW: usize = 8;

/// The non-zero entries of a vector, by increasing index.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct SparseVector(Vec<(usize, IBig)>);

impl SparseVector {
    pub(crate) fn unit(index: usize) -> Self {
        Self(vec![(index, IBig::ONE)])
    }

    /// Adds up entries that come in any order, and may share an index.
    pub(crate) fn sum_of(mut entries: Vec<(usize, IBig)>) -> Self {
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            if is_same {
                kept.1 += &later.1;
            }
            is_same
        });
        entries.retain(|(_, value)| !value.is_zero());
        Self(entries)
    }

    pub(crate) fn entries(&self) -> &[(usize, IBig)] {
        &self.0
    }

    pub(crate) fn indices(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|(index, _)| *index)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn get(&self, index: usize) -> Option<&IBig> {
        self.position(index).ok().map(|at| &self.0[at].1)
    }

    fn position(&self, index: usize) -> Result<usize, usize> {
        self.0.binary_search_by_key(&index, |entry| entry.0)
    }

    /// The entries at these increasing indices, each under its place among them.
    pub(crate) fn among(&self, indices: &[usize]) -> Self {
        let entry =
            |(index, value): &(usize, IBig)| Some((indices.binary_search(index).ok()?, value.clone()));
        Self(self.0.iter().filter_map(entry).collect())
    }

    pub(crate) fn scaled(&self, factor: &IBig) -> Self {
        self.0.iter().map(|(index, value)| (*index, value * factor)).collect()
    }

    /// `self += factor * other`. Entries before the first of `other` are not touched, so a long vector
    /// can be built from left to right in linear time.
    pub(crate) fn add_multiple(&mut self, factor: &IBig, other: &Self) {
        let Some((first, _)) = other.0.first().filter(|_| !factor.is_zero()) else { return };
        if other.0.len() <= FEW && self.0.len() > FEW * FEW {
            return other.0.iter().for_each(|(index, value)| self.add_entry(*index, value * factor));
        }
        let (Ok(start) | Err(start)) = self.position(*first);
        let mut old = self.0.split_off(start).into_iter().peekable();
        for (index, value) in &other.0 {
            while let Some(entry) = old.next_if(|entry| entry.0 < *index) {
                self.0.push(entry);
            }
            let mut sum = value * factor;
            if let Some((_, present)) = old.next_if(|entry| entry.0 == *index) {
                sum += present;
            }
            if !sum.is_zero() {
                self.0.push((*index, sum));
            }
        }
        self.0.extend(old);
    }

    fn add_entry(&mut self, index: usize, value: IBig) {
        match self.position(index) {
            Ok(at) => {
                self.0[at].1 += value;
                if self.0[at].1.is_zero() {
                    self.0.remove(at);
                }
            }
            Err(at) => self.0.insert(at, (index, value)),
        }
    }

    pub(crate) fn dot(&self, other: &Self) -> IBig {
        let (short, long) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        short.0.iter().filter_map(|(index, value)| long.get(*index).map(|entry| entry * value)).sum()
    }

    pub(crate) fn dot_dense(&self, dense: &[IBig]) -> IBig {
        self.0.iter().map(|(index, value)| value * &dense[*index]).sum()
    }

    /// The combination of these rows that has the entries as its factors.
    pub(crate) fn times(&self, rows: &[Self]) -> Self {
        Self::sum_of(self.0.iter().flat_map(|(index, factor)| rows[*index].scaled(factor).0).collect())
    }

    pub(crate) fn to_floats(&self) -> Vec<(usize, f64)> {
        self.0.iter().map(|(index, value)| (*index, value.to_f64().value())).collect()
    }

    /// The sum of the sizes of the entries, rounded.
    pub(crate) fn length(&self) -> f64 {
        self.0.iter().map(|(_, value)| value.to_f64().value().abs()).sum()
    }

    pub(crate) fn norm_squared(&self) -> IBig {
        self.0.iter().map(|(_, value)| value * value).sum()
    }
}

/// Collects entries with distinct indices, given in any order; zeros are dropped.
impl FromIterator<(usize, IBig)> for SparseVector {
    fn from_iter<I: IntoIterator<Item = (usize, IBig)>>(entries: I) -> Self {
        let mut entries: Vec<_> = entries.into_iter().filter(|(_, value)| !value.is_zero()).collect();
        entries.sort_by_key(|entry| entry.0);
        debug_assert!(entries.windows(2).all(|pair| pair[0].0 < pair[1].0));
        Self(entries)
    }
}

/// The `width` columns of the matrix with these rows.
pub(crate) fn transpose(rows: &[SparseVector], width: usize) -> Vec<SparseVector> {
    let mut columns = vec![SparseVector::default(); width];
    for (row, vector) in rows.iter().enumerate() {
        for (column, value) in &vector.0 {
            columns[*column].0.push((row, value.clone()));
        }
    }
    columns
}
