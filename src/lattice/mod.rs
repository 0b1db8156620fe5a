//! Exact integer linear algebra on sparse matrices: Smith and Hermite forms, and basis reduction.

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

pub(crate) use columns::ColumnLattice;
pub(crate) use device::Reduced;
pub(crate) use gram::FloatRows;
pub(crate) use reduction::reduce_basis;
pub(crate) use smith::{CyclicFactor, Smith};
pub(crate) use sparse::{SparseVector, transpose};

use dashu_base::{DivEuclid, Signed};
use dashu_int::IBig;

/// The integer nearest to `numerator / denominator`.
pub(crate) fn nearest_quotient(numerator: &IBig, denominator: &IBig) -> IBig {
    if denominator.is_negative() {
        return -nearest_quotient(numerator, &-denominator);
    }
    ((numerator << 1) + denominator).div_euclid(denominator << 1)
}
