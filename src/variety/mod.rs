//! The solution sets of binomial systems.

mod torus;

pub(crate) use torus::Enclosure;
pub use torus::{Clash, CoefficientReading, DecimalCheck, Membership, Parametrization, RootOfUnity, Variety};
