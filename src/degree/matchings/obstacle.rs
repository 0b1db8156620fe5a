//! Why the degree of a system is not a sum over perfect matchings.

use crate::Error;

/// The first condition that fails. Equations are counted from 0 here, and from 1 in the message.
#[derive(Debug, thiserror::Error)]
pub(in crate::degree) enum Obstacle {
    #[error(
        "each variable must occur to the first power in the terms of a superpotential, but equation {} has another \
         power",
        equation + 1
    )]
    Power { equation: usize },
    #[error(
        "all terms must have the same degree, but the number of variables is {} in a term of equation {}, and {} in \
         a term of equation {}",
        degrees[0], equations[0] + 1, degrees[1], equations[1] + 1
    )]
    Irregular { equations: [usize; 2], degrees: [usize; 2] },
    #[error(
        "the equations must be all the partial derivatives of a superpotential with each variable once in each of \
         two terms, but no such terms give equation {} and its neighbours",
        equation + 1
    )]
    NotDerivative { equation: usize },
    #[error(
        "the equations must be all the partial derivatives of a superpotential with each variable once in each of \
         two terms, but no two such terms hold {variable}"
    )]
    Occurrences { variable: String },
    #[error("the graph of terms and variables must be bipartite, but it has a cycle of odd length")]
    OddCycle,
    #[error(
        "the graph of terms and variables must be connected, but the terms fall into sets that share no variable"
    )]
    Disconnected,
    #[error(
        "the equations must have the solutions of the superpotential that they resemble, but they do not"
    )]
    OtherSolutions,
    #[error("the graph is too large: a table of its perfect matchings would not fit in memory")]
    TooLarge,
}

impl From<Obstacle> for Error {
    fn from(obstacle: Obstacle) -> Self {
        Self::InvalidOption(format!("the method `matchings` does not apply: {obstacle}"))
    }
}
