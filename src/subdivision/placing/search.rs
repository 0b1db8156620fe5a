//! Reverse search on a placing triangulation.
//!
//! The points are placed in order, and each is joined to the boundary facets that it sees. A cell's parent lies across
//! the facet opposite its last vertex. So a cell has a child across a facet exactly if the first point beyond that
//! facet is later than the cell's last vertex, and that point is the child's new vertex. Signs decide everything.

use aligned_vec::{AVec, ConstAlign};
use dashu_int::IBig;

use super::lane::Lane;
use super::strip::{Children, Gathered, Pivot};
use super::table::Table;

/// The new tables of one batch take at most this much, so that they stay in the first-level cache.
const BATCH_BYTES: usize = 32 << 10;

/// From the cell at `level` of the stack, the point of `column` replaces the vertex of `row`.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) level: u32,
    row: u32,
    pub(super) column: u32,
}

/// A search in no particular width of integer.
pub(super) struct State {
    pub(super) tables: Vec<Table>,
    pending: Vec<Step>,
}

impl State {
    /// The search of every cell but the first, whose table this is.
    pub(super) fn new(table: Table) -> Self {
        let child = |row: usize| {
            let column = (0..table.columns()).find(|&column| table.column(column)[row] < IBig::ZERO)?;
            Some(Step { level: 0, row: row as u32, column: column as u32 })
        };
        Self { pending: (0..table.rows).filter_map(child).collect(), tables: vec![table] }
    }
}

/// What one call has found.
pub(super) struct Found {
    pub(super) cells: u64,
    pub(super) volume: IBig,
    /// Whether it stopped before a cell whose entries pass the limit.
    pub(super) is_too_narrow: bool,
}

/// A depth-first search that makes the last few steps as a batch. They do not depend on each other, so the processor
/// overlaps them, and branches on no result that it is still waiting for.
pub(super) struct Search<T: Lane, const WIDTH: usize> {
    rows: usize,
    columns: usize,
    /// The strips of `WIDTH` rows in one column.
    strips: usize,
    /// The slot of each level of the stack of cells.
    slots: Vec<usize>,
    /// By slot: a table, strip after strip and within a strip column after column.
    tables: AVec<[T; WIDTH], ConstAlign<64>>,
    volumes: Vec<T>,
    /// By increasing level.
    pending: Vec<Step>,
    /// Of the cells of a batch, strip after strip.
    children: Vec<Children<T, WIDTH>>,
}

impl<T: Lane, const WIDTH: usize> Search<T, WIDTH> {
    /// The entries must be within the limit.
    pub(super) fn new(State { tables, pending }: &State) -> Self {
        let (rows, columns) = (tables[0].rows, tables[0].columns());
        let (strips, mut narrow) = (rows.div_ceil(WIDTH), AVec::new(0));
        for (table, index) in
            tables.iter().flat_map(|table| (0..strips * columns).map(move |index| (table, index)))
        {
            let entries = &table.column(index % columns)[index / columns * WIDTH..];
            narrow.push(std::array::from_fn(|lane| entries.get(lane).map_or(T::ZERO, T::from_big)));
        }
        let volumes = tables.iter().map(|table| T::from_big(&table.volume)).collect();
        let (slots, pending) = ((0..tables.len()).collect(), pending.clone());
        Self { rows, columns, strips, slots, tables: narrow, volumes, pending, children: Vec::new() }
    }

    pub(super) fn state(&self) -> State {
        let table = |&slot: &usize| {
            let narrow = &self.tables[slot * self.strips * self.columns..];
            let entry = |index: usize| {
                let (column, row) = (index / self.rows, index % self.rows);
                narrow[row / WIDTH * self.columns + column][row % WIDTH].to_big()
            };
            let entries = (0..self.rows * self.columns).map(entry).collect();
            Table { rows: self.rows, entries, volume: self.volumes[slot].to_big() }
        };
        let deepest = self.pending.last().map_or(0, |step| step.level as usize);
        State { tables: self.slots[..=deepest].iter().map(table).collect(), pending: self.pending.clone() }
    }

    /// The steps that are still to be made, the next one last.
    pub(super) fn pending(&mut self) -> &mut Vec<Step> {
        &mut self.pending
    }

    /// Gives away the branch that tends to be the largest, unless it is the last: the earliest nearest the top.
    pub(super) fn split_off(&mut self) -> Option<Self> {
        let level = self.pending.first().filter(|_| self.pending.len() > 1)?.level;
        let siblings = self.pending.iter().enumerate().take_while(|(_, step)| step.level == level);
        let step = self.pending.remove(siblings.min_by_key(|(_, step)| step.column)?.0);
        Some(self.branch(step))
    }

    /// The search of one step alone, from a cell that is on the stack.
    pub(super) fn branch(&self, step: Step) -> Self {
        let (slot, size) = (self.slots[step.level as usize], self.strips * self.columns);
        Self {
            slots: vec![0],
            tables: AVec::from_iter(0, self.tables[slot * size..][..size].iter().cloned()),
            volumes: vec![self.volumes[slot].clone()],
            pending: vec![Step { level: 0, ..step }],
            children: Vec::new(),
            ..*self
        }
    }

    #[cold]
    fn deepen(&mut self, levels: usize) {
        self.slots.extend(self.slots.len()..levels);
        self.tables.resize(levels * self.strips * self.columns, [const { T::ZERO }; WIDTH]);
        self.volumes.resize(levels, T::ZERO);
    }

    /// A single pivot leaves the new cell one level above its parent, and the levels below as they were.
    #[inline(always)]
    pub(super) fn advance(&mut self, most_pivots: u16) -> Found {
        let table_bytes = self.strips * self.columns * size_of::<[T; WIDTH]>();
        let batch = (BATCH_BYTES / table_bytes).clamp(1, Gathered::<T, WIDTH>::MOST_PIVOTS);
        let (mut cells, mut volume, mut left) = (0, T::Total::default(), usize::from(most_pivots));
        while let Some(last) = self.pending.last().filter(|_| left > 0) {
            let (count, free_level) = (batch.min(left).min(self.pending.len()), last.level as usize + 1);
            if self.slots.len() < free_level + count {
                self.deepen(free_level + count);
            }
            let Some((new_cells, new_volume)) = self.pivot(count, free_level) else {
                return Found { cells, volume: volume.into(), is_too_narrow: true };
            };
            self.replace_by_children(count, free_level);
            cells += new_cells;
            volume += new_volume;
            left -= count;
        }
        Found { cells, volume: volume.into(), is_too_narrow: false }
    }

    /// Makes the last `count` steps, into the levels from `free_level` on. Returns the number and the volume of the new
    /// cells and their leaves, unless the limit is passed.
    #[inline(always)]
    fn pivot(&mut self, count: usize, free_level: usize) -> Option<(u64, T::Total)> {
        let (columns, size) = (self.columns, self.strips * self.columns);
        let (steps, targets) =
            (&self.pending[self.pending.len() - count..], &self.slots[free_level..][..count]);
        let (tables, volumes) = (&mut self.tables[..], &mut self.volumes[..]);
        let (mut cells, mut total) = (count as u64, T::Total::default());
        self.children.clear();
        for strip in 0..self.strips {
            let mut gathered = Gathered::new();
            for (step, &to) in steps.iter().zip(targets) {
                let (from, row, entering) =
                    (self.slots[step.level as usize], step.row as usize, step.column as usize);
                let [old, new] = tables
                    .get_disjoint_mut([from * size..(from + 1) * size, to * size..(to + 1) * size])
                    .expect("levels have slots of their own");
                let multipliers = &old[row / WIDTH * columns..][..columns];
                let (old_volume, volume) =
                    (volumes[from].clone(), multipliers[entering][row % WIDTH].negated());
                let pivot = Pivot {
                    old: &old[strip * columns..][..columns],
                    multipliers,
                    pivot_lane: row % WIDTH,
                    own_lane: row.wrapping_sub(strip * WIDTH).min(WIDTH),
                    entering,
                    volume: &volume,
                    old_volume: &old_volume,
                };
                self.children.push(pivot.run(&mut new[strip * columns..][..columns], &mut gathered));
                volumes[to] = volume;
            }
            let (leaves, leaf_volume) = gathered.leaves()?;
            cells += u64::from(leaves);
            total += leaf_volume;
        }
        targets.iter().for_each(|&slot| total += volumes[slot].to_total());
        Some((cells, total))
    }

    /// The new cells that have children move down to the first levels that no other step needs.
    #[inline(always)]
    fn replace_by_children(&mut self, count: usize, free_level: usize) {
        let others = self.pending.len() - count;
        let mut level = self.pending[others].level + 1;
        self.pending.truncate(others);
        for cell in 0..count {
            let before = self.pending.len();
            self.slots.swap(level as usize, free_level + cell);
            for strip in 0..self.strips {
                let children = &self.children[strip * count + cell];
                let (mut lanes, columns) = (children.lanes(), &children.columns);
                let length = self.pending.len() + lanes.count_ones() as usize;
                // Few cells have over two children. Two are always written, which spares an unpredictable branch.
                loop {
                    for _ in 0..2 {
                        let lane = lanes.trailing_zeros() as usize % WIDTH;
                        let (row, column) = ((strip * WIDTH + lane) as u32, T::column(columns[lane]) as u32);
                        self.pending.push(Step { level, row, column });
                        lanes &= lanes.wrapping_sub(1);
                    }
                    if lanes == 0 {
                        break;
                    }
                }
                self.pending.truncate(length);
            }
            level += u32::from(self.pending.len() > before);
        }
    }
}
