//! The public items of `torwit-kernels`.

use std::fmt::{Debug, Display};

use pulp::bytemuck::{Pod, Zeroable};
use torwit_kernels::{
    Arrival, Crossing, Device, DeviceInfo, Error, Frontier, KeyTable, Launch, PathBatch, ReverseSearch, Root,
    RowMatrix, RowStep, StepControl, TrackedSystem, devices,
};

use crate::pins::{Auto, fields, functions, traits, variants};

traits! {
    Device: Auto, Debug;
    DeviceInfo: Auto, Clone, Debug, Eq;
    Error: Auto, Clone, Debug, Eq, Display, std::error::Error;
    Crossing, Launch, Root, PathBatch, TrackedSystem: Auto, Clone, Debug, Default;
    Frontier<'a>, KeyTable<'a>, ReverseSearch<'a>, RowMatrix<'a>: Auto;
    RowStep: Auto, Copy, Debug, Pod, Zeroable;
    Arrival: Auto, Clone, Debug;
    StepControl: Auto, Copy, Debug, Default, Pod, Zeroable;
}

fields! {
    DeviceInfo { ordinal: usize, name: String, capability: (i32, i32), multiprocessors: usize, memory: usize }
    Crossing { volume: u64, neighbours: Vec<u64>, overflowed: Vec<u64> }
    Launch {
        cells: u64, volume: u64, listed: Vec<u64>, tasks: Vec<u64>, overflowed: Vec<u64>, running: usize,
    }
    Root {
        vertices: Vec<u32>, outside: Vec<u32>, entries: Vec<i16>, heights: Vec<i64>, determinant: i16,
        lifts: Vec<i64>,
    }
    Arrival { z: Option<Vec<[f64; 2]>>, accepted_steps: u32, rejected_steps: u32 }
    PathBatch { first_taus: Vec<f64>, points: Vec<[f64; 2]>, offsets: Vec<[f64; 2]>, heights: Vec<f64> }
    StepControl {
        last_taylor_term: f64, reach: f64, largest_correction: f64, contraction: f64, dormant_depth: f64,
        rise: f64, most_steps: u64,
    }
    TrackedSystem {
        unknowns: usize, coefficients: Vec<[f64; 2]>, exponents: Vec<Vec<(usize, f64)>>, control: StepControl,
    }
}

variants! {
    Error { NoDriver, NoDevice, Failed(String) }
}

functions! {
    devices: fn() -> Result<Vec<Result<DeviceInfo, Error>>, Error>;
}

functions! {
    Device {
        open: fn(usize) -> Result<Device, Error>;
        info: fn(&Device) -> &DeviceInfo;
    }
    Frontier<'a> {
        new: fn(&'a Device, &'a Root, usize) -> Result<Frontier<'a>, Error>;
        seeds: fn(&mut Frontier<'a>) -> Result<Vec<u64>, Error>;
        cross: fn(&mut Frontier<'a>, &[u64]) -> Result<Crossing, Error>;
    }
    KeyTable<'a> {
        new: fn(&'a Device, usize, usize) -> Result<KeyTable<'a>, Error>;
        insert: fn(&mut KeyTable<'a>, &[u64]) -> Result<Vec<u64>, Error>;
    }
    ReverseSearch<'a> {
        new: fn(&'a Device, &Root, usize, bool) -> Result<ReverseSearch<'a>, Error>;
        threads: fn(&ReverseSearch<'a>) -> usize;
        most_tasks: fn(&ReverseSearch<'a>) -> usize;
        launch: fn(&mut ReverseSearch<'a>, &[u64], bool) -> Result<Launch, Error>;
    }
    RowMatrix<'a> {
        new: fn(&'a Device, &[i32], usize) -> Result<RowMatrix<'a>, Error>;
        column: fn(&mut RowMatrix<'a>, usize) -> Result<Vec<i32>, Error>;
        reduce: fn(&mut RowMatrix<'a>, usize, &[RowStep]) -> Result<bool, Error>;
        entries: fn(&RowMatrix<'a>) -> Result<Vec<i32>, Error>;
    }
    RowStep {
        new: fn(usize, [[i32; 2]; 2]) -> RowStep;
    }
    Root {
        limit: fn(usize) -> i16;
        key_words: fn(&Root) -> usize;
    }
    TrackedSystem {
        track: fn(&TrackedSystem, &Device, &PathBatch) -> Result<Vec<Arrival>, Error>;
    }
}

#[test]
fn constants_keep_their_types_and_values() {
    assert_eq!(Root::LIFT_BITS, 40_u32);
}
