//! The lattice of the surviving equations, as a stack of rows in echelon form that grows and shrinks with the search.
//!
//! It keeps to machine words, and leaves out a row that does not fit. So what it holds is surely in the lattice. The
//! converse is true while it is *exact*: it has left nothing out, and every pivot is ±1.

use crate::lattice::SparseVector;

#[derive(Clone, Debug)]
pub(super) struct Row(Vec<(usize, i64)>);

impl Row {
    /// `None` if an entry is too long.
    pub(super) fn new(vector: &SparseVector) -> Option<Self> {
        let narrow =
            |(index, value): &(usize, _)| i32::try_from(value).ok().map(|value| (*index, value.into()));
        vector.entries().iter().map(narrow).collect::<Option<_>>().map(Self)
    }
}

pub(super) struct Span {
    /// The rows, one after the other, each with its pivot first. A row is zero at the pivots of those before it.
    entries: Vec<(usize, i64)>,
    /// Where each row starts, and where the last ends.
    starts: Vec<usize>,
    /// For each variable, the row that has its pivot there.
    rows: Vec<Option<u32>>,
    is_exact: bool,
    /// The vector that is being reduced, the places that it has touched, and a bit for each row that it still needs.
    values: Vec<i64>,
    touched: Vec<usize>,
    due: Vec<u64>,
    /// The entries that have been added, as a measure of work.
    pub(super) steps: u64,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    rank: usize,
    is_exact: bool,
}

impl Span {
    pub(super) const EMPTY: Mark = Mark { rank: 0, is_exact: true };

    pub(super) fn new(variables: usize) -> Self {
        Self {
            entries: Vec::new(),
            starts: vec![0],
            rows: vec![None; variables],
            is_exact: true,
            values: vec![0; variables],
            touched: Vec::new(),
            due: vec![0; variables.div_ceil(64)],
            steps: 0,
        }
    }

    pub(super) fn rank(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn is_exact(&self) -> bool {
        self.is_exact
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { rank: self.rank(), is_exact: self.is_exact }
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        for row in mark.rank..self.rank() {
            self.rows[self.entries[self.starts[row]].0] = None;
        }
        self.starts.truncate(mark.rank + 1);
        self.entries.truncate(self.starts[mark.rank]);
        self.is_exact = mark.is_exact;
    }

    /// Adds an equation's row, which is `None` if it is too long.
    pub(super) fn push(&mut self, row: Option<&Row>) {
        let start = self.entries.len();
        if row.and_then(|row| self.reduce(row)).is_none() {
            self.is_exact = false;
            return self.entries.truncate(start);
        }
        let smallest = (start..self.entries.len()).rev().min_by_key(|&at| self.entries[at].1.unsigned_abs());
        smallest.inspect(|&pivot| self.keep(start, pivot));
    }

    /// Makes a row of the entries from `start` on.
    fn keep(&mut self, start: usize, pivot: usize) {
        self.entries.swap(start, pivot);
        self.is_exact &= self.entries[start].1.unsigned_abs() == 1;
        self.rows[self.entries[start].0] = Some(self.rank() as u32);
        self.starts.push(self.entries.len());
    }

    /// Starts afresh, and eliminates some variables from some rows. Gives the rows that are then free of them, or `None` if
    /// that takes more than machine words and pivots of ±1.
    pub(super) fn eliminate<'a>(
        &mut self,
        rows: impl Iterator<Item = Option<&'a Row>>,
        variables: &[usize],
    ) -> Option<Vec<Row>> {
        self.undo(Self::EMPTY);
        let mut rest = Vec::new();
        for row in rows {
            let start = self.entries.len();
            self.reduce(row?)?;
            let candidates = (start..self.entries.len())
                .filter(|&at| variables.binary_search(&self.entries[at].0).is_ok());
            match candidates.min_by_key(|&at| self.entries[at].1.unsigned_abs()) {
                Some(pivot) => self.keep(start, pivot),
                None if self.entries.len() > start => rest.push(Row(self.entries.split_off(start))),
                None => {}
            }
        }
        self.is_exact.then_some(rest)
    }

    /// After that: weights of those variables that make every row 0, and are 1 where there is no pivot. `None` if they
    /// overflow.
    pub(super) fn weights(&self, variables: &[usize]) -> Option<Vec<i64>> {
        let mut weights = vec![1i64; variables.len()];
        for row in self.starts.windows(2).rev() {
            let ((variable, pivot), others) = self.entries[row[0]..row[1]].split_first()?;
            let sum =
                others.iter().try_fold(0i64, |sum, (other, entry)| match variables.binary_search(other) {
                    Ok(place) => sum.checked_add(entry.checked_mul(weights[place])?),
                    Err(_) => Some(sum),
                })?;
            weights[variables.binary_search(variable).ok()?] = sum.checked_mul(-pivot)?;
        }
        Some(weights)
    }

    /// Whether a vector is in the lattice of the rows. Where machine words cannot tell, the span is no longer exact.
    pub(super) fn holds(&mut self, row: &Row) -> bool {
        let start = self.entries.len();
        let is_reduced = self.reduce(row).is_some();
        let is_zero = self.entries.len() == start;
        self.entries.truncate(start);
        self.is_exact &= is_reduced;
        is_reduced && is_zero
    }

    /// Clears a vector at all pivots, and leaves the rest after the last row. `None` if that takes a fraction or
    /// overflows.
    fn reduce(&mut self, row: &Row) -> Option<()> {
        let words = self.rank().div_ceil(64);
        let outcome = row.0.iter().try_for_each(|&(index, value)| self.add(index, value)).and_then(|()| {
            (0..words).try_for_each(|word| {
                while self.due[word] != 0 {
                    let bit = self.due[word].trailing_zeros();
                    self.subtract(64 * word + bit as usize)?;
                    self.due[word] &= !(1 << bit);
                }
                Some(())
            })
        });
        self.due[..words].fill(0);
        let rest = self.touched.drain(..).map(|index| (index, std::mem::take(&mut self.values[index])));
        self.entries.extend(rest.filter(|&(_, value)| value != 0));
        outcome
    }

    fn add(&mut self, index: usize, value: i64) -> Option<()> {
        self.steps += 1;
        if self.values[index] == 0 {
            self.touched.push(index);
            self.rows[index].inspect(|&row| self.due[row as usize / 64] |= 1 << (row % 64));
        }
        self.values[index].checked_add(value).map(|sum| self.values[index] = sum)
    }

    fn subtract(&mut self, row: usize) -> Option<()> {
        let (variable, pivot) = self.entries[self.starts[row]];
        let factor = match (std::mem::take(&mut self.values[variable]), pivot) {
            (0, _) => return Some(()),
            (value, -1) => value,
            (value, 1) => value.checked_neg()?,
            (value, _) => (value % pivot == 0).then(|| -(value / pivot))?,
        };
        (self.starts[row] + 1..self.starts[row + 1]).try_for_each(|at| {
            let (index, value) = self.entries[at];
            self.add(index, value.checked_mul(factor)?)
        })
    }
}
