//! Systems that are given by exponents: the binomials of a lattice, and the toric variety of points.

pub(super) mod table;
mod words;

use dashu_base::Signed;
use dashu_int::IBig;
pub(super) use words::Words;

use crate::Integer;
use crate::lattice::{ColumnLattice, SparseVector, transpose};
use crate::system::polynomial::{self, Term};
use crate::system::{Coefficient, Equation, Place, System};

/// Rows of integers, each with the line on which it starts.
#[derive(Default)]
pub(super) struct Matrix {
    pub(super) rows: Vec<SparseVector>,
    pub(super) lines: Vec<usize>,
    pub(super) width: usize,
}

impl Matrix {
    pub(super) fn push(&mut self, row: SparseVector, line: usize) {
        self.rows.push(row);
        self.lines.push(line);
    }

    pub(super) fn transposed(&self) -> Self {
        let line = self.lines.first().copied().unwrap_or(1);
        Self {
            rows: transpose(&self.rows, self.width),
            lines: vec![line; self.width],
            width: self.rows.len(),
        }
    }

    /// A binomial for each row.
    pub(super) fn binomials(&self) -> System {
        let equation = |(row, line): (&SparseVector, &usize)| binomial(row, &Coefficient::ONE, Some(*line));
        System::new(numbered_variables(self.width), self.rows.iter().zip(&self.lines).map(equation).collect())
    }
}

pub(super) fn numbered_variables(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("x{number}")).collect()
}

/// x^u = b without negative exponents: x^u⁺ − b x^u⁻.
pub(super) fn binomial(exponents: &SparseVector, value: &Coefficient, line: Option<usize>) -> Equation {
    let part = |is_negative: bool| {
        let entries = exponents.entries().iter().filter(|(_, power)| power.is_negative() == is_negative);
        entries
            .map(|(variable, power)| (*variable, if is_negative { -power } else { power.clone() }))
            .collect()
    };
    let terms = vec![
        Term { coefficient: Coefficient::ONE, exponents: part(false) },
        Term { coefficient: -value, exponents: part(true) },
    ];
    Equation { terms: polynomial::collect_terms(terms), place: Place { line, ..Place::default() } }
}

/// The equations of the image of t ↦ (t^a for each column a). They are the binomials of a basis of the
/// kernel, which is enough in the torus.
pub(super) fn toric_variety(columns: &ColumnLattice) -> System {
    let kernel = columns.relations();
    let equations = kernel.iter().map(|vector| binomial(vector, &Coefficient::ONE, None));
    let mut system = System::new(numbered_variables(columns.width()), equations.collect());
    system.origin.is_torus_closure = true;
    system
}

/// As [`toric_variety`], for columns that generate a lattice of this index in the ambient one.
pub(super) fn points(columns: &ColumnLattice, index: IBig) -> System {
    let mut system = toric_variety(columns);
    system.origin.lattice_index = Some(Integer(index));
    system
}
