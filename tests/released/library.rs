//! The public items of `torwit`.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::ops::AddAssign;
use std::str::FromStr;
use std::time::Duration;

use torwit::{
    Cell, Cells, Certificate, Clash, CoefficientReading, Complex64, DecimalCheck, Degree, Error, Estimate,
    ExportFormat, ExportSummary, Flaw, Format, GpuCheck, GpuInfo, Gpus, InstructionSet, Integer, Job,
    LostPath, MasterSpace, Membership, Method, Options, Parametrization, ParseError, PathEnd, PointCount,
    Progress, RootOfUnity, Sampled, Shard, ShardSummary, Shards, Slice, Stage, StoredSet, System, Variety,
    Verification, Witness, WitnessFile, WitnessSet, WitnessSummary, cells, check_gpus, degree, estimate,
    export, export_to_stream, witness, witness_preview, write_shard, write_witness, write_witness_file,
};

use crate::pins::{Auto, fields, functions, traits, variants};

traits! {
    Degree, GpuCheck, Cell, Clash, RootOfUnity, Flaw: Auto, Clone, Debug, Eq;
    Estimate, Slice, Verification, WitnessSummary: Auto, Clone, Debug, Default, PartialEq;
    Sampled, Certificate: Auto, Copy, Debug, Default, PartialEq;
    Error:
        Send, Sync, Unpin, Debug, Display, std::error::Error, From<ParseError>, From<torwit_kernels::Error>;
    ParseError: Auto, Clone, Debug, Eq, Display, std::error::Error;
    PointCount: Auto, Clone, Debug, PartialEq, Display;
    ExportFormat: Auto, Copy, Debug, Eq, Hash;
    ExportSummary, StoredSet: Auto, Clone, Debug, Default, Eq;
    Format: Auto, Copy, Debug, Eq, Hash, Display, FromStr<Err = Error>;
    WitnessFile: Auto, Debug;
    Gpus, Parametrization, Variety: Auto, Clone, Debug;
    Integer:
        Auto, Clone, Debug, Default, Ord, Hash, Display, From<u64>, AddAssign<&'a Integer>, PartialEq<u64>,
        FromStr<Err = Error>;
    Job, Progress, Stage, CoefficientReading: Auto, Copy, Debug, Eq;
    Shards: Send, Sync, Unpin, Clone, Debug;
    Method, InstructionSet: Auto, Copy, Debug, Eq, Display;
    Options: Send, Sync, Unpin, Clone, Debug, Default;
    Cells: Send, Sync, Unpin, Debug, Iterator<Item = Result<Cell, Error>>;
    MasterSpace: Auto, Clone, Debug, Display;
    System: Auto, Clone, Debug, Display, FromStr<Err = Error>;
    DecimalCheck: Auto, Copy, Debug, PartialEq;
    Membership, LostPath, PathEnd, Witness, WitnessSet: Auto, Clone, Debug, PartialEq;
    Shard: Auto, Copy, Debug, Eq, Display, FromStr<Err = Error>;
    ShardSummary: Auto, Copy, Debug, Default, Eq;
}

fields! {
    Degree {
        degree: Integer, total_degree: Integer, method: Method, cells: Option<u64>,
        matchings: Option<Integer>, handed_back: u64,
    }
    Estimate {
        cells: Sampled, degree: Sampled, exact_degree: Option<Integer>, seconds: f64,
        matchings_seconds: Option<f64>, witness_bytes: f64,
    }
    Sampled { value: f64, error: f64 }
    ParseError { file: String, line: usize, column: usize, text: String, cause: String }
    ExportSummary {
        sets: Vec<StoredSet>, points: u64, is_complete: bool, variables: Vec<String>, files: Vec<String>,
        notes: Vec<String>,
    }
    GpuCheck {
        device: usize, kernels: &'static str, job: &'static str, agrees: bool, cpu_time: Duration,
        gpu_time: Duration,
    }
    Progress { stage: Stage, done: u64, total: u64 }
    Cell { vertices: Vec<usize>, volume: Integer, normal: Vec<Integer> }
    Clash { equations: Vec<usize> }
    DecimalCheck { tolerance: f64, miss: f64 }
    RootOfUnity { order: Integer, powers: Vec<(usize, Integer)> }
    Certificate { points: u64, accuracy: f64, precise_points: u64 }
    Flaw { set: Option<usize>, point: Option<u64>, cause: String }
    LostPath { component: Integer, path: u64, end: PathEnd }
    Slice { a: Vec<Vec<Complex64>>, b: Vec<Complex64> }
    StoredSet { component: Integer, points: u64, real: Option<Vec<u64>> }
    Verification {
        degree: Option<Integer>, points: u64, certificate: Certificate, real_points: Option<u64>,
        flaw_count: u64, flaws: Vec<Flaw>, trace_residual: Option<f64>,
    }
    Witness { summary: WitnessSummary, sets: Vec<WitnessSet> }
    WitnessSet { component: Integer, points: Vec<Vec<Complex64>>, real: Option<Vec<usize>> }
    WitnessSummary {
        degree: Integer, slice: Slice, paths: u64, points: u64, retried_paths: u64, steps: u64,
        certificate: Option<Certificate>, real_points: Option<u64>, singular_paths: u64, escaping_paths: u64,
        lost_paths: Vec<LostPath>,
    }
    ShardSummary { units: u64, all_units: u64, cells: u64 }
}

variants! {
    Error {
        Parse(ParseError), Io { name: String, cause: io::Error }, InvalidOption(String), Device(String),
        Rank { rank: usize, cause: String }, Shards { faults: Vec<String> },
        TooManyPoints { count: PointCount, limit: u64, several_components: bool },
        OutOfRange { variable: String, log10_modulus: f64 },
    }
    PointCount { Exactly(Integer), AtLeast(Integer), Estimated(f64) }
    ExportFormat { Phc, Macaulay2, Bertini, Julia, Npy, Csv }
    Format {
        Native, Superpotential, Phcpack, Bertini, Macaulay2, Singular, Mathematica, Maple, Python, Julia,
        Lattice4ti2, Matrix4ti2, Normaliz, Json,
    }
    Job { Degree, Witness }
    Method { Reverse, Hashed, Matchings }
    Stage { Cells, Paths, Points, Units, Matchings }
    InstructionSet { Avx512, Avx2, Neon, Scalar }
    CoefficientReading { Exact, DecimalsAsWritten, MadeConsistent }
    Membership {
        On { component: Integer, distance: f64 }, Off { distance: f64 }, OutsideTorus { variable: usize },
        Undecided,
    }
    PathEnd {
        Singular { near: Vec<Complex64> }, LeavesTorus { vanishing: Vec<usize>, growing: Vec<usize> }, Failed,
    }
}

functions! {
    degree: fn(&Variety, &Options) -> Result<Degree, Error>;
    estimate: fn(&Variety, &Options) -> Result<Estimate, Error>;
    export: fn(&WitnessFile, ExportFormat, &Options, P) -> Result<ExportSummary, Error>;
    export_to_stream: fn(&WitnessFile, ExportFormat, &Options, W) -> Result<ExportSummary, Error>;
    write_witness: fn(&Variety, &Options, W) -> Result<WitnessSummary, Error>;
    write_witness_file: fn(&Variety, &Options, P) -> Result<WitnessSummary, Error>;
    check_gpus: fn(&Gpus, &Options) -> Result<Vec<GpuCheck>, Error>;
    write_shard: fn(&Variety, Job, Shard, &Options, P) -> Result<ShardSummary, Error>;
    cells: fn(&Variety, &Options) -> Result<Cells, Error>;
    witness: fn(&Variety, &Options) -> Result<Witness, Error>;
    witness_preview: fn(&Variety, &Options, usize) -> Result<Witness, Error>;
}

functions! {
    ExportFormat {
        check_path: fn(ExportFormat, P) -> Result<(), Error>;
    }
    Format {
        from_path: fn(P) -> Option<Format>;
        key: fn(Format) -> &'static str;
    }
    WitnessFile {
        open: fn(P) -> Result<WitnessFile, Error>;
        from_reader: fn(R, &str) -> Result<WitnessFile, Error>;
        system: fn(&WitnessFile) -> &System;
        variety: fn(&WitnessFile, &Options) -> Result<Variety, Error>;
        verify: fn(&WitnessFile, &Options) -> Result<Verification, Error>;
        slice: fn(&WitnessFile) -> &Slice;
        sets: fn(&WitnessFile) -> &[StoredSet];
        is_marked_complete: fn(&WitnessFile) -> bool;
        write_moved_file: fn(&WitnessFile, &Options, P) -> Result<WitnessSummary, Error>;
        write_moved: fn(&WitnessFile, &Options, W) -> Result<WitnessSummary, Error>;
    }
    Gpus {
        list: fn() -> Result<Vec<Result<GpuInfo, Error>>, Error>;
        all: fn() -> Result<Gpus, Error>;
        open: fn(&[usize]) -> Result<Gpus, Error>;
    }
    Integer {
        to_u64: fn(&Integer) -> Option<u64>;
        to_i64: fn(&Integer) -> Option<i64>;
        to_f64: fn(&Integer) -> f64;
    }
    Shards {
        open: fn(&[P], &Options) -> Result<Shards, Error>;
        job: fn(&Shards) -> Job;
        variety: fn(&Shards) -> &Variety;
        options: fn(&Shards) -> &Options;
    }
    Options {
        new: fn() -> Options;
        seed: fn(Options, u64) -> Options;
        threads: fn(Options, usize) -> Options;
        gpus: fn(Options, Gpus) -> Options;
        tolerance: fn(Options, f64) -> Options;
        method: fn(Options, Method) -> Options;
        component: fn(Options, I) -> Options;
        certify: fn(Options, bool) -> Options;
        slice: fn(Options, Slice) -> Options;
        checkpoint: fn(Options, B) -> Options;
        max_points: fn(Options, u64) -> Options;
        instruction_set: fn(Options, InstructionSet) -> Options;
        on_progress: fn(Options, F) -> Options;
    }
    InstructionSet {
        available: fn() -> Vec<InstructionSet>;
    }
    Cells {
        points: fn(&Cells) -> Vec<Vec<Integer>>;
        lifting: fn(&Cells) -> &[u64];
        estimated_count: fn(&Cells) -> u64;
    }
    MasterSpace {
        new: fn(usize, usize) -> Result<MasterSpace, Error>;
        variables: fn(&MasterSpace) -> &[String];
        superpotential: fn(&MasterSpace) -> String;
        system: fn(&MasterSpace) -> System;
    }
    System {
        read_points: fn(&System, P) -> Result<Vec<Vec<Complex64>>, Error>;
        points_from_reader: fn(&System, R, &str) -> Result<Vec<Vec<Complex64>>, Error>;
        read: fn(P) -> Result<System, Error>;
        read_as: fn(P, Format) -> Result<System, Error>;
        from_reader: fn(R, &str) -> Result<System, Error>;
        from_reader_as: fn(R, &str, Format) -> Result<System, Error>;
        variables: fn(&System) -> &[String];
        equation_count: fn(&System) -> usize;
        equation: fn(&System, usize) -> String;
        equation_line: fn(&System, usize) -> Option<usize>;
        format: fn(&System) -> Option<Format>;
        notes: fn(&System) -> &[String];
        lattice_index: fn(&System) -> Option<&Integer>;
        ambient_volume: fn(&System, &Integer) -> Option<Integer>;
    }
    Parametrization {
        dimension: fn(&Parametrization) -> usize;
        exponents: fn(&Parametrization, usize) -> Vec<(usize, Integer)>;
        coefficient: fn(&Parametrization, usize) -> Option<Complex64>;
        log_coefficient: fn(&Parametrization, usize) -> Complex64;
        roots_of_unity: fn(&Parametrization) -> Vec<RootOfUnity>;
    }
    Variety {
        coefficient_reading: fn(&Variety) -> CoefficientReading;
        locate: fn(&Variety, &[Vec<Complex64>], f64) -> Result<Vec<Membership>, Error>;
        sample: fn(&Variety, &Integer, u64, &Options) -> Result<Vec<Complex64>, Error>;
        new: fn(&System, &Options) -> Result<Variety, Error>;
        system: fn(&Variety) -> &System;
        dimension: fn(&Variety) -> Option<usize>;
        components: fn(&Variety) -> &Integer;
        parametrization: fn(&Variety) -> Option<&Parametrization>;
        clash: fn(&Variety) -> Option<&Clash>;
        decimal_check: fn(&Variety) -> Option<DecimalCheck>;
    }
    Slice {
        read: fn(P, usize, usize) -> Result<Slice, Error>;
        from_reader: fn(R, &str, usize, usize) -> Result<Slice, Error>;
        new: fn(Vec<Vec<Complex64>>, Vec<Complex64>) -> Slice;
    }
    Verification {
        is_proved: fn(&Verification) -> bool;
    }
    WitnessSummary {
        is_complete: fn(&WitnessSummary) -> bool;
        is_certified: fn(&WitnessSummary) -> bool;
    }
    Shard {
        new: fn(u64, u64) -> Result<Shard, Error>;
        number: fn(Shard) -> u64;
        count: fn(Shard) -> u64;
    }
}

// These two are re-exports.
const _: fn(Complex64) -> num_complex::Complex64 = |number| number;
const _: fn(GpuInfo) -> torwit_kernels::DeviceInfo = |info| info;

const _: fn(&System, &WitnessFile, usize) = |system, file, set| {
    fn equations(_: impl Iterator<Item = String> + Auto) {}
    fn points(_: impl Iterator<Item = Result<Vec<Complex64>, Error>> + Send + Sync + Unpin) {}
    equations(System::equations(system));
    points(WitnessFile::points(file, set));
};

#[cfg(feature = "mpi")]
#[expect(drop_bounds)]
mod mpi {
    use torwit::Ranks;

    use super::*;

    traits! {
        Ranks: Auto, Debug, Drop;
    }

    functions! {
        Ranks {
            start: fn() -> Result<Ranks, Error>;
            is_root: fn(&Ranks) -> bool;
            share_with_workers: fn(&Ranks, Options) -> Options;
            serve: fn(Ranks, Result<&Options, &Error>);
        }
    }
}

#[test]
fn constants_keep_their_types_and_values() {
    assert_eq!(Options::DEFAULT_SEED, 1_u64);
    assert_eq!(Options::DEFAULT_TOLERANCE, 1e-10_f64);
    assert_eq!(Options::DEFAULT_MAX_POINTS, 1_000_000_000_u64);
    assert_eq!(Certificate::REQUIRED_ACCURACY, 1e-9_f64);
    assert_eq!(Verification::MOST_FLAWS, 10_usize);
    assert_eq!(Verification::TRACE_TOLERANCE, 1e-9_f64);
    assert_eq!(WitnessSummary::MOST_LOST_PATHS, 1000_usize);
}
