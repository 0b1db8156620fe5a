//! The superpotentials W(m, k) of a D3-brane on the orbifold C³ / (Z_m × Z_k).

use std::fmt;

use super::polynomial::{self, Term};
use super::{Equation, Place, System};
use crate::Error;

const MOST_SITES: usize = 1_000_000;

/// The superpotential W(m, k) = Σ x(i,j) y(i+1,j) z(i+1,j+1) − y(i,j) x(i,j+1) z(i+1,j+1), with i taken
/// modulo m and j modulo k. It prints in the native input format.
///
/// ```
/// let system = torwit::MasterSpace::new(2, 2)?.system();
/// assert_eq!(system.variables().len(), 12);
/// assert_eq!(system.equation(0), "y_1_0*z_1_1 - y_0_1*z_1_0");
/// # Ok::<(), torwit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MasterSpace {
    variables: Vec<String>,
    terms: Vec<Term>,
}

impl MasterSpace {
    /// Builds W(m, k). Both must be at least 1, and their product at most a million.
    pub fn new(m: usize, k: usize) -> Result<Self, Error> {
        if !(1..=MOST_SITES).contains(&m.saturating_mul(k)) {
            let cause = format!("W({m},{k}): M and K must be at least 1, and M*K at most {MOST_SITES}");
            return Err(Error::InvalidOption(cause));
        }
        let sites = || (0..m).flat_map(|i| (0..k).map(move |j| (i, j)));
        let names = |field| sites().map(move |(i, j)| format!("{field}_{i}_{j}"));
        let [x, y, z] = [0, 1, 2].map(|field| move |i, j| Term::variable((field * m + i % m) * k + j % k));
        let product = |[mut first, second, third]: [Term; 3]| {
            first.multiply(&second);
            first.multiply(&third);
            first
        };
        let terms = sites().flat_map(|(i, j)| {
            [
                product([x(i, j), y(i + 1, j), z(i + 1, j + 1)]),
                product([y(i, j), x(i, j + 1), z(i + 1, j + 1)]).negated(),
            ]
        });
        Ok(Self {
            variables: ['x', 'y', 'z'].into_iter().flat_map(names).collect(),
            terms: polynomial::collect_terms(terms.collect()),
        })
    }

    /// The names x_i_j, then y_i_j, then z_i_j.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The superpotential alone, as a polynomial in the native syntax.
    pub fn superpotential(&self) -> String {
        polynomial::display(&self.terms, &self.variables).to_string()
    }

    /// Its partial derivatives.
    pub fn system(&self) -> System {
        let derivatives = polynomial::gradient(&self.terms, self.variables.len());
        System::new(self.variables.clone(), Equation::from_gradient(derivatives, &Place::default()))
    }
}

impl fmt::Display for MasterSpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "variables: {}\nsuperpotential: {}", self.variables.join(", "), self.superpotential())
    }
}
