//! What all threads of a decomposition share: the system, and answers about small parts of it that come up again.

use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use dashmap::DashMap;
use dashu_int::IBig;
use foldhash::fast::RandomState;

use super::incidence::{Block, Incidence, sorted};
use super::release::{Conditions, Release};
use super::span::Span;
use crate::lattice::SparseVector;
use crate::{Error, Options, System, Variety};

/// A table of answers is emptied once its questions have had so many equations in all.
const MOST_REMEMBERED_EQUATIONS: usize = 1 << 19;

/// Gives the degree of each component of a variety.
pub(crate) type Measure<'a> = &'a (dyn Fn(&Variety) -> Result<IBig, Error> + Sync);

#[derive(Debug)]
pub(super) struct Problem {
    pub(super) system: System,
    /// Those for the work on one part.
    pub(super) options: Options,
    pub(super) incidence: Incidence,
    /// Whether all binomials together have a solution in the torus, with no tolerance. Then any of them have.
    pub(super) is_consistent: bool,
    conditions: Memo<Release, Option<Arc<Conditions>>>,
    solvable: Memo<Vec<usize>, bool>,
    degrees: Memo<Vec<SparseVector>, IBig>,
}

impl Problem {
    /// `torus` is the system's own variety, if that is at hand.
    pub(super) fn new(system: &System, torus: Option<&Variety>, options: &Options) -> Result<Self, Error> {
        system.require_binomials().map_err(|(_, cause)| Error::InvalidOption(cause))?;
        let incidence = Incidence::new(system);
        let mut problem = Self {
            system: system.clone(),
            options: options.for_part(),
            incidence,
            is_consistent: false,
            conditions: Memo::default(),
            solvable: Memo::default(),
            degrees: Memo::default(),
        };
        let is_consistent = |torus: &Variety| torus.dimension().is_some() && torus.decimal_check().is_none();
        problem.is_consistent = match torus.filter(|_| system.first_monomial().is_none()) {
            Some(torus) => is_consistent(torus),
            None => {
                let binomials: Vec<usize> = problem.incidence.binomials().collect();
                is_consistent(&problem.variety(&binomials, &Vec::from_iter(0..system.variables().len()))?)
            }
        };
        Ok(problem)
    }

    /// The solutions of some binomials in the torus of some variables.
    pub(super) fn variety(&self, equations: &[usize], variables: &[usize]) -> Result<Variety, Error> {
        Variety::new(&self.system.subsystem(equations, variables), &self.options)
    }

    pub(super) fn conditions(&self, release: &Release, scratch: &mut Span) -> Option<Arc<Conditions>> {
        self.conditions.get(release).unwrap_or_else(|| {
            let conditions = release.conditions(&self.incidence, scratch).map(Arc::new);
            self.conditions.put(release.clone(), release.equations.len(), conditions)
        })
    }

    /// Whether these binomials have a common solution in the torus.
    pub(super) fn is_solvable<'a>(
        &self,
        equations: impl IntoIterator<Item = &'a usize>,
    ) -> Result<bool, Error> {
        if self.is_consistent {
            return Ok(true);
        }
        for Block { equations, variables } in self.incidence.blocks(&sorted(equations.into_iter().copied())) {
            let is_solvable = match self.solvable.get(&equations) {
                Some(known) => known,
                None => {
                    let dimension = self.variety(&equations, &variables)?.dimension();
                    self.solvable.put(equations.clone(), equations.len(), dimension.is_some())
                }
            };
            if !is_solvable {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The degree of each piece of these binomials. It is the product over their blocks, and depends on the exponents
    /// alone, so blocks that differ only in coefficients and names are measured once.
    pub(super) fn degree(&self, equations: &[usize], measure: Measure) -> Result<IBig, Error> {
        let of_block = |Block { equations, variables }: Block| {
            let rows: Vec<_> =
                equations.iter().map(|&at| self.incidence.rows[at].among(&variables)).collect();
            match self.degrees.get(&rows) {
                Some(degree) => Ok(degree),
                None => Ok(self.degrees.put(
                    rows,
                    equations.len(),
                    measure(&self.variety(&equations, &variables)?)?,
                )),
            }
        };
        self.incidence.blocks(&sorted(equations.iter().copied())).into_iter().map(of_block).product()
    }
}

/// No result depends on what it holds.
#[derive(Debug)]
struct Memo<K: Eq + Hash, V> {
    answers: DashMap<K, V, RandomState>,
    equations: AtomicUsize,
}

impl<K: Eq + Hash, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self { answers: DashMap::default(), equations: AtomicUsize::new(0) }
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    fn get(&self, question: &K) -> Option<V> {
        self.answers.get(question).map(|answer| answer.clone())
    }

    fn put(&self, question: K, equations: usize, answer: V) -> V {
        if self.equations.fetch_add(equations + 1, Ordering::Relaxed) > MOST_REMEMBERED_EQUATIONS {
            self.equations.store(0, Ordering::Relaxed);
            self.answers.clear();
        }
        self.answers.insert(question, answer.clone());
        answer
    }
}
