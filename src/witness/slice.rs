//! The random affine space that cuts every component, and the homotopy that it defines.

use std::f64::consts::{LN_2, LN_10};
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

/// The affine space `a` x = `b`, with one equation for each dimension of the solution set.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Slice {
    /// A row for each equation, with an entry for each variable.
    pub a: Vec<Vec<Complex64>>,
    /// The right sides.
    pub b: Vec<Complex64>,
}

/// Coordinates are 2^e times a term of the homotopy, with e chosen so that the terms' coefficients have a
/// modulus near 1 however large or small those of the parametrization are. Term 0 is the constant.
pub(super) struct Scales<'a> {
    map: &'a Parametrization,
    variables: &'a [String],
    /// For each variable, the m and e of its coefficient's modulus m · 2^e.
    moduli: Vec<(f64, i32)>,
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

    /// The logarithms of the terms' coefficients on one component.
    pub(super) fn offsets(&self, component: &IBig) -> Arc<[Complex64]> {
        let offset =
            |(angle, (mantissa, _)): (Angle, &(f64, i32))| Complex64::new(mantissa.ln(), angle.radians());
        [Complex64::ZERO]
            .into_iter()
            .chain(self.map.angles(component).into_iter().zip(&self.moduli).map(offset))
            .collect()
    }

    /// A component of dimension 0, which is a point.
    pub(super) fn isolated_point(&self, component: &IBig) -> Vec<Complex64> {
        let coordinate = |(angle, &(mantissa, exponent)): (Angle, &(f64, i32))| {
            angle.unit() * (mantissa * 2f64.powi(exponent))
        };
        self.map.angles(component).into_iter().zip(&self.moduli).map(coordinate).collect()
    }

    /// The point at which the terms have these values.
    pub(super) fn point(&self, terms: &[Polar]) -> Result<Vec<Complex64>, Error> {
        let coordinate = |((term, &(_, exponent)), name): ((&Polar, &(f64, i32)), &String)| {
            // In two halves, either of which is in range if the whole is.
            let root = (term.log_modulus / 2.0).exp();
            let modulus = root * 2f64.powi(exponent) * root;
            match modulus.is_normal() && term.log_modulus.abs() < LARGEST_LOG_TERM {
                true => Ok(term.phase * modulus),
                false => Err(out_of_range(name, term.log_modulus + f64::from(exponent) * LN_2)),
            }
        };
        terms[1..].iter().zip(&self.moduli).zip(self.variables).map(coordinate).collect()
    }

    /// The slice of this number among those of the seed.
    pub(super) fn draw_slice(&self, subdivision: &Subdivision, seed: u64, number: u64) -> (Slice, Homotopy) {
        let mut generator = Purpose::Slice.generator(seed, number);
        let mut draw_row = |_| subdivision.points.iter().map(|_| random_unit(&mut generator)).collect();
        let rows: Vec<Vec<Complex64>> = (0..subdivision.dimension).map(&mut draw_row).collect();
        let unscaled = |row: &Vec<Complex64>| {
            row[1..].iter().zip(&self.moduli).map(|(c, (_, e))| c * 2f64.powi(-e)).collect()
        };
        let slice =
            Slice { a: rows.iter().map(unscaled).collect(), b: rows.iter().map(|row| -row[0]).collect() };
        (
            slice,
            Homotopy::new(&rows, &subdivision.points.iter().map(SparseVector::to_floats).collect::<Vec<_>>()),
        )
    }
}

/// Beyond this a product of a coordinate and its coefficient in the slice would overflow in a user's check.
const LARGEST_LOG_TERM: f64 = 700.0;

fn out_of_range(variable: &str, log_modulus: f64) -> Error {
    Error::OutOfRange { variable: variable.to_owned(), log10_modulus: log_modulus / LN_10 }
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
