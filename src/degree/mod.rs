//! The degree of each component, and the choice of a method for it.

mod volume;

pub(crate) use volume::by_reverse_search;

use crate::subdivision::{Subdivision, Totals};
use crate::{Error, Integer, Method, Options, Variety};

/// The exact degree of a [`Variety`]. Made by [`degree`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Degree {
    /// The degree of each component; they are all equal. It is 0 for an empty set.
    pub degree: Integer,
    /// The sum over all components.
    pub total_degree: Integer,
    /// How it was computed.
    pub method: Method,
    /// The number of cells, if the method enumerates them. Unlike the degree it depends on the seed.
    pub cells: Option<u64>,
    /// How many subtrees or cells were too wide for a GPU's integers, and were done on the CPU.
    pub handed_back: u64,
}

/// Computes the degree: the number of points in which a component meets a generic affine space of
/// complementary dimension.
///
/// ```
/// use torwit::{MasterSpace, Options, Variety};
///
/// let options = Options::new();
/// let variety = Variety::new(&MasterSpace::new(3, 3)?.system(), &options)?;
/// assert_eq!(torwit::degree(&variety, &options)?.degree, 1620);
/// # Ok::<(), torwit::Error>(())
/// ```
pub fn degree(variety: &Variety, options: &Options) -> Result<Degree, Error> {
    let method = options.method.unwrap_or(Method::Reverse);
    let totals = options.in_pool(|| {
        let Some(map) = variety.parametrization() else { return Ok(Totals::default()) };
        let subdivision = Subdivision::new(map, options)?;
        match method {
            Method::Reverse => by_reverse_search(&subdivision, None, options).map(|(totals, _)| totals),
            Method::Hashed => volume::by_hashing(&subdivision, options),
        }
    })?;
    Ok(Degree {
        total_degree: Integer(&totals.volume * &variety.components().0),
        degree: Integer(totals.volume),
        method,
        cells: Some(totals.cells),
        handed_back: totals.handed_back,
    })
}
