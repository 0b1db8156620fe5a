//! The tree of choices of zeros in one factor, cut back to those that can carry a component.
//!
//! Once the least release of a zero has only decided variables in its equations, no later choice changes it, and the
//! lattice of the surviving equations only grows. So as soon as that lattice holds the release's conditions, every piece
//! further down is a limit, and the branch ends.

use std::ops::ControlFlow;
use std::sync::Arc;

use dashu_int::IBig;

use super::incidence::Block;
use super::pattern::{self, Closure, Pattern};
use super::problem::Problem;
use super::release::Conditions;
use super::span::{self, Span};
use super::stratum::Stratum;
use crate::Error;

/// The nodes between two looks at the cancellation.
const NODES_PER_ROUND: u64 = 1 << 10;
/// The steps that are counted for each variable when a set of zeros is judged with big integers.
const STEPS_PER_EXACT_VARIABLE: u64 = 200;

/// A connected part of the system, with the order in which its variables are decided.
#[derive(Debug)]
pub(super) struct Factor {
    pub(super) block: Block,
    pub(super) order: Vec<usize>,
}

/// The components of a factor with one set of zeros.
pub(super) struct Leaf {
    pub(super) dimension: usize,
    pub(super) components: IBig,
}

/// One choice, with the state before it.
struct Level {
    /// Of the variable, in the factor's order.
    place: usize,
    is_zero: bool,
    pattern: pattern::Mark,
    span: span::Mark,
    changes: usize,
    waiting: usize,
}

pub(super) struct Search<'a> {
    problem: &'a Problem,
    factor: &'a Factor,
    pub(super) pattern: Pattern<'a>,
    span: Span,
    levels: Vec<Level>,
    scratch: Span,
    /// For each zero, whether its least release is known, or holds one that is.
    is_tested: Vec<bool>,
    /// For each other zero, the equation that its release waits for, and how much of that was undecided.
    watches: Vec<Option<(usize, u32)>>,
    /// Each change to those two, as the zero and its former watch.
    changes: Vec<(usize, Option<(usize, u32)>)>,
    /// The known releases that have positive weights.
    waiting: Vec<Arc<Conditions>>,
    nodes: u64,
    /// A measure of the work so far. A walk gives up when it passes `most_steps`.
    pub(super) steps: u64,
    pub(super) most_steps: u64,
}

impl<'a> Search<'a> {
    /// It must be [`start`](Self::start)ed before any other use.
    pub(super) fn new(problem: &'a Problem, factor: &'a Factor) -> Self {
        let variables = problem.system.variables().len();
        Self {
            problem,
            factor,
            pattern: Pattern::new(&problem.incidence),
            span: Span::new(variables),
            levels: Vec::new(),
            scratch: Span::new(variables),
            watches: vec![None; variables],
            changes: Vec::new(),
            is_tested: vec![false; variables],
            waiting: Vec::new(),
            nodes: 0,
            steps: 0,
            most_steps: u64::MAX,
        }
    }

    /// Goes to the node of a factor that these choices lead to. Returns whether a component can lie below it.
    pub(super) fn start(&mut self, factor: &'a Factor, choices: &[bool]) -> Result<bool, Error> {
        self.factor = factor;
        self.levels.clear();
        self.forget(Span::EMPTY, 0, 0);
        let mut is_open = self.pattern.start(&factor.block) && self.examine(0)?;
        for &is_zero in choices {
            is_open =
                is_open && self.choose(self.next_place().expect("the choice was made before"), is_zero)?;
        }
        Ok(is_open)
    }

    /// The choices that lead to the present node.
    pub(super) fn choices(&self) -> Vec<bool> {
        self.levels.iter().map(|level| level.is_zero).collect()
    }

    /// Shows `visit` each node below the present one that has every variable decided, or is so many choices deep.
    /// Returns whether it has come to the end.
    pub(super) fn walk(
        &mut self,
        depth: usize,
        mut visit: impl FnMut(&mut Self) -> Result<ControlFlow<()>, Error>,
    ) -> Result<bool, Error> {
        let (top, mut is_open) = (self.levels.len(), true);
        while self.steps <= self.most_steps {
            if is_open && let Some(place) = self.next_place().filter(|_| self.levels.len() < depth) {
                is_open = self.choose(place, false)?;
                continue;
            }
            if is_open && visit(self)?.is_break() {
                break;
            }
            let Some(last) = self.levels[top..].iter().rposition(|level| !level.is_zero) else {
                return Ok(true);
            };
            self.levels.truncate(top + last + 1);
            let Level { place, pattern, span, changes, waiting, .. } =
                self.levels.pop().expect("it was found");
            self.pattern.undo(pattern);
            self.forget(span, changes, waiting);
            is_open = self.choose(place, true)?;
        }
        Ok(false)
    }

    /// At a node with every variable decided: its components, if it has any.
    pub(super) fn leaf(&mut self) -> Result<Option<Leaf>, Error> {
        let variables = &self.factor.block.variables;
        if self.span.is_exact() && self.waiting.iter().all(|conditions| conditions.rows.is_some()) {
            // There is one piece, and every release has been judged on it.
            let kept = variables.iter().filter(|&&variable| !self.pattern.is_zero(variable)).count();
            return Ok(Some(Leaf { dimension: kept - self.span.rank(), components: IBig::ONE }));
        }
        self.steps += STEPS_PER_EXACT_VARIABLE * variables.len() as u64;
        let stratum = Stratum::new(self.problem, &mut self.pattern, variables)?;
        let components = stratum.components(self.problem)?;
        let dimension = stratum.variety.dimension().filter(|_| !components.is_zero());
        Ok(dimension.map(|dimension| Leaf { dimension, components }))
    }

    pub(super) fn is_leaf(&self) -> bool {
        self.next_place().is_none()
    }

    fn next_place(&self) -> Option<usize> {
        let first = self.levels.last().map_or(0, |level| level.place + 1);
        (first..self.factor.order.len()).find(|&place| !self.pattern.is_decided(self.factor.order[place]))
    }

    fn forget(&mut self, span: span::Mark, changes: usize, waiting: usize) {
        self.span.undo(span);
        for (zero, watch) in self.changes.drain(changes..).rev() {
            (self.is_tested[zero], self.watches[zero]) = (false, watch);
        }
        self.waiting.truncate(waiting);
    }

    fn choose(&mut self, place: usize, is_zero: bool) -> Result<bool, Error> {
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_PER_ROUND) {
            self.problem.options.require_not_cancelled()?;
        }
        let (pattern, span) = (self.pattern.mark(), self.span.mark());
        let (changes, waiting) = (self.changes.len(), self.waiting.len());
        self.levels.push(Level { place, is_zero, pattern, span, changes, waiting });
        let keeps_rules = self.pattern.decide(self.factor.order[place], is_zero);
        self.steps += self.pattern.decided.len() as u64;
        Ok(keeps_rules && self.examine(pattern.surviving)?)
    }

    /// Takes in the equations that survive from number `first` on, and the releases that are now known. Returns whether
    /// a component can lie below this node.
    fn examine(&mut self, first: usize) -> Result<bool, Error> {
        let (problem, rank, known) = (self.problem, self.span.rank(), self.waiting.len());
        let new = &self.pattern.surviving[first..];
        for &equation in new {
            self.span.push(
                problem.incidence.narrow_rows[equation].as_ref().filter(|_| self.steps <= self.most_steps),
            );
            self.steps += std::mem::take(&mut self.span.steps);
        }
        let are_independent = self.span.rank() == rank + new.len();
        if !are_independent && !self.is_solvable(&[])? {
            return Ok(false);
        }
        for waiting in if self.span.rank() > rank { 0..known } else { 0..0 } {
            if self.is_limit(waiting)? {
                return Ok(false);
            }
        }
        for place in 0..self.pattern.decided.len() {
            let zero = self.pattern.decided[place];
            let is_unchanged = |(equation, undecided)| self.pattern.undecided(equation) == undecided;
            if !self.pattern.is_zero(zero)
                || self.is_tested[zero]
                || self.watches[zero].is_some_and(is_unchanged)
            {
                continue;
            }
            self.changes.push((zero, self.watches[zero]));
            let conditions = match self.pattern.closure(zero, &self.is_tested) {
                Closure::Undecided(equation) => {
                    self.watches[zero] = Some((equation, self.pattern.undecided(equation)));
                    continue;
                }
                Closure::Blocked => None,
                Closure::Found(release) => problem.conditions(release, &mut self.scratch),
            };
            self.is_tested[zero] = true;
            if let Some(conditions) = conditions {
                self.waiting.push(conditions);
                if self.is_limit(self.waiting.len() - 1)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether one of the waiting releases works on every piece from here on, or fails only where there are none.
    fn is_limit(&mut self, waiting: usize) -> Result<bool, Error> {
        let Conditions { equations, rows } = &*self.waiting[waiting];
        if !rows.as_ref().is_some_and(|rows| rows.iter().all(|row| self.span.holds(row))) {
            return Ok(false);
        }
        Ok(self.problem.is_consistent || self.is_solvable(&equations.clone())?)
    }

    /// Whether the surviving equations and some more have a solution in the torus.
    fn is_solvable(&mut self, more: &[usize]) -> Result<bool, Error> {
        if !self.problem.is_consistent {
            self.steps += STEPS_PER_EXACT_VARIABLE * self.pattern.decided.len() as u64;
        }
        self.problem.is_solvable(self.pattern.surviving.iter().chain(more))
    }
}
