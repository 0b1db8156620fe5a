//! The monomial map onto each component.

use dashu_base::Signed;
use dashu_int::IBig;
use num_complex::Complex64;

use super::base_point::{self, longest};
use crate::Integer;
use crate::arithmetic::logarithm::{self, Angle, Logarithms, STORED_BITS, modulus};
use crate::lattice::{Chart, CyclicFactor, Smith, SparseVector, reduce_basis, transpose, turns};
use crate::polytope::Polytope;

/// Component K is the image of the one-to-one map from non-zero parameters t₀, t₁, … to
///
/// xⱼ = cⱼ · ∏ᵢ exp(2πi kᵢ rᵢⱼ / dᵢ) · ∏ₗ tₗ^pₗⱼ,
///
/// where K = k₀ + d₀ (k₁ + d₁ (k₂ + …)) with 0 ≤ kᵢ < dᵢ. Here cⱼ is the [`coefficient`](Self::coefficient),
/// pₗⱼ are the [`exponents`](Self::exponents), and dᵢ and rᵢⱼ come from [`roots_of_unity`](Self::roots_of_unity).
///
/// Methods that take a variable's index panic if the system has no such variable.
///
/// ```
/// use torwit::{Options, Variety};
///
/// let variety = Variety::new(&"variables: x, y; y = 2*x^3".parse()?, &Options::new())?;
/// let map = variety.parametrization().expect("the set is not empty");
/// assert_eq!(map.coefficient(1), Some(2.0.into()));
/// assert_eq!(map.exponents(1), [(0, 3.into())]);
/// # Ok::<(), torwit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Parametrization {
    dimension: usize,
    /// For each variable, its exponent of each parameter.
    pub(crate) exponents: Vec<SparseVector>,
    log_moduli: Vec<IBig>,
    /// Whether those are the balanced ones, and not the Smith form's own.
    pub(super) is_rescaled: bool,
    /// The log moduli after the rescaling of the parameters that makes them smallest.
    pub(super) balanced_log_moduli: Vec<IBig>,
    pub(super) angles: Vec<Angle>,
    pub(crate) torsion: Vec<CyclicFactor>,
}

/// One root of unity of a [`Parametrization`], whose choice selects among the components.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RootOfUnity {
    /// It takes this many values.
    pub order: Integer,
    /// Each variable that it multiplies, and to which power.
    pub powers: Vec<(usize, Integer)>,
}

fn public_entries(vector: &SparseVector) -> Vec<(usize, Integer)> {
    vector.entries().iter().map(|(index, value)| (*index, Integer(value.clone()))).collect()
}

impl Parametrization {
    pub(super) fn new(smith: &Smith, base: Logarithms) -> Self {
        let variables = base.moduli.len();
        let mut kernel = smith.kernel();
        reduce_basis(&mut kernel, variables);
        let balanced_log_moduli = base_point::balance(&base.moduli, &kernel);
        // The Smith form's own solution has simple coefficients, many of them 1, but they can be enormous.
        let is_modest = longest(&base.moduli) <= (longest(&balanced_log_moduli) + 1).max(STORED_BITS + 6);
        let turn = IBig::ONE << base.bits;
        Self {
            dimension: kernel.len(),
            exponents: transpose(&kernel, variables),
            log_moduli: if is_modest { base.moduli } else { balanced_log_moduli.clone() },
            is_rescaled: !is_modest,
            balanced_log_moduli,
            angles: base.turns.iter().map(|turns| Angle::from_ratio(turns, &turn)).collect(),
            torsion: smith.torsion(),
        }
    }

    /// The number of parameters.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The parameters that occur in a variable, each with its exponent.
    pub fn exponents(&self, variable: usize) -> Vec<(usize, Integer)> {
        public_entries(&self.exponents[variable])
    }

    /// The coefficient of a variable on component 0, rounded; `None` if a double cannot hold it.
    ///
    /// Factors in which a generic [parameter](crate::System::parameters) of the system occurs are left out;
    /// [`Variety::exact_coefficients`](crate::Variety::exact_coefficients) has those too.
    pub fn coefficient(&self, variable: usize) -> Option<Complex64> {
        Some(self.angles[variable].unit() * modulus(&self.log_moduli[variable])?)
    }

    /// The natural logarithm of the [`coefficient`](Self::coefficient), which has a far wider range.
    pub fn log_coefficient(&self, variable: usize) -> Complex64 {
        Complex64::new(
            logarithm::to_f64(&self.log_moduli[variable], STORED_BITS),
            self.angles[variable].radians(),
        )
    }

    /// The roots of unity, each order dividing the next. Their orders multiply to the number of components.
    pub fn roots_of_unity(&self) -> Vec<RootOfUnity> {
        let public = |factor: &CyclicFactor| RootOfUnity {
            order: Integer(factor.order.clone()),
            powers: public_entries(&factor.generator),
        };
        self.torsion.iter().map(public).collect()
    }

    /// The polytope whose normalized volume is the degree. Point 0 is the origin, and point j + 1 the exponent vector
    /// of variable j.
    pub(crate) fn polytope(&self) -> Polytope {
        let points = [SparseVector::default()].into_iter().chain(self.exponents.iter().cloned()).collect();
        Polytope { dimension: self.dimension, points }
    }

    /// The exponents of each parameter, and then those of each root of unity, with its order in a column of its own. A
    /// monomial is constant on every component, and the same on all, if it extends to a vector in the kernel.
    pub(super) fn characters(&self) -> Vec<SparseVector> {
        let mut rows = transpose(&self.exponents, self.dimension);
        rows.extend(self.torsion.iter().zip(self.exponents.len()..).map(|(factor, column)| {
            factor.generator.entries().iter().cloned().chain([(column, factor.order.clone())]).collect()
        }));
        rows
    }

    /// The map to the `kept` coordinates, which need not be one-to-one.
    pub(super) fn projected(&self, kept: &[usize]) -> Self {
        fn pick<T: Clone>(entries: &[T], kept: &[usize]) -> Vec<T> {
            kept.iter().map(|&variable| entries[variable].clone()).collect()
        }
        let factor = |CyclicFactor { order, generator }: &CyclicFactor| CyclicFactor {
            order: order.clone(),
            generator: generator.among(kept),
        };
        Self {
            dimension: self.dimension,
            exponents: pick(&self.exponents, kept),
            is_rescaled: self.is_rescaled,
            log_moduli: pick(&self.log_moduli, kept),
            balanced_log_moduli: pick(&self.balanced_log_moduli, kept),
            angles: pick(&self.angles, kept),
            torsion: self.torsion.iter().map(factor).collect(),
        }
    }

    pub(crate) fn chart(&self) -> Chart {
        Chart::new(&self.exponents, self.dimension)
    }

    /// The modulus of a variable's balanced coefficient, or else its logarithm, if a double cannot hold it.
    pub(crate) fn balanced_modulus(&self, variable: usize) -> Result<f64, f64> {
        modulus(&self.balanced_log_moduli[variable]).ok_or_else(|| self.balanced_log_modulus(variable))
    }

    pub(crate) fn balanced_log_modulus(&self, variable: usize) -> f64 {
        logarithm::to_f64(&self.balanced_log_moduli[variable], STORED_BITS)
    }

    /// The angles of the coefficients on one component.
    pub(crate) fn angles(&self, component: &IBig) -> Vec<Angle> {
        debug_assert!(!component.is_negative());
        let mut angles = self.angles.clone();
        for (variable, numerator, order) in turns(&self.torsion, component) {
            angles[variable].add(Angle::from_ratio(&numerator, order));
        }
        angles
    }
}
