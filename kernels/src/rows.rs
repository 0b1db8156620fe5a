//! A dense integer matrix on a device, and unimodular operations on its rows.

use bytemuck::{Pod, Zeroable};

use crate::device::{Buffer, Counters, Device, Error};

/// Multiplies the pivot row and another row by a 2 × 2 matrix.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct RowStep {
    target: i64,
    matrix: [[i64; 2]; 2],
}

impl RowStep {
    /// The first row of `matrix` gives the new pivot row, and the second the new row `target`.
    pub fn new(target: usize, matrix: [[i32; 2]; 2]) -> Self {
        Self { target: target as i64, matrix: matrix.map(|row| row.map(i64::from)) }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct RowArguments {
    matrix: u64,
    width: u64,
    pivot_row: u64,
    steps: u64,
    step_count: u64,
    writes: u64,
    overflows: u64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ColumnArguments {
    matrix: u64,
    height: u64,
    width: u64,
    column: u64,
    entries: u64,
}

/// A matrix whose entries stay below 2³¹ in size.
pub struct RowMatrix<'a> {
    device: &'a Device,
    width: usize,
    entries: Buffer<'a, i32>,
    column: Buffer<'a, i32>,
    steps: Buffer<'a, RowStep>,
    overflows: Counters<'a, 1>,
}

impl<'a> RowMatrix<'a> {
    /// Copies a matrix, given row after row, to the device.
    ///
    /// # Panics
    /// If the width is 0, or an entry is -2³¹.
    pub fn new(device: &'a Device, entries: &[i32], width: usize) -> Result<Self, Error> {
        assert!(!entries.contains(&i32::MIN), "entries are below 2^31 in size");
        let height = entries.len() / width;
        let (column, steps, overflows) =
            (device.zeros(height)?, device.zeros(height)?, Counters::new(device)?);
        Ok(Self { device, width, entries: device.upload(entries)?, column, steps, overflows })
    }

    /// One column.
    pub fn column(&mut self, column: usize) -> Result<Vec<i32>, Error> {
        assert!(column < self.width, "the column exists");
        let arguments = ColumnArguments {
            matrix: self.entries.address(),
            height: self.column.len() as u64,
            width: self.width as u64,
            column: column as u64,
            entries: self.column.address(),
        };
        self.device.launch("read_column", self.column.len(), arguments)?;
        self.column.read_all()
    }

    /// Applies the steps in order, each to a different row. If an entry would overflow, it changes nothing and
    /// returns false.
    pub fn reduce(&mut self, pivot_row: usize, steps: &[RowStep]) -> Result<bool, Error> {
        let height = self.column.len();
        assert!(
            pivot_row < height && steps.iter().all(|step| (step.target as usize) < height),
            "the rows exist"
        );
        self.steps.write(steps)?;
        let trial = RowArguments {
            matrix: self.entries.address(),
            width: self.width as u64,
            pivot_row: pivot_row as u64,
            steps: self.steps.address(),
            step_count: steps.len() as u64,
            writes: 0,
            overflows: self.overflows.set([0])?,
        };
        self.device.launch("reduce_rows", self.width, trial)?;
        let fits = self.overflows.get()? == [0];
        if fits {
            self.device.launch("reduce_rows", self.width, RowArguments { writes: 1, ..trial })?;
        }
        Ok(fits)
    }

    /// All entries, row after row.
    pub fn entries(&self) -> Result<Vec<i32>, Error> {
        self.entries.read_all()
    }
}
