//! Whether the equations as written vanish only to first order on a component with zero coordinates.
//!
//! The surviving equations do, so it depends on those that lose their terms. Their linear parts in the zeros have at most
//! two terms. So they are the edges of a graph on the zeros, each of which fixes a ratio, or else sets one zero to 0.

use num_complex::Complex64;

use super::selection::Selection;
use crate::arithmetic::{log_of, principal};
use crate::lattice::SparseVector;
use crate::witness::Stored;
use crate::{Error, System};

/// Two logarithms of a ratio that differ by less are taken to agree.
const TOLERANCE: f64 = 1e-7;

/// The first family that has a component with a multiplicity above 1. Its witness points are singular solutions.
pub(super) fn first_multiple_family(selection: &Selection) -> Result<Option<usize>, Error> {
    let (file, mut values) =
        (selection.file, vec![Complex64::ZERO; selection.file.system().equation_count()]);
    file.system().binomials().iter().for_each(|binomial| {
        values[binomial.equation] = binomial.value.approximation().map_or(Complex64::ZERO, log_of)
    });
    for (set, &index) in selection.summary.sets.iter().zip(&selection.indices) {
        if !is_simple(file.system(), &values, file.zeros(set.family), &file.read(index, 0..1)?[0]) {
            return Ok(Some(set.family));
        }
    }
    Ok(None)
}

/// `values` has the logarithm of the right side of each binomial.
fn is_simple(system: &System, values: &[Complex64], zeros: &[usize], point: &[Complex64]) -> bool {
    // The zero in which a term is linear, and the logarithm of its other factors.
    let linear = |term: &SparseVector| {
        let own = term.among(zeros);
        let [(zero, power)] = own.entries() else { return None };
        let others = term.to_floats().into_iter().filter(|(variable, _)| *variable != zeros[*zero]);
        power.is_one().then(|| {
            (*zero, others.map(|(variable, power)| log_of(point[variable]) * power).sum::<Complex64>())
        })
    };
    let (mut edges, mut is_pinned) = (vec![Vec::new(); zeros.len()], vec![false; zeros.len()]);
    for (equation, value) in values.iter().enumerate() {
        match system.exponents(equation).filter_map(linear).collect::<Vec<_>>()[..] {
            [(zero, _)] => is_pinned[zero] = true,
            [(first, left), (second, right)] => {
                edges[first].push((second, left - right - value));
                edges[second].push((first, right + value - left));
            }
            _ => {}
        }
    }
    // A connected part of the graph must hold a zero that is set to 0, or ratios that contradict each other.
    let mut logs: Vec<Option<Complex64>> = vec![None; zeros.len()];
    (0..zeros.len()).all(|first| {
        let (mut is_rigid, mut pending) = (logs[first].is_some(), vec![(first, Complex64::ZERO)]);
        while let Some((zero, log)) = pending.pop() {
            match logs[zero] {
                Some(known) => is_rigid |= principal(known - log).norm() > TOLERANCE,
                None => {
                    (logs[zero], is_rigid) = (Some(log), is_rigid || is_pinned[zero]);
                    pending.extend(edges[zero].iter().map(|(other, ratio)| (*other, log + ratio)));
                }
            }
        }
        is_rigid
    })
}
