//! Which components are wanted, their degree, and whether all those points can be listed.

use dashu_int::IBig;
use indexmap::IndexSet;

use crate::lattice::SparseVector;
use crate::polytope::{Polytope, Subdivision, Traversal};
use crate::run::require_memory;
use crate::{Complex64, Error, Integer, Method, Options, PointCount, Variety};

/// Up to this many cells are counted even when the request is certain to be refused, to give the exact count.
const QUICK_COUNT: f64 = 2e6;
/// An estimate this many times the limit is not checked by counting.
const ESTIMATE_MARGIN: f64 = 2.0;
/// Tracking paths or proving points holds at least so many matrices of the size of the slice.
const SLICE_COPIES: usize = 6;

pub(super) struct Request {
    pub(super) first_component: IBig,
    pub(super) components: u64,
    pub(super) degree: u64,
    pub(super) traversal: Traversal,
}

/// The first wanted component and the number of them. This refuses, in linear time, a set whose points are beyond
/// counting or whose slice cannot be held.
pub(super) fn wanted_components(variety: &Variety, options: &Options) -> Result<(IBig, IBig), Error> {
    let (first, components) = match &options.component {
        None => (IBig::ZERO, variety.components().0.clone()),
        Some(one) => variety.require_component(one).map(|()| (one.0.clone(), IBig::ONE))?,
    };
    if variety.parametrization().is_some_and(|map| least_volume(&map.polytope()) == u64::MAX) {
        return Err(Error::TooManyPoints {
            count: PointCount::AtLeast(Integer::from(u64::MAX)),
            limit: options.max_points,
            several_components: !components.is_one(),
        });
    }
    require_room(variety).map(|()| (first, components))
}

/// Fails unless memory holds the slice, and the matrices that are made from it.
pub(crate) fn require_room(variety: &Variety) -> Result<(), Error> {
    let (rows, columns) = (variety.dimension().unwrap_or(0), variety.system().variables().len());
    let bytes = (SLICE_COPIES * size_of::<Complex64>()) as f64 * rows as f64 * columns as f64;
    require_memory(bytes, &format!("a slice of {rows} equations in {columns} variables"))
}

/// A lower bound on the degree, found in linear time.
///
/// The volumes of groups of points that share no axis multiply. A group has a triangulation that uses each of its
/// distinct points, and in it each point beyond the first simplex adds a cell.
pub(super) fn least_volume(polytope: &Polytope) -> u64 {
    let distinct: IndexSet<&SparseVector> = polytope.points.iter().filter(|point| !point.is_zero()).collect();
    let mut users = vec![Vec::new(); polytope.dimension];
    for (index, point) in distinct.iter().enumerate() {
        point.indices().for_each(|axis| users[axis].push(index));
    }
    let (mut is_seen, mut volume) = (vec![false; distinct.len()], 1u64);
    for first in 0..distinct.len() {
        let (mut pending, mut points, mut axes) = (vec![first], 0, 0);
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_seen[index], true) {
                points += 1;
                for axis in distinct[index].indices() {
                    axes += u64::from(!users[axis].is_empty());
                    pending.append(&mut users[axis]);
                }
            }
        }
        volume = volume.saturating_mul(points + 1 - axes);
    }
    volume
}

impl Request {
    pub(super) fn new(
        first_component: IBig,
        components: &IBig,
        subdivision: &Subdivision,
        options: &Options,
    ) -> Result<Self, Error> {
        let limit = options.max_points;
        let refuse =
            |count| Err(Error::TooManyPoints { count, limit, several_components: !components.is_one() });
        let largest_degree = IBig::from(limit) / components;
        let hopeless = QUICK_COUNT.max(ESTIMATE_MARGIN * largest_degree.to_f64().value());
        let cells = subdivision.estimate_cells(1e3 * hopeless);
        if cells > hopeless {
            return refuse(PointCount::Estimated(cells * components.to_f64().value()));
        }
        let bound = Some(&largest_degree).filter(|_| cells > QUICK_COUNT);
        let subtrees = subdivision.subtrees(options)?;
        let totals = subdivision.volume(&subtrees, bound, options)?;
        let count = Integer(&totals.volume * components);
        // GPUs list the cells in another order, and the parts of a run must agree on the numbers of the paths.
        let mut listing = options.clone();
        listing.gpus.take_if(|_| options.is_shared_out());
        match (u64::try_from(components), u64::try_from(&totals.volume)) {
            _ if totals.is_stopped => refuse(PointCount::AtLeast(count)),
            (Ok(components), Ok(degree)) if totals.volume <= largest_degree => Ok(Self {
                first_component,
                components,
                degree,
                traversal: Traversal::new(subtrees, Method::Reverse, &listing),
            }),
            _ => refuse(PointCount::Exactly(count)),
        }
    }
}
