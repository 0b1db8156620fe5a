//! Follows the paths of a polyhedral homotopy, written in logarithms:
//!
//! ```text
//! H(z, τ) = C · exp(P z + o + h τ) = 0,      τ from -∞ to 0.
//! ```
//!
//! The coefficients C and the integer exponents P belong to the [`Homotopy`] and are shared by all paths. The
//! offsets o and heights h belong to each [`Start`]. The terms of height zero form its cell: they alone survive
//! at τ = -∞. Paths are tracked one per vector lane, and a path's [`Endpoint`] depends neither on the other
//! paths nor on the instruction set, down to the last bit.
//!
//! This crate is the numerical core of `torwit`, which is the one to use for solving systems.
//!
//! ```
//! use num_complex::Complex64;
//! use torwit_tracker::{Effort, Homotopy, Start};
//!
//! // -2 + t + t² s = 0, from its root t = 2 at s = 0 to its root t = 1 at s = 1.
//! let exponents = [vec![], vec![(0, 1.0)], vec![(0, 2.0)]];
//! let homotopy = Homotopy::new(&[[-2.0, 1.0, 1.0].map(Complex64::from).to_vec()], &exponents);
//! let start = Start::new(vec![2f64.ln().into()], [Complex64::ZERO; 3].into(), [0.0, 0.0, 1.0].into());
//! let endpoints = homotopy.track(&[start], Effort::Fast, pulp::Arch::new());
//! let t = endpoints[0].terms.as_ref().expect("the path is regular")[1];
//! assert!((t.phase * t.log_modulus.exp() - 1.0).norm() < 1e-14);
//! ```

mod batch;
mod complex;
mod double_double;
mod float;
mod homotopy;
mod linear;
mod matrices;
mod path;
mod predictor;
mod real;
mod refine;
mod settings;
mod stepper;
mod terms;
mod vector;

pub use homotopy::Homotopy;
pub use path::{Endpoint, Failure, Polar, Start};
pub use settings::{Effort, Settings};
