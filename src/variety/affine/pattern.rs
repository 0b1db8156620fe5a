//! A choice of which variables vanish, made one variable at a time and taken back in the opposite order.
//!
//! Two rules hold on a component. A binomial loses both its terms or neither, and a monomial loses its one. And each zero
//! is needed: it is the only zero of some term, since otherwise that variable could move freely.

use super::incidence::{Block, Incidence};
use super::release::Release;

#[derive(Clone, Copy, Default)]
struct Term {
    zeros: u32,
    undecided: u32,
    /// The exclusive or of its zeros, which names the zero if there is one.
    zero: usize,
}

impl Term {
    fn survives(self) -> bool {
        self.zeros == 0 && self.undecided == 0
    }
}

/// What the search for the least release of a zero came to.
pub(super) enum Closure<'a> {
    Found(&'a Release),
    /// It depends on variables of this equation that are not decided.
    Undecided(usize),
    /// A monomial would come back, or a zero that was to be avoided would have to go.
    Blocked,
}

pub(super) struct Pattern<'a> {
    incidence: &'a Incidence,
    is_zero: Vec<Option<bool>>,
    terms: Vec<Term>,
    /// For each zero, the number of terms that have no other.
    needs: Vec<u32>,
    /// The variables that are decided, in the order of the decisions.
    pub(super) decided: Vec<usize>,
    /// The binomials that keep both terms, whatever is decided later.
    pub(super) surviving: Vec<usize>,
    /// Room for a release, and for how many zeros of each term it takes.
    release: Release,
    released_zeros: Vec<u32>,
    is_released: Vec<bool>,
}

/// A state to come back to.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub(super) decided: usize,
    pub(super) surviving: usize,
}

impl<'a> Pattern<'a> {
    pub(super) fn new(incidence: &'a Incidence) -> Self {
        let term = |term| match incidence.is_absent(term) {
            true => Term { zeros: u32::MAX, ..Term::default() },
            false => Term { undecided: incidence.term(term).len() as u32, ..Term::default() },
        };
        let variables = incidence.occurrences.len();
        Self {
            incidence,
            is_zero: vec![None; variables],
            terms: (0..incidence.term_count()).map(term).collect(),
            needs: vec![0; variables],
            decided: Vec::new(),
            surviving: Vec::new(),
            release: Release::default(),
            released_zeros: vec![0; incidence.term_count()],
            is_released: vec![false; variables],
        }
    }

    /// The whole system with just these zeros, whether or not they keep the rules.
    pub(super) fn with_zeros(incidence: &'a Incidence, zeros: &[usize]) -> Self {
        let mut pattern = Self::new(incidence);
        pattern.surviving = incidence.binomials().filter(|&equation| pattern.survives(equation)).collect();
        for variable in 0..incidence.occurrences.len() {
            pattern.set(variable, zeros.binary_search(&variable).is_ok());
        }
        pattern
    }

    pub(super) fn is_decided(&self, variable: usize) -> bool {
        self.is_zero[variable].is_some()
    }

    pub(super) fn is_zero(&self, variable: usize) -> bool {
        self.is_zero[variable] == Some(true)
    }

    fn survives(&self, equation: usize) -> bool {
        self.terms[2 * equation].survives() && self.terms[2 * equation + 1].survives()
    }

    /// How often undecided variables occur in an equation.
    pub(super) fn undecided(&self, equation: usize) -> u32 {
        self.terms[2 * equation].undecided + self.terms[2 * equation + 1].undecided
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { decided: self.decided.len(), surviving: self.surviving.len() }
    }

    /// Starts afresh on a block, with what its equations force. Returns whether the rules can still hold.
    pub(super) fn start(&mut self, block: &Block) -> bool {
        self.undo(Mark::default());
        self.surviving =
            block.equations.iter().copied().filter(|&equation| self.survives(equation)).collect();
        block.equations.iter().all(|&equation| self.enforce(2 * equation)) && self.propagate(0)
    }

    /// Decides a variable and all that this forces. Returns whether the rules can still hold.
    pub(super) fn decide(&mut self, variable: usize, is_zero: bool) -> bool {
        let first = self.decided.len();
        self.set(variable, is_zero) && self.propagate(first)
    }

    fn propagate(&mut self, mut next: usize) -> bool {
        while let Some(&variable) = self.decided.get(next) {
            if !self.incidence.occurrences[variable].iter().all(|&term| self.enforce(term)) {
                return false;
            }
            next += 1;
        }
        true
    }

    /// Decides what the equation of this term forces.
    fn enforce(&mut self, term: usize) -> bool {
        [term, term ^ 1].into_iter().all(|term| {
            let (own, other) = (self.terms[term], self.terms[term ^ 1]);
            let is_zero = match (own.zeros, own.undecided) {
                (0, 0) => return other.zeros == 0,
                (0, 1) if other.zeros > 0 => true,
                (0, _) if other.survives() => false,
                _ => return true,
            };
            let variables = self.incidence.term(term);
            variables.iter().all(|&variable| self.is_decided(variable) || self.set(variable, is_zero))
        })
    }

    /// Returns whether every zero is still needed.
    fn set(&mut self, variable: usize, is_zero: bool) -> bool {
        let mut are_needed = true;
        self.is_zero[variable] = Some(is_zero);
        self.decided.push(variable);
        for &index in &self.incidence.occurrences[variable] {
            let term = &mut self.terms[index];
            term.undecided -= 1;
            if is_zero {
                match term.zeros {
                    0 => self.needs[variable] += 1,
                    1 => {
                        self.needs[term.zero] -= 1;
                        are_needed &= self.needs[term.zero] > 0;
                    }
                    _ => {}
                }
                (term.zeros, term.zero) = (term.zeros + 1, term.zero ^ variable);
            } else if self.survives(index / 2) {
                self.surviving.push(index / 2);
            }
        }
        are_needed && (!is_zero || self.needs[variable] > 0)
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        self.surviving.truncate(mark.surviving);
        for variable in self.decided.drain(mark.decided..).rev() {
            let was_zero = self.is_zero[variable].take() == Some(true);
            for &index in &self.incidence.occurrences[variable] {
                let term = &mut self.terms[index];
                term.undecided += 1;
                if was_zero {
                    (term.zeros, term.zero) = (term.zeros - 1, term.zero ^ variable);
                    match term.zeros {
                        0 => self.needs[variable] -= 1,
                        1 => self.needs[term.zero] += 1,
                        _ => {}
                    }
                }
            }
        }
    }

    /// The least release that holds `zero`: a term that comes back brings the other term of its equation back too.
    pub(super) fn closure(&mut self, zero: usize, is_avoided: &[bool]) -> Closure<'_> {
        self.release.equations.clear();
        self.release.variables.clear();
        self.release.variables.push(zero);
        self.is_released[zero] = true;
        let (mut taken, mut obstacle) = (0, None);
        while let Some(&variable) = self.release.variables.get(taken).filter(|_| obstacle.is_none()) {
            taken += 1;
            for &term in &self.incidence.occurrences[variable] {
                self.released_zeros[term] += 1;
                if self.released_zeros[term] == self.terms[term].zeros && obstacle.is_none() {
                    obstacle = self.bring_back(term, is_avoided);
                }
            }
        }
        for &variable in &self.release.variables[..taken] {
            self.incidence.occurrences[variable].iter().for_each(|&term| self.released_zeros[term] = 0);
        }
        self.release.variables.iter().for_each(|&variable| self.is_released[variable] = false);
        obstacle.unwrap_or_else(|| {
            self.release.variables.sort_unstable();
            self.release.equations.sort_unstable();
            Closure::Found(&self.release)
        })
    }

    /// Adds to the release what this term's equation asks for, or says why that cannot be done.
    fn bring_back(&mut self, term: usize, is_avoided: &[bool]) -> Option<Closure<'static>> {
        if self.undecided(term / 2) > 0 {
            return Some(Closure::Undecided(term / 2));
        }
        if self.incidence.is_absent(term ^ 1) {
            return Some(Closure::Blocked);
        }
        self.release.equations.extend(term.is_multiple_of(2).then_some(term / 2));
        for &variable in self.incidence.term(term ^ 1) {
            if self.is_zero(variable) && !self.is_released[variable] {
                if is_avoided[variable] {
                    return Some(Closure::Blocked);
                }
                self.is_released[variable] = true;
                self.release.variables.push(variable);
            }
        }
        None
    }
}
