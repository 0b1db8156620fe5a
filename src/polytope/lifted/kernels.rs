//! Compiles the two hot routines once for each instruction set and common column length, and picks at run time.

use pulp::{Arch, Simd, WithSimd};

use super::entry::Entry;
use super::tableau::{LANES, STRIP, Tableau};
use crate::polytope::search::Step;

/// Work on a tableau. These are not closures, because a closure is compiled apart from the dispatcher, without
/// its vector instructions.
trait Kernel<T: Entry> {
    type Output;
    fn run(self, tableau: &Tableau<T>, stride: usize) -> Self::Output;
}

struct Dispatched<'a, T: Entry, K>(&'a Tableau<T>, K);

impl<T: Entry, K: Kernel<T>> WithSimd for Dispatched<'_, T, K> {
    type Output = K::Output;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> K::Output {
        let Self(tableau, kernel) = self;
        // Wider entries fill so many vectors that a constant length gains them nothing.
        match tableau.stride() {
            LANES if const { size_of::<T>() <= 4 } => kernel.run(tableau, LANES),
            STRIP if const { size_of::<T>() <= 2 } => kernel.run(tableau, STRIP),
            stride => kernel.run(tableau, stride),
        }
    }
}

#[inline(always)]
fn dispatch<T: Entry, K: Kernel<T>>(arch: Arch, tableau: &Tableau<T>, kernel: K) -> K::Output {
    // Big integers have no use for vector instructions, and every copy of their code is slow to compile.
    if const { size_of::<T>() > 8 } {
        kernel.run(tableau, tableau.stride())
    } else {
        arch.dispatch(Dispatched(tableau, kernel))
    }
}

struct PivotInto<'a, T: Entry>(Step, &'a mut Tableau<T>);

impl<T: Entry> Kernel<T> for PivotInto<'_, T> {
    type Output = bool;

    #[inline(always)]
    fn run(self, tableau: &Tableau<T>, stride: usize) -> bool {
        tableau.pivot_into(stride, self.0, self.1)
    }
}

struct FindChildren<'a>(&'a mut Vec<f32>, &'a mut Vec<Step>);

impl<T: Entry> Kernel<T> for FindChildren<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, tableau: &Tableau<T>, stride: usize) {
        tableau.find_children(stride, self.0, self.1);
    }
}

/// [`Tableau::pivot_into`].
#[inline(never)]
pub(super) fn pivot<T: Entry>(arch: Arch, from: &Tableau<T>, step: Step, to: &mut Tableau<T>) -> bool {
    dispatch(arch, from, PivotInto(step, to))
}

/// [`Tableau::find_children`].
#[inline(never)]
pub(super) fn find_children<T: Entry>(
    arch: Arch,
    tableau: &Tableau<T>,
    weights: &mut Vec<f32>,
    children: &mut Vec<Step>,
) {
    dispatch(arch, tableau, FindChildren(weights, children));
}
