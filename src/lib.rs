//! Solves systems of binomial equations.
//!
//! For the solutions with no zero coordinate it finds the dimension, the components, a monomial parametrization,
//! the exact degree and witness sets, by the method of Chen and Mehta.
//!
//! ```
//! use torwit::{Options, System, Variety};
//!
//! let system: System = "x^4 = y^4*z^8".parse()?;
//! let options = Options::new();
//! let variety = Variety::new(&system, &options)?;
//! assert_eq!(variety.dimension(), Some(2));
//! assert_eq!(*variety.components(), 4);
//! assert_eq!(torwit::degree(&variety, &options)?.degree, 3);
//!
//! let witness = torwit::witness(&variety, &options)?;
//! assert!(witness.summary.is_certified());
//! for set in &witness.sets {
//!     println!("component {}: {:?}", set.component, set.points);
//! }
//! # Ok::<(), torwit::Error>(())
//! ```
//!
//! | To get | Use |
//! |---|---|
//! | a system | [`str::parse`], [`System::read`] in any [`Format`], [`MasterSpace`] |
//! | dimension, components, parametrization | [`Variety`] |
//! | the degree | [`degree`](fn@degree) |
//! | the cells of the subdivision | [`cells`] |
//! | certified witness sets | [`witness`](fn@witness), [`write_witness_file`] |
//! | a stored set, verified or moved | [`WitnessFile`] |
//! | a stored set for another program | [`export`](fn@export) |
//! | a long run, resumed or spread out | [`estimate`](fn@estimate), [`Options::checkpoint`], [`write_shard`], [`Shards`]; `Ranks` with the feature `mpi` |
//! | membership and random points | [`Variety::locate`], [`Variety::sample`] |
//!
//! The library never prints and never exits. [`Options`] sets the seed, the threads, the [`Gpus`] and a progress
//! callback.

mod degree;
mod error;
mod formats;
mod gpu_check;
mod gpus;
mod integer;
mod interval;
mod job;
mod lattice;
mod long_runs;
mod options;
mod simd;
mod subdivision;
mod system;
mod variety;
mod witness;
mod work;

pub use degree::{Degree, Estimate, Sampled, degree, estimate};
pub use error::{Error, ParseError, PointCount};
pub use formats::export::{ExportFormat, ExportSummary, export, export_to_stream};
pub use formats::input::Format;
pub use formats::{WitnessFile, write_witness, write_witness_file};
pub use gpu_check::{GpuCheck, check_gpus};
pub use gpus::{GpuInfo, Gpus};
pub use integer::Integer;
pub use job::Job;
#[cfg(feature = "mpi")]
pub use long_runs::Ranks;
pub use long_runs::{Shards, write_shard};
pub use num_complex::Complex64;
pub use options::{Method, Options, Progress, Stage};
pub use simd::InstructionSet;
pub use subdivision::{Cell, Cells, cells};
pub use system::{MasterSpace, System};
pub use variety::{
    Clash, CoefficientReading, DecimalCheck, Membership, Parametrization, RootOfUnity, Variety,
};
pub use witness::{
    Certificate, Flaw, LostPath, PathEnd, Slice, StoredSet, Verification, Witness, WitnessSet,
    WitnessSummary, witness, witness_preview,
};
pub use work::{Shard, ShardSummary};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
