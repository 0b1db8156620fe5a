//! The random affine space that cuts every component, and the homotopy that it defines.

use std::f64::consts::LN_10;
use std::sync::Arc;

use dashu_int::IBig;
use num_complex::Complex64;
use rand::{Rng, RngExt};
use torwit_tracker::{Homotopy, Polar};

use crate::lattice::SparseVector;
use crate::options::Purpose;
use crate::subdivision::Subdivision;
use crate::variety::Angle;
use crate::{Error, Parametrization};

/// Beyond this logarithm, a coordinate times its coefficient in the slice would not fit in a double.
const LARGEST_LOG_TERM: f64 = 700.0;
/// The directions that are tried in search of the polytope's corners.
const DIRECTIONS: usize = 1024;

/// The affine space `a` x = `b`, with one equation for each dimension of the solution set.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Slice {
    /// A row for each equation, with an entry for each variable.
    pub a: Vec<Vec<Complex64>>,
    /// The right sides.
    pub b: Vec<Complex64>,
}

/// A coordinate is a term of the homotopy times the modulus of its coefficient in the parametrization. So the
/// homotopy's own coefficients are near 1, however large or small those of the system are. Term 0 is the constant.
pub(super) struct Scales<'a> {
    map: &'a Parametrization,
    variables: &'a [String],
    moduli: Vec<f64>,
}

impl<'a> Scales<'a> {
    pub(super) fn new(map: &'a Parametrization, variables: &'a [String]) -> Result<Self, Error> {
        let modulus = |(index, name): (usize, &String)| {
            map.balanced_modulus(index).map_err(|log| out_of_range(name, log))
        };
        Ok(Self {
            map,
            variables,
            moduli: variables.iter().enumerate().map(modulus).collect::<Result<_, _>>()?,
        })
    }

    /// The logarithms of the terms' phases on one component.
    pub(super) fn offsets(&self, component: &IBig) -> Arc<[Complex64]> {
        let angles = [Angle::default()].into_iter().chain(self.map.angles(component));
        angles.map(|angle| Complex64::new(0.0, angle.radians())).collect()
    }

    /// A component of dimension 0, which is a point.
    pub(super) fn isolated_point(&self, component: &IBig) -> Vec<Complex64> {
        self.map
            .angles(component)
            .into_iter()
            .zip(&self.moduli)
            .map(|(angle, modulus)| angle.unit() * modulus)
            .collect()
    }

    /// The point at which the terms have these values.
    pub(super) fn point(&self, terms: &[Polar]) -> Result<Vec<Complex64>, Error> {
        let coordinate = |((term, scale), name): ((&Polar, &f64), &String)| {
            let modulus = term.log_modulus.exp() * scale;
            match modulus.is_normal() && term.log_modulus.abs() < LARGEST_LOG_TERM {
                true => Ok(term.phase * modulus),
                false => Err(out_of_range(name, term.log_modulus + scale.ln())),
            }
        };
        terms[1..].iter().zip(&self.moduli).zip(self.variables).map(coordinate).collect()
    }

    /// The slice of this number among those of the seed.
    ///
    /// A slice is drawn again because it had a point out of range. There, terms from inside the polytope usually
    /// balance each other while a large power at a corner vanishes or explodes. So every other slice damps them.
    pub(super) fn draw_slice(&self, subdivision: &Subdivision, seed: u64, number: u64) -> (Slice, Homotopy) {
        let mut generator = Purpose::Slice.generator(seed, number);
        let points: Vec<_> = subdivision.points.iter().map(SparseVector::to_floats).collect();
        let sizes = match number % 2 {
            0 => vec![1.0; points.len()],
            _ => sizes_favouring_corners(&points, subdivision.dimension, &mut generator),
        };
        let mut draw_row = |_| sizes.iter().map(|size| random_unit(&mut generator) * size).collect();
        let rows: Vec<Vec<Complex64>> = (0..subdivision.dimension).map(&mut draw_row).collect();
        let unscaled = |row: &Vec<Complex64>| {
            row[1..].iter().zip(&self.moduli).map(|(entry, scale)| entry / scale).collect()
        };
        let slice =
            Slice { a: rows.iter().map(unscaled).collect(), b: rows.iter().map(|row| -row[0]).collect() };
        (slice, Homotopy::new(&rows, &points))
    }
}

fn out_of_range(variable: &str, log_modulus: f64) -> Error {
    Error::OutOfRange { variable: variable.to_owned(), log10_modulus: log_modulus / LN_10 }
}

/// 1 for each point that is farthest in some random direction; the others together stay well below 1.
fn sizes_favouring_corners(
    points: &[Vec<(usize, f64)>],
    dimension: usize,
    generator: &mut impl Rng,
) -> Vec<f64> {
    let mut extents = vec![1f64; dimension];
    points.iter().flatten().for_each(|&(axis, value)| extents[axis] = extents[axis].max(value.abs()));
    let mut sizes = vec![0.25 / points.len() as f64; points.len()];
    for _ in 0..DIRECTIONS {
        let direction: Vec<f64> =
            extents.iter().map(|extent| generator.random_range(-1.0..1.0) / extent).collect();
        let reaches = points
            .iter()
            .map(|point| point.iter().map(|&(axis, value)| value * direction[axis]).sum::<f64>());
        let (farthest, _) =
            reaches.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).expect("the origin is a point");
        sizes[farthest] = 1.0;
    }
    sizes
}

/// Uniform on the unit circle. A square root is the same on every platform, which a sine is not.
fn random_unit(generator: &mut impl Rng) -> Complex64 {
    loop {
        let point = Complex64::new(generator.random_range(-1.0..1.0), generator.random_range(-1.0..1.0));
        if (0.01..1.0).contains(&point.norm_sqr()) {
            return point / point.norm_sqr().sqrt();
        }
    }
}
