//! How a path ended, and the examination that its endpoint goes through.

use dashu_int::IBig;
use num_complex::Complex64;
use torwit_tracker::Effort;

use super::certificate::{Component, Proof, Prover};
use super::distinct::{Fingerprint, Projections};
use super::sink::Sink;
use crate::Integer;

/// A path that gave no witness point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LostPath {
    /// The number of its component.
    pub component: Integer,
    /// Its number within the component. For a set that is moved, that is the index of the point it starts from.
    pub path: u64,
    /// What became of it.
    pub end: PathEnd,
}

/// Why a path gave no witness point. This is a numerical judgement, and no proof.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PathEnd {
    /// It converges to a multiple point of the intersection, or to one that is not isolated.
    #[non_exhaustive]
    Singular {
        /// The last point of the path, which has only a few digits of the limit.
        near: Vec<Complex64>,
    },
    /// Some coordinates tend to zero or to infinity.
    #[non_exhaustive]
    LeavesTorus {
        /// The indices of those that tend to zero.
        vanishing: Vec<usize>,
        /// The indices of those that tend to infinity.
        growing: Vec<usize>,
    },
    /// It could not be followed, or it ended where another did.
    Failed,
}

#[derive(Clone)]
pub(super) struct Found<P> {
    pub(super) fingerprint: Fingerprint,
    pub(super) point: P,
    pub(super) proof: Option<Proof>,
}

pub(super) struct Outcome<P> {
    /// Counted among the components that were asked for.
    pub(super) component: u64,
    pub(super) path: u64,
    pub(super) end: Result<Found<P>, PathEnd>,
    /// The last effort that was tried.
    pub(super) effort: Effort,
    pub(super) steps: u64,
}

pub(super) type Outcomes = Vec<Outcome<Vec<Complex64>>>;

impl<P> Outcome<P> {
    pub(super) fn unsolved(component: u64, path: u64, effort: Effort) -> Self {
        Self { component, path, end: Err(PathEnd::Failed), effort, steps: 0 }
    }
}

impl Outcome<Vec<Complex64>> {
    pub(super) fn encoded<S: Sink>(self) -> Outcome<S::Encoded> {
        let Self { component, path, end, effort, steps } = self;
        let end = end.map(|Found { fingerprint, point, proof }| Found {
            fingerprint,
            point: S::encode(point),
            proof,
        });
        Outcome { component, path, end, effort, steps }
    }
}

pub(super) struct Examiner<'a> {
    pub(super) projections: &'a Projections,
    /// `None` if nothing is to be proved.
    pub(super) prover: Option<Prover<'a>>,
}

impl Examiner<'_> {
    pub(super) fn component(&self, number: &IBig) -> Option<Component> {
        self.prover.as_ref().map(|prover| prover.component(number))
    }

    pub(super) fn examine(
        &self,
        component: Option<&Component>,
        mut point: Vec<Complex64>,
    ) -> Found<Vec<Complex64>> {
        let proof = self
            .prover
            .as_ref()
            .zip(component)
            .and_then(|(prover, component)| prover.settle(component, &mut point));
        Found { fingerprint: self.projections.fingerprint(&point), point, proof }
    }
}
