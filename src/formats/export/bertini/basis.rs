//! Equations whose exponent vectors are a basis of the span of all of them.
//!
//! Their Jacobian has full rank on the whole torus, so with the slice they make a square system that is nonsingular at
//! every witness point.

use crate::formats::export::equations::Polynomial;

/// Vectors that are independent modulo a prime are independent. The converse fails only if it divides every minor.
const PRIME: u64 = (1 << 61) - 1;

/// The texts of as many independent equations as the codimension, with low degrees, in their own order.
pub(super) fn independent(
    polynomials: &[Polynomial],
    variables: usize,
    dimension: usize,
) -> Option<Vec<&str>> {
    let codimension = variables - dimension;
    let mut chosen: Vec<usize> = (0..polynomials.len()).collect();
    if chosen.len() > codimension {
        let mut echelon = Echelon { rows: vec![Vec::new(); variables] };
        chosen.sort_by_key(|&index| polynomials[index].degree);
        chosen = chosen
            .into_iter()
            .filter(|&index| echelon.insert(&polynomials[index]))
            .take(codimension)
            .collect();
        chosen.sort_unstable();
    }
    (chosen.len() == codimension)
        .then(|| chosen.iter().map(|&index| polynomials[index].text.as_str()).collect())
}

struct Echelon {
    /// For each column, the sparse row that starts there with a 1, or nothing.
    rows: Vec<Vec<(usize, u64)>>,
}

impl Echelon {
    /// Adds the exponent vector, unless it is in the span.
    fn insert(&mut self, polynomial: &Polynomial) -> bool {
        let mut vector = vec![0; self.rows.len()];
        for (monomial, sign) in polynomial.monomials.iter().zip([1, PRIME - 1]) {
            monomial.iter().for_each(|&(variable, power)| vector[variable] = product(sign, power.into()));
        }
        for column in 0..vector.len() {
            let lead = vector[column];
            if lead == 0 {
                continue;
            }
            if self.rows[column].is_empty() {
                let (entries, scale) =
                    (vector.iter().enumerate().filter(|(_, entry)| **entry != 0), inverse(lead));
                self.rows[column] = entries.map(|(at, &entry)| (at, product(entry, scale))).collect();
                return true;
            }
            for &(at, entry) in &self.rows[column] {
                vector[at] = (vector[at] + product(entry, PRIME - lead)) % PRIME;
            }
        }
        false
    }
}

fn product(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

/// By Fermat's little theorem.
fn inverse(value: u64) -> u64 {
    let step =
        |power, bit: u32| product(product(power, power), if (PRIME - 2) >> bit & 1 == 1 { value } else { 1 });
    (0..u64::BITS).rev().fold(1, step)
}
