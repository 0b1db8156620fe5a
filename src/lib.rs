//! Solves systems of binomial equations.

mod degree;
mod error;
mod formats;
mod integer;
mod lattice;
mod options;
mod simd;
mod subdivision;
mod system;
mod variety;

pub use degree::{Degree, degree};
pub use subdivision::{Cell, Cells, cells};
pub use error::{Error, ParseError, PointCount};
pub use integer::Integer;
pub use num_complex::Complex64;
pub use options::{Method, Options, Progress, Stage};
pub use simd::InstructionSet;
pub use system::{MasterSpace, System};
pub use variety::{Clash, DecimalCheck, Parametrization, RootOfUnity, Variety};
