//! Recovers a superpotential from its partial derivatives, and checks that the formula applies to it.
//!
//! The terms are a guess from the shape of the equations. The proof is the check at the end: on the tangent space
//! of the solution set all terms have the same weight, and the space where they do has no greater dimension. So the
//! two are equal, and the degree depends on nothing else.

use dashu_base::Signed;
use dashu_int::IBig;
use indexmap::{IndexMap, IndexSet};

use super::obstacle::Obstacle;
use crate::lattice::SparseVector;
use crate::{Parametrization, System};

/// A product of distinct variables, in increasing order.
type Monomial = Vec<usize>;

/// The white ends of the edges at each black vertex.
pub(super) fn recognise(system: &System, map: &Parametrization) -> Result<Vec<Vec<usize>>, Obstacle> {
    let as_written =
        system.monomial_pairs().map(|(equation, sides)| (equation, sides.map(SparseVector::clone)));
    graph_of(as_written, system, map).or_else(|obstacle| {
        // In the torus an equation may be divided by a monomial, and some formats keep only the quotient.
        let part = |quotient: &SparseVector, sign: fn(&IBig) -> bool| {
            let entries = quotient.entries().iter().filter(|(_, power)| sign(power));
            entries.map(|(variable, power)| (*variable, power * power.signum())).collect()
        };
        let cancelled = system.binomials().into_iter().map(|binomial| {
            (
                binomial.equation,
                [IBig::is_positive, IBig::is_negative].map(|sign| part(&binomial.exponents, sign)),
            )
        });
        graph_of(cancelled, system, map).map_err(|_| obstacle)
    })
}

fn graph_of(
    equations: impl Iterator<Item = (usize, [SparseVector; 2])>,
    system: &System,
    map: &Parametrization,
) -> Result<Vec<Vec<usize>>, Obstacle> {
    let derivatives = Derivatives::new(equations, system)?;
    let terms = match derivatives.degree {
        // The derivatives of two terms that cancel: one vertex of each colour, and any number of edges.
        None => return Ok(vec![vec![0]]),
        Some(1) => derivatives.quadratic_terms(map)?,
        Some(_) => derivatives.terms()?,
    };
    let mut ends = vec![Vec::new(); system.variables().len()];
    for (term, variables) in terms.iter().enumerate() {
        variables.iter().for_each(|&variable| ends[variable].push(term));
    }
    if let Some(variable) = ends.iter().position(|ends| ![0, 2].contains(&ends.len())) {
        return Err(derivatives.occurrences(variable));
    }
    let neighbours = two_coloured(&terms, &ends)?;

    let weight = |term: &Monomial| {
        let mut sum = SparseVector::default();
        term.iter().for_each(|&variable| sum.add_multiple(&IBig::ONE, &map.exponents[variable]));
        sum
    };
    // The incidence matrix of a connected bipartite graph has rank V − 1, and the common weight is free.
    let (common, dimension) = (weight(&terms[0]), ends.len() + 2 - terms.len());
    if map.dimension() != dimension || terms.iter().any(|term| weight(term) != common) {
        return Err(Obstacle::OtherSolutions);
    }
    Ok(neighbours)
}

/// Splits the terms into black and white, given the two terms of each variable that occurs.
fn two_coloured(terms: &[Monomial], ends: &[Vec<usize>]) -> Result<Vec<Vec<usize>>, Obstacle> {
    let neighbours = |term: usize| terms[term].iter().map(move |&at| ends[at][0] + ends[at][1] - term);
    // The colour of each term, and its number among those of that colour.
    let mut places = vec![None; terms.len()];
    let mut classes = [Vec::new(), Vec::new()];
    let mut pending = vec![(0, 0)];
    while let Some((term, colour)) = pending.pop() {
        match places[term] {
            Some((known, _)) if known != colour => return Err(Obstacle::OddCycle),
            Some(_) => {}
            None => {
                places[term] = Some((colour, classes[colour].len()));
                classes[colour].push(term);
                pending.extend(neighbours(term).map(|other| (other, 1 - colour)));
            }
        }
    }
    let places: Vec<_> = places.into_iter().collect::<Option<_>>().ok_or(Obstacle::Disconnected)?;
    Ok(classes[0].iter().map(|&black| neighbours(black).map(|white| places[white].1).collect()).collect())
}

/// Equations between products of distinct variables, all of one degree.
struct Derivatives<'a> {
    names: &'a [String],
    /// `None` if there are no equations.
    degree: Option<usize>,
    monomials: IndexSet<Monomial>,
    /// The two monomials of each equation, the lower first, and its place in the system.
    equations: IndexMap<[usize; 2], usize>,
}

impl<'a> Derivatives<'a> {
    /// A power of an equation is taken for the equation: that changes only the number of components.
    fn new(
        equations: impl Iterator<Item = (usize, [SparseVector; 2])>,
        system: &'a System,
    ) -> Result<Self, Obstacle> {
        let (mut monomials, mut pairs, mut first) = (IndexSet::new(), IndexMap::new(), None);
        for (equation, sides) in equations {
            let mut powers = sides.iter().flat_map(|side| side.entries()).map(|(_, power)| power);
            let power = powers.next();
            if powers.any(|other| Some(other) != power) {
                return Err(Obstacle::Power { equation });
            }
            let degrees = sides.each_ref().map(|side| side.entries().len());
            let (first_equation, degree) = *first.get_or_insert((equation, degrees[0]));
            if let Some(other) = degrees.into_iter().find(|&other| other != degree) {
                return Err(Obstacle::Irregular {
                    equations: [first_equation, equation],
                    degrees: [degree, other],
                });
            }
            let [a, b] = sides.map(|side| monomials.insert_full(side.indices().collect()).0);
            pairs.entry([a.min(b), a.max(b)]).or_insert(equation);
        }
        Ok(Self {
            names: system.variables(),
            degree: first.map(|(_, degree)| degree),
            monomials,
            equations: pairs,
        })
    }

    fn occurrences(&self, variable: usize) -> Obstacle {
        Obstacle::Occurrences { variable: self.names[variable].clone() }
    }

    /// A monomial times a new variable, if every derivative of that is a monomial of the system. Its variables then
    /// meet in pairs, and three or more edges of a bipartite graph that do so meet in one vertex.
    fn term(&self, monomial: usize, variable: usize, known: &IndexSet<Monomial>) -> Option<Monomial> {
        let place = self.monomials[monomial].binary_search(&variable).err()?;
        let mut term = self.monomials[monomial].clone();
        term.insert(place, variable);
        (known.contains(&term) || term.iter().all(|&by| self.derivative(&term, by).is_some())).then_some(term)
    }

    fn derivative(&self, term: &Monomial, by: usize) -> Option<usize> {
        self.monomials.get_index_of(&term.iter().copied().filter(|&other| other != by).collect::<Monomial>())
    }

    /// Terms of degree 3 or more. From one term, the derivative by each of its variables leads to the next.
    fn terms(&self) -> Result<Vec<Monomial>, Obstacle> {
        let mut equations_with = vec![Vec::new(); self.monomials.len()];
        for (place, &[a, b]) in self.equations.keys().enumerate() {
            equations_with[a].push((place, b));
            equations_with[b].push((place, a));
        }
        let mut monomials_with = vec![Vec::new(); self.names.len()];
        for monomial in &self.monomials {
            monomial.iter().for_each(|&variable| monomials_with[variable].push(monomial));
        }

        let (mut terms, mut done) = (IndexSet::new(), 0);
        let mut is_explained = vec![false; self.equations.len()];
        let mut occurrences = vec![0; self.names.len()];
        for (place, (&[a, b], &equation)) in self.equations.iter().enumerate() {
            if is_explained[place] {
                continue;
            }
            let mut nearby = monomials_with[self.monomials[a][0]].iter().copied().flatten();
            let first = nearby.find_map(|&variable| {
                self.term(a, variable, &terms).filter(|_| self.term(b, variable, &terms).is_some())
            });
            terms.insert(first.ok_or(Obstacle::NotDerivative { equation })?);
            while let Some(term) = terms.get_index(done).cloned() {
                for &variable in &term {
                    occurrences[variable] += 1;
                    if occurrences[variable] > 2 {
                        return Err(self.occurrences(variable));
                    }
                    for &(place, other) in
                        self.derivative(&term, variable).iter().flat_map(|&at| &equations_with[at])
                    {
                        if let Some(next) = self.term(other, variable, &terms) {
                            is_explained[place] = true;
                            terms.insert(next);
                        }
                    }
                }
                done += 1;
            }
        }
        Ok(terms.into_iter().collect())
    }

    /// Terms of degree 2 form cycles, and the equations say only that every other variable of a cycle is the same up
    /// to a factor. So two classes of one size make an even cycle, and a class that is left over an odd one.
    fn quadratic_terms(&self, map: &Parametrization) -> Result<Vec<Monomial>, Obstacle> {
        let mut classes: IndexMap<&SparseVector, Vec<usize>> = IndexMap::new();
        for &variable in self.monomials.iter().flatten() {
            classes.entry(&map.exponents[variable]).or_default().push(variable);
        }
        let mut classes: Vec<Vec<usize>> = classes.into_values().collect();
        classes.sort_by_key(Vec::len);
        let mut terms = Vec::new();
        while let Some(class) = classes.pop() {
            let cycle = match classes.pop_if(|other| other.len() == class.len()) {
                Some(other) => class.into_iter().zip(other).flat_map(<[usize; 2]>::from).collect(),
                None if class.len() % 2 == 1 => class,
                None => return Err(self.occurrences(class[0])),
            };
            terms.extend(
                cycle.iter().zip(cycle.iter().cycle().skip(1)).map(|(&a, &b)| vec![a.min(b), a.max(b)]),
            );
        }
        Ok(terms)
    }
}
