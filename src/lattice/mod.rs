//! Exact integer linear algebra on sparse matrices: Smith and Hermite forms, basis reduction, and left inverses.

mod audit;
mod chart;
mod columns;
mod device;
mod elimination;
mod gram;
mod hermite;
mod lll;
mod reduction;
mod smith;
mod sparse;
#[cfg(test)]
pub(crate) mod tests;
mod transform;

pub(crate) use audit::{is_onto, modular_rank};
pub(crate) use chart::Chart;
pub(crate) use columns::ColumnLattice;
pub(crate) use device::Reduced;
pub(crate) use gram::FloatRows;
pub(crate) use reduction::reduce_basis;
pub(crate) use smith::{CyclicFactor, Smith, turns};
pub(crate) use sparse::{SparseVector, transpose};
