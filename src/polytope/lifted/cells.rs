//! The cells as a stream, each with its volume and inner normal.

use std::fmt;

use dashu_int::IBig;

use super::{Cursor, Node, Subdivision, Traversal};
use crate::lattice::Smith;
use crate::{Error, Integer, Method, Options};

/// A simplex of the subdivision.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell {
    /// Indices into [`Cells::points`], in increasing order.
    pub vertices: Vec<usize>,
    /// The normalized volume: the number of witness points that start from this cell.
    pub volume: Integer,
    /// The inner normal (α, 1) times the volume, which makes it integral. Among the lifted points, the cell's
    /// vertices have the least scalar product with it.
    pub normal: Vec<Integer>,
}

/// An iterator over the cells of a regular subdivision, in an order that the options fix. Made by [`cells`](crate::cells).
///
/// It ends after an error, which only a GPU or a cancellation can cause.
pub struct Cells {
    stream: Option<(Lifted, Cursor)>,
    has_failed: bool,
}

struct Lifted {
    subdivision: Subdivision,
    traversal: Traversal,
    first_vertices: Vec<usize>,
    /// The Smith form of the first cell's edges, which finds a linear form from its values on them.
    first_edges: Smith,
}

impl Cells {
    /// The cells of a polytope, or none.
    pub(crate) fn new(subdivision: Option<Subdivision>, options: &Options) -> Result<Self, Error> {
        let Some(subdivision) = subdivision else { return Ok(Self { stream: None, has_failed: false }) };
        let method = options.method.unwrap_or(Method::Reverse);
        // Cutting a large tree takes a while, and only GPUs need it, to list a few subtrees at a time.
        let is_cut = method == Method::Reverse && options.gpus.is_some();
        let subtrees = if is_cut { subdivision.subtrees(options) } else { subdivision.uncut(options) };
        let traversal = Traversal::new(subtrees?, method, options);
        let first_vertices = subdivision.vertices(&subdivision.root);
        let first_edges =
            Smith::new(subdivision.polytope.edges(&first_vertices), subdivision.polytope.dimension);
        let lifted = Lifted { subdivision, traversal, first_vertices, first_edges };
        Ok(Self { stream: Some((lifted, Cursor::default())), has_failed: false })
    }

    /// The points: first the origin, then the exponent vector of each variable in the parametrization.
    pub fn points(&self) -> Vec<Vec<Integer>> {
        let Some((Lifted { subdivision, .. }, _)) = &self.stream else { return Vec::new() };
        let coordinates = |point: usize| {
            let at = move |axis| {
                Integer(subdivision.polytope.points[point].get(axis).cloned().unwrap_or_default())
            };
            (0..subdivision.polytope.dimension).map(at).collect()
        };
        (0..subdivision.polytope.points.len()).map(coordinates).collect()
    }

    /// The non-zero coordinates of one of the [`points`](Self::points), each with its index. In thousands of dimensions
    /// this takes far less memory.
    ///
    /// # Panics
    /// If `point` is not below the length of the [`lifting`](Self::lifting).
    pub fn sparse_point(&self, point: usize) -> Vec<(usize, Integer)> {
        let points = self.stream.as_ref().map_or(&[][..], |(lifted, _)| &lifted.subdivision.polytope.points);
        points[point].entries().iter().map(|(axis, value)| (*axis, Integer(value.clone()))).collect()
    }

    /// The lift of each point, below 2⁵³.
    pub fn lifting(&self) -> &[u64] {
        self.stream.as_ref().map_or(&[], |(lifted, _)| &lifted.subdivision.lifts)
    }

    /// A sampled estimate of the number of cells, from the first to the last.
    pub fn estimated_count(&self) -> u64 {
        self.stream.as_ref().map_or(0, |(lifted, _)| lifted.traversal.subtrees.estimated_cells as u64)
    }
}

impl Lifted {
    fn describe(&self, cell: &Node) -> Cell {
        let volume = cell.volume();
        // A point's height is its lift plus <α, point> plus a constant.
        let form =
            |&point: &usize| cell.scaled_height(point as u32) - &volume * self.subdivision.lifts[point];
        let base: IBig = form(&self.first_vertices[0]);
        let normal = self
            .first_edges
            .solve_rounded(self.first_vertices[1..].iter().map(|point| form(point) - &base).collect());
        Cell {
            vertices: self.subdivision.vertices(cell),
            normal: normal.into_iter().chain([volume.clone()]).map(Integer).collect(),
            volume: Integer(volume),
        }
    }
}

impl Iterator for Cells {
    type Item = Result<Cell, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let (lifted, cursor) = self.stream.as_mut().filter(|_| !self.has_failed)?;
        let next = cursor.next(&lifted.subdivision, &lifted.traversal, |cell| lifted.describe(cell));
        self.has_failed = next.is_err();
        next.transpose()
    }
}

impl fmt::Debug for Cells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cells").field("lifting", &self.lifting()).finish_non_exhaustive()
    }
}
