//! The degrees of all components in affine space.

use serde_json::json;

use crate::run::{Header, Run};
use crate::{Decomposition, Error, Job, Method, Options, System, Variety};

/// Finds every component in affine space as [`Decomposition::new`] does, and its exact degree.
///
/// It runs on the CPU. [`Options::method`] applies to every component, so it cannot be [`Method::Matchings`], which is
/// still chosen where it applies.
///
/// ```
/// use torwit::{MasterSpace, Options};
///
/// let all = torwit::affine_degree(&MasterSpace::new(2, 2)?.system(), &Options::new())?;
/// let [torus, others] = all.table() else { panic!("there are two kinds of components") };
/// assert_eq!((torus.dimension, torus.degree.clone()), (6, Some(14.into())));
/// assert_eq!((others.dimension, others.components.clone()), (4, 3.into()));
/// # Ok::<(), torwit::Error>(())
/// ```
pub fn affine_degree(system: &System, options: &Options) -> Result<Decomposition, Error> {
    if options.method == Some(Method::Matchings) {
        let cause =
            "the method `matchings` is for the torus alone; in affine space it is chosen where it applies";
        return Err(Error::InvalidOption(cause.into()));
    }
    options.require_cpu_for_affine()?;
    let run =
        &Run::begin(options, || Header::new(Job::AffineDegree, system.description(), options, json!({})))?;
    options.in_pool(|| decompose(system, run, options))
}

pub(crate) fn decompose(system: &System, run: &Run, options: &Options) -> Result<Decomposition, Error> {
    let part = &options.for_part();
    let measure = |variety: &Variety| super::degree(variety, part).map(|found| found.degree.0);
    Decomposition::search(system, Some(&measure), run, options)
}
