//! Normaliz: points, read as their toric variety, or the rows of a lattice, read as binomials.

mod blocks;

use blocks::Block;
use dashu_base::Signed;
use dashu_int::IBig;

use super::matrix::{self, Matrix, Words};
use super::title;
use crate::formats::source::{Fault, Source};
use crate::lattice::{ColumnLattice, Smith, SparseVector, transpose};
use crate::system::System;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    /// Points, to each of which a coordinate 1 is added.
    Polytope,
    /// Likewise, with a denominator at the end of each row.
    Vertices,
    /// Points in Z^n.
    Cone,
    /// Points in the lattice that they generate.
    Monoid,
    LatticeIdeal,
    /// A lattice that is to be saturated.
    ToricIdeal,
    Grading,
}

impl Type {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "polytope" => Self::Polytope,
            "vertices" => Self::Vertices,
            "cone" | "integral_closure" => Self::Cone,
            "cone_and_lattice" | "normalization" | "monoid" => Self::Monoid,
            "lattice_ideal" => Self::LatticeIdeal,
            "toric_ideal" | "normal_toric_ideal" => Self::ToricIdeal,
            "grading" | "total_degree" => Self::Grading,
            _ => return None,
        })
    }

    /// How many more entries a row has than the space has dimensions.
    fn extra_columns(self) -> isize {
        match self {
            Self::Polytope => -1,
            Self::Vertices => 1,
            _ => 0,
        }
    }
}

/// Whether the text from `start` is two counts, as many numbers as they announce, and a word.
pub(super) fn has_old_layout(text: &str, start: usize) -> bool {
    let mut words = Words::new(text, start);
    let (Ok(height), Ok(width)) = (words.count(""), words.count("")) else { return false };
    let is_number =
        |word: &str| !word.is_empty() && !word.contains(|c: char| c.is_alphabetic() || "*^;,=".contains(c));
    let is_type =
        |word: &str| word.len() > 3 && word.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
    height > 0
        && width > 0
        && (0..height.saturating_mul(width)).all(|_| is_number(words.advance()))
        && is_type(words.word())
}

pub(super) fn parse(source: &Source) -> Result<System, Fault> {
    let title =
        title::find(&source.text, |word| word == "amb" || word.starts_with(|c: char| c.is_ascii_digit()));
    let (blocks, prose) = blocks::read(source, title.as_ref().map_or(0, |title| title.end))?;
    let (gradings, blocks): (Vec<Block>, Vec<Block>) =
        blocks.into_iter().partition(|block| block.kind == Type::Grading);
    if let Some(other) = gradings.get(1).or(gradings.iter().find(|grading| grading.matrix.rows.len() != 1)) {
        return Err(Fault::new(other.span.clone(), "there can be only one grading"));
    }
    let mut blocks = blocks.into_iter();
    let mut main = blocks.next().ok_or_else(|| Fault::new(0..0, "there are no points and no lattice"))?;
    for block in blocks {
        if block.kind != main.kind {
            let cause = format!(
                "`{}` is not read together with `{}`; give one list of points or of binomials",
                block.name, main.name
            );
            return Err(Fault::new(block.span, cause));
        }
        main.matrix.rows.extend(block.matrix.rows);
        main.matrix.lines.extend(block.matrix.lines);
    }
    let mut system = match main.kind {
        Type::LatticeIdeal | Type::ToricIdeal => ideal(&main, gradings.first()),
        _ => toric_variety(&main, gradings.first()),
    }?;
    system.origin.notes.extend(title.map(|title| title::note(source, &title)));
    system.origin.notes.extend(prose.map(|line| format!("the text from line {line} on is left out")));
    Ok(system)
}

fn foreign_grading(grading: &Block, reason: &str) -> Fault {
    let cause = format!(
        "under this `{}` Normaliz's multiplicity is not the degree of the variety: {reason}",
        grading.name
    );
    Fault::new(grading.span.clone(), cause)
}

fn ideal(Block { kind, span, matrix, .. }: &Block, grading: Option<&Block>) -> Result<System, Fault> {
    let Matrix { rows, width, .. } = matrix;
    if *width == 0 {
        return Err(Fault::new(span.clone(), "there are no variables"));
    }
    if let Some(grading) = grading {
        let weights = &grading.matrix.rows[0];
        let first = weights.get(0).filter(|weight| !weight.is_negative());
        if first.is_none() || (0..*width).any(|variable| weights.get(variable) != first) {
            return Err(foreign_grading(grading, "it must give every variable the same positive degree"));
        }
        if rows.iter().any(|row| !row.dot(weights).is_zero()) {
            return Err(foreign_grading(grading, "the binomials are not homogeneous"));
        }
    }
    let smith = Smith::new(rows.clone(), *width);
    if smith.index().is_one() {
        let mut system = matrix.binomials();
        system.origin.is_torus_closure = true;
        return Ok(system);
    }
    if *kind == Type::ToricIdeal {
        // The saturation of a lattice is the kernel of its kernel.
        return Ok(matrix::toric_variety(&ColumnLattice::new(smith.kernel(), *width)));
    }
    let mut system = matrix.binomials();
    system.origin.is_torus_closure = true;
    let note = "`lattice_ideal` keeps its torsion, as from Normaliz 3.10 on; `toric_ideal` saturates it, as earlier versions do";
    system.origin.notes.push(note.to_owned());
    Ok(system)
}

fn toric_variety(block: &Block, grading: Option<&Block>) -> Result<System, Fault> {
    let (points, dimension) = homogenized(block)?;
    if points.is_empty() {
        return Err(Fault::new(block.span.clone(), "there are no points"));
    }
    let lattice = ColumnLattice::new(transpose(&points, dimension), points.len());
    let index = if block.kind == Type::Monoid { IBig::ONE } else { lattice.index() };
    // The points have degree 1 under a linear form on the ambient lattice exactly if the vector of ones is in
    // the row lattice. For the lattice that they generate it need only be in the row space.
    let order = lattice.common_degree();
    let is_graded = order.is_some_and(|order| order.is_one() || block.kind == Type::Monoid);
    if let Some(grading) = grading {
        if block.kind == Type::Vertices {
            return Err(foreign_grading(grading, "with `vertices` it counts lattice points"));
        }
        let mut degrees = points.iter().map(|point| point.dot(&grading.matrix.rows[0]));
        if !degrees.next().is_some_and(|first| first > IBig::ZERO && degrees.all(|degree| degree == first)) {
            return Err(foreign_grading(grading, "it must give every generator the same positive degree"));
        }
        if !is_graded {
            let reason = "the generators are not of degree 1 in the ambient lattice, as they are for `cone_and_lattice`";
            return Err(foreign_grading(grading, reason));
        }
    }
    let mut system = matrix::points(&lattice, index);
    if !is_graded {
        let note = "no grading gives every generator degree 1, so the volume is that of their convex hull with the \
                    origin, and not Normaliz's multiplicity";
        system.origin.notes.push(note.to_owned());
    }
    Ok(system)
}

/// The generators of the cone, and the dimension of their space.
fn homogenized(Block { kind, span, matrix, .. }: &Block) -> Result<(Vec<SparseVector>, usize), Fault> {
    let Matrix { rows, lines, width } = matrix;
    let lifted = |row: &SparseVector| row.entries().iter().cloned().chain([(*width, IBig::ONE)]).collect();
    let divided = |(row, line): (&SparseVector, &usize)| {
        let divides = |divisor: &&IBig| {
            !divisor.is_negative() && row.entries().iter().all(|(_, entry)| (entry % *divisor).is_zero())
        };
        let Some(denominator) = row.get(width - 1).filter(divides) else {
            let cause = format!(
                "the row of `vertices` on line {line} is not a lattice point: its last entry must be positive and divide the others"
            );
            return Err(Fault::new(span.clone(), cause));
        };
        Ok(row.entries().iter().map(|(column, entry)| (*column, entry / denominator)).collect())
    };
    Ok(match kind {
        Type::Polytope => (rows.iter().map(lifted).collect(), width + 1),
        Type::Vertices => (rows.iter().zip(lines).map(divided).collect::<Result<_, _>>()?, *width),
        _ => (rows.clone(), *width),
    })
}
