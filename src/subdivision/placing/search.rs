//! Reverse search on a placing triangulation.
//!
//! The points are placed in order, and each is joined to the boundary facets that it sees. A cell's parent lies across
//! the facet opposite its last vertex. So a cell has a child across a facet exactly if the first point beyond that
//! facet is later than the cell's last vertex, and that point is the child's new vertex. Signs decide everything.

use std::hint::black_box;

use aligned_vec::{AVec, ConstAlign};
use dashu_int::IBig;

use super::lane::Lane;
use super::table::Table;

static LANE_BITS: [u32; 32] = {
    let (mut bits, mut lane) = ([0; 32], 0);
    while lane < 32 {
        bits[lane] = 1 << lane;
        lane += 1;
    }
    bits
};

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

/// A depth-first search. Columns are worked on in strips of `WIDTH` rows, and each loop over a strip compiles to
/// vector instructions.
pub(super) struct Search<T: Lane, const WIDTH: usize> {
    rows: usize,
    columns: usize,
    /// The strips of one column.
    strips: usize,
    /// The table of each cell on the way down, strip after strip and within a strip column after column.
    stack: AVec<[T; WIDTH], ConstAlign<64>>,
    volumes: Vec<T>,
    pending: Vec<Step>,
}

/// What one pass over a strip learns of its rows.
struct Signs<T: Lane, const WIDTH: usize> {
    /// Over the columns that are placed.
    least_placed: [T; WIDTH],
    least: [T; WIDTH],
    largest: [T; WIDTH],
    /// The first column that is not placed and has a negative entry, or else the number of columns.
    first: [T::Index; WIDTH],
}

impl<T: Lane, const WIDTH: usize> Search<T, WIDTH> {
    /// The entries must be within the limit.
    pub(super) fn new(State { tables, pending }: &State) -> Self {
        let (rows, columns) = (tables[0].rows, tables[0].columns());
        let (strips, mut stack) = (rows.div_ceil(WIDTH), AVec::new(0));
        for (table, index) in
            tables.iter().flat_map(|table| (0..strips * columns).map(move |index| (table, index)))
        {
            let entries = &table.column(index % columns)[index / columns * WIDTH..];
            stack.push(std::array::from_fn(|lane| entries.get(lane).map_or(T::ZERO, T::from_big)));
        }
        let volumes = tables.iter().map(|table| T::from_big(&table.volume)).collect();
        Self { rows, columns, strips, stack, volumes, pending: pending.clone() }
    }

    pub(super) fn state(&self) -> State {
        let table = |level: usize| {
            let stack = &self.stack[level * self.strips * self.columns..];
            let entry = |index: usize| {
                let (column, row) = (index / self.rows, index % self.rows);
                stack[row / WIDTH * self.columns + column][row % WIDTH].to_big()
            };
            let entries = (0..self.rows * self.columns).map(entry).collect();
            Table { rows: self.rows, entries, volume: self.volumes[level].to_big() }
        };
        let deepest = self.pending.last().map_or(0, |step| step.level as usize);
        State { tables: (0..=deepest).map(table).collect(), pending: self.pending.clone() }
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
        let (level, size) = (step.level, self.strips * self.columns);
        Self {
            stack: AVec::from_iter(0, self.stack[level as usize * size..][..size].iter().cloned()),
            volumes: vec![self.volumes[level as usize].clone()],
            pending: vec![Step { level: 0, ..step }],
            ..*self
        }
    }

    #[cold]
    fn deepen(&mut self) {
        self.stack.resize(self.stack.len() + self.strips * self.columns, [const { T::ZERO }; WIDTH]);
        self.volumes.push(T::ZERO);
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, most_pivots: u16) -> Found {
        let (mut cells, mut volume, mut is_too_narrow) = (0, T::Total::default(), false);
        for _ in 0..most_pivots {
            let Some(step) = self.pending.pop() else { break };
            if self.volumes.len() == step.level as usize + 1 {
                self.deepen();
            }
            let before = self.pending.len();
            let Some((count, sum)) = self.visit(step) else {
                self.pending.truncate(before);
                self.pending.push(step);
                is_too_narrow = true;
                break;
            };
            cells += u64::from(count);
            volume += sum;
        }
        Found { cells, volume: volume.into(), is_too_narrow }
    }

    /// Pivots, and adds the new cell's children to those pending. Children by the last point have none of their own,
    /// so they are counted with it and need no pivot. Returns the count and the volume, unless the limit is passed.
    ///
    /// With p < 0 the pivot and Δ the old volume, a column c becomes (-p c + c[row] u) / Δ, where u is the entering
    /// column less Δ in the pivot's row.
    #[inline(always)]
    fn visit(&mut self, Step { level, row, column }: Step) -> Option<(u32, T::Total)> {
        let (columns, size) = (self.columns, self.strips * self.columns);
        let (row, entering) = (row as usize, column as usize);
        let (old, new) = self.stack[level as usize * size..].split_at_mut(size);
        let (multipliers, pivot_lane) = (&old[row / WIDTH * columns..][..columns], row % WIDTH);
        let (old_volume, volume) =
            (self.volumes[level as usize].clone(), multipliers[entering][pivot_lane].negated());
        self.volumes[level as usize + 1] = volume.clone();
        let (mut cells, mut total) = (1, volume.to_total());
        for strip in 0..self.strips {
            let (old, new) = (&old[strip * columns..][..columns], &mut new[strip * columns..][..columns]);
            // Seen as constants, the bits would be gathered one by one.
            let bits = black_box(&LANE_BITS);
            let own_lane = T::index(row.wrapping_sub(strip * WIDTH).min(WIDTH));
            let (mut direction, mut leaving) = ([const { T::ZERO }; WIDTH], [const { T::ZERO }; WIDTH]);
            for lane in 0..WIDTH {
                let (entry, is_own) = (&old[entering][lane], T::LANE_NUMBERS[lane] == own_lane);
                direction[lane] = entry.minus(&if is_own { old_volume.clone() } else { T::ZERO });
                leaving[lane] = if is_own { old_volume.negated() } else { entry.clone() };
            }
            let pass =
                Pass { old, multipliers, pivot_lane, entering, volume: &volume, old_volume: &old_volume };
            let signs = match volume.is_one() & old_volume.is_one() {
                true => pass.run::<true>(direction, leaving, new),
                false => pass.run::<false>(direction, leaving, new),
            };
            let (last, end) = (T::index(columns - 1), &new[columns - 1]);
            let (mut children, mut sum, mut count) = (0, T::ZERO, T::ZERO);
            for lane in 0..WIDTH {
                let is_boundary = signs.least_placed[lane] >= T::ZERO;
                let is_leaf = is_boundary & (signs.first[lane] == last);
                children |= bits[lane] & u32::from(is_boundary & (signs.first[lane] < last)).wrapping_neg();
                sum = sum.minus(&if is_leaf { end[lane].clone() } else { T::ZERO });
                count = count.minus(&if is_leaf { T::MINUS_ONE } else { T::ZERO });
            }
            if let Some(limit) = T::limit() {
                let mut largest = T::ZERO;
                for lane in 0..WIDTH {
                    largest = largest.max(signs.largest[lane].clone().max(signs.least[lane].negated()));
                }
                if largest > limit {
                    return None;
                }
            }
            cells += count.to_count();
            total += sum.to_total();
            while children != 0 {
                let lane = children.trailing_zeros() as usize % WIDTH;
                children &= children - 1;
                let (row, column) = ((strip * WIDTH + lane) as u32, T::column(signs.first[lane]) as u32);
                self.pending.push(Step { level: level + 1, row, column });
            }
        }
        Some((cells, total))
    }
}

/// The update of one strip.
struct Pass<'a, T, const WIDTH: usize> {
    old: &'a [[T; WIDTH]],
    /// The strip that holds the pivot's row.
    multipliers: &'a [[T; WIDTH]],
    pivot_lane: usize,
    entering: usize,
    volume: &'a T,
    old_volume: &'a T,
}

impl<T: Lane, const WIDTH: usize> Pass<'_, T, WIDTH> {
    /// Between two cells of volume 1, often the most common case, nothing is scaled.
    #[inline(always)]
    fn run<const UNIMODULAR: bool>(
        &self,
        mut direction: [T; WIDTH],
        leaving: [T; WIDTH],
        new: &mut [[T; WIDTH]],
    ) -> Signs<T, WIDTH> {
        let divisor = self.old_volume.divisor();
        let scale = self.volume.prepared(&divisor);
        if !UNIMODULAR {
            for entry in &mut direction {
                *entry = entry.prepared(&divisor);
            }
        }
        let (entering, pivot_lane, columns) = (self.entering, self.pivot_lane % WIDTH, new.len());
        let (old, multipliers) = (&self.old[..columns], &self.multipliers[..columns]);
        macro_rules! updated {
            ($column:expr, $lane:expr) => {
                match (&old[$column][$lane], &multipliers[$column][pivot_lane], &direction[$lane]) {
                    (old, multiplier, direction) if UNIMODULAR => T::plain_update(old, multiplier, direction),
                    (old, multiplier, direction) => T::update(old, &scale, multiplier, direction, &divisor),
                }
            };
        }
        let (mut least_placed, mut largest) = (leaving.clone(), leaving.clone());
        new[entering] = leaving;
        for column in 0..entering {
            let mut result = [const { T::ZERO }; WIDTH];
            for lane in 0..WIDTH {
                result[lane] = updated!(column, lane);
                least_placed[lane] = least_placed[lane].clone().min(result[lane].clone());
                largest[lane] = largest[lane].clone().max(result[lane].clone());
            }
            new[column] = result;
        }
        let (mut least, mut first) = (least_placed.clone(), [T::index(columns); WIDTH]);
        for column in (entering + 1..columns).rev() {
            let mut result = [const { T::ZERO }; WIDTH];
            for lane in 0..WIDTH {
                result[lane] = updated!(column, lane);
                least[lane] = least[lane].clone().min(result[lane].clone());
                largest[lane] = largest[lane].clone().max(result[lane].clone());
                first[lane] = if result[lane] < T::ZERO { T::index(column) } else { first[lane] };
            }
            new[column] = result;
        }
        Signs { least_placed, least, largest, first }
    }
}
