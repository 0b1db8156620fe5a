//! A cell's tableau in the narrowest integers that are safe for it.

use dashu_int::IBig;
use pulp::Arch;

use super::kernels;
use super::number::{Entry, Number};
use super::tableau::{Step, Tableau};

/// A cell of the subdivision, with what it takes to reach its neighbours.
#[derive(Clone)]
pub(crate) struct Node(pub(super) Lanes);

#[derive(Clone)]
pub(super) enum Lanes {
    Short(Box<Tableau<i16>>),
    Medium(Box<Tableau<i32>>),
    Long(Box<Tableau<i64>>),
    Big(Box<Tableau<IBig>>),
}

/// Evaluates an expression on a node's tableau, whatever its type.
macro_rules! on_tableau {
    ($lanes:expr, $tableau:ident => $body:expr) => {
        match $lanes {
            $crate::subdivision::node::Lanes::Short($tableau) => $body,
            $crate::subdivision::node::Lanes::Medium($tableau) => $body,
            $crate::subdivision::node::Lanes::Long($tableau) => $body,
            $crate::subdivision::node::Lanes::Big($tableau) => $body,
        }
    };
}
pub(super) use on_tableau;

/// The vector instructions and the scratch space of one thread.
pub(super) struct Pivoter {
    pub(super) arch: Arch,
    weights: Vec<f32>,
}

/// An exact sum of volumes.
#[derive(Clone, Debug, Default)]
pub(crate) struct VolumeSum {
    /// Volumes in machine lanes are below 2³¹, and there are fewer than 2⁶⁴ cells.
    small: u128,
    big: IBig,
}

impl VolumeSum {
    pub(crate) fn total(&self) -> IBig {
        &self.big + self.small
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, cell: &Node) {
        match &cell.0 {
            Lanes::Big(tableau) => self.big += &tableau.determinant,
            lanes => {
                self.small += on_tableau!(lanes, tableau => tableau.determinant.to_i128()).unsigned_abs()
            }
        }
    }
}

impl Default for Node {
    fn default() -> Self {
        Self(Lanes::Short(Box::default()))
    }
}

impl Node {
    /// An empty tableau of the narrowest type that allows entries up to `largest`.
    pub(super) fn holding(largest: &IBig, rows: usize) -> Self {
        fn allows<T: Entry>(largest: &IBig, rows: usize) -> bool {
            T::limit(rows).is_none_or(|limit| *largest <= limit.to_big())
        }
        Self(if allows::<i16>(largest, rows) {
            Lanes::Short(Box::default())
        } else if allows::<i32>(largest, rows) {
            Lanes::Medium(Box::default())
        } else if allows::<i64>(largest, rows) {
            Lanes::Long(Box::default())
        } else {
            Lanes::Big(Box::default())
        })
    }

    /// Moves the tableau to the narrowest type whose limit it is within.
    #[cold]
    pub(super) fn refit(&mut self) {
        let mut fitted =
            on_tableau!(&self.0, tableau => Self::holding(&tableau.largest_entry().to_big(), tableau.rows));
        if std::mem::discriminant(&fitted.0) != std::mem::discriminant(&self.0) {
            on_tableau!(&self.0, old => on_tableau!(&mut fitted.0, new => **new = old.converted()));
            *self = fitted;
        }
    }

    /// The memory that its entries take.
    pub(super) fn bytes(&self) -> usize {
        on_tableau!(&self.0, tableau => size_of_val(tableau.entries.as_slice()))
    }

    /// The normalized volume.
    pub(crate) fn volume(&self) -> IBig {
        on_tableau!(&self.0, tableau => tableau.determinant.to_big())
    }

    /// The vertices, except those that every cell has.
    pub(super) fn vertices(&self) -> &[u32] {
        on_tableau!(&self.0, tableau => &tableau.vertices[..tableau.rows])
    }

    /// The height of a point's lift above the cell's plane, times the volume.
    pub(super) fn scaled_height(&self, point: u32) -> IBig {
        on_tableau!(&self.0, tableau => match tableau.outside.iter().position(|&label| label == point) {
            Some(column) => tableau.heights[column].to_big(),
            None => IBig::ZERO,
        })
    }

    /// The height of each of the `points` above the cell's plane.
    pub(super) fn heights(&self, points: usize) -> Vec<f64> {
        let mut heights = vec![0.0; points];
        on_tableau!(&self.0, tableau => for (&point, height) in tableau.outside.iter().zip(tableau.heights.iter()) {
            heights[point as usize] = Number::to_f64(height) / Number::to_f64(&tableau.determinant);
        });
        heights
    }
}

impl Pivoter {
    pub(super) fn new(arch: Arch) -> Self {
        Self { arch, weights: Vec::new() }
    }

    /// Overwrites `to` with the cell that `step` leads to, in wider integers if it needs them.
    #[inline]
    pub(super) fn pivot(&self, from: &Node, step: Step, to: &mut Node) {
        let is_within_limit = match (&from.0, &mut to.0) {
            (Lanes::Short(from), Lanes::Short(to)) => kernels::pivot(self.arch, from, step, to),
            (Lanes::Medium(from), Lanes::Medium(to)) => kernels::pivot(self.arch, from, step, to),
            (Lanes::Long(from), Lanes::Long(to)) => kernels::pivot(self.arch, from, step, to),
            (Lanes::Big(from), Lanes::Big(to)) => kernels::pivot(self.arch, from, step, to),
            _ => return self.pivot_into_other_type(from, step, to),
        };
        if !is_within_limit {
            to.refit();
        }
    }

    #[cold]
    fn pivot_into_other_type(&self, from: &Node, step: Step, to: &mut Node) {
        *to = from.clone();
        self.pivot(from, step, to);
    }

    pub(super) fn neighbour(&self, from: &Node, step: Step) -> Node {
        let mut to = Node::default();
        self.pivot(from, step, &mut to);
        to
    }

    /// Replaces `children` by the steps to the children of `node` in the search tree.
    #[inline(always)]
    pub(super) fn find_children(&mut self, node: &Node, children: &mut Vec<Step>) {
        let weights = &mut self.weights;
        on_tableau!(&node.0, tableau => kernels::find_children(self.arch, tableau, weights, children));
    }
}
