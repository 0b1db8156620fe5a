//! Whether there are components outside the torus, where that is quick to tell.

use std::ops::ControlFlow;

use super::pattern::Pattern;
use super::problem::Problem;
use super::search::Search;
use crate::{Error, Options, Variety};

/// The search gives up after so many steps, which take about a millisecond.
const STEPS: u64 = 200_000;
/// With more equations it would not get far, and even its tables would cost a good share of a run.
const MOST_EQUATIONS: usize = 2000;

impl Variety {
    /// Whether the solution set in affine space has a component on which some variable vanishes, which this variety
    /// leaves out. The search for one is short, and gives `None` if it settles nothing; for an empty variety there is always
    /// an answer. It also gives `None` for an input that was read for the torus alone, such as a toric ideal.
    ///
    /// ```
    /// use torwit::{Options, Variety};
    ///
    /// let options = Options::new();
    /// let others = |text: &str| Variety::new(&text.parse()?, &options)?.has_other_components(&options);
    /// assert_eq!(others("x*z = y^2; y*w = z^2")?, Some(true));
    /// assert_eq!(others("x*z = y^2; y*w = z^2; x*w = y*z")?, Some(false));
    /// # Ok::<(), torwit::Error>(())
    /// ```
    pub fn has_other_components(&self, options: &Options) -> Result<Option<bool>, Error> {
        if super::require_equations(self.system()).is_err()
            || (self.dimension().is_some() && self.system().equation_count() > MOST_EQUATIONS)
        {
            return Ok(None);
        }
        let mut problem = Problem::new(self.system(), Some(self), options)?;
        if self.dimension().is_none() {
            return has_solutions(&problem).map(Some);
        }
        // Decimals that agree in all equations are not judged again in some of them.
        problem.is_consistent = true;
        // What a decomposition would refuse is no reason to refuse the torus.
        has_component_with_zeros(&problem).or_else(|_| options.require_not_cancelled().map(|()| None))
    }
}

/// The valid sets of zeros are closed under union. The largest has the fewest surviving equations, so there is a
/// solution only if it has one. The torus must be empty.
fn has_solutions(problem: &Problem) -> Result<bool, Error> {
    let incidence = &problem.incidence;
    let mut is_zero: Vec<bool> =
        incidence.is_denominator.iter().map(|is_denominator| !is_denominator).collect();
    let mut zeros: Vec<usize> = (0..incidence.term_count()).map(|term| incidence.term(term).len()).collect();
    let mut surviving: Vec<usize> =
        (0..zeros.len()).filter(|&term| zeros[term] == 0 && !incidence.is_absent(term)).collect();
    while let Some(term) = surviving.pop() {
        if incidence.is_absent(term ^ 1) {
            return Ok(false);
        }
        for &variable in
            incidence.term(term ^ 1).iter().filter(|&&variable| std::mem::take(&mut is_zero[variable]))
        {
            for &other in &incidence.occurrences[variable] {
                zeros[other] -= 1;
                surviving.extend((zeros[other] == 0).then_some(other));
            }
        }
    }
    let zeros: Vec<usize> = (0..is_zero.len()).filter(|&variable| is_zero[variable]).collect();
    let surviving = Pattern::with_zeros(incidence, &zeros).surviving;
    let is_whole = surviving.len() == incidence.binomials().count();
    Ok((!is_whole || problem.system.first_monomial().is_some()) && problem.is_solvable(&surviving)?)
}

/// Every factor has a component in the torus, so it is enough that one has another.
fn has_component_with_zeros(problem: &Problem) -> Result<Option<bool>, Error> {
    let factors = super::factors(problem);
    let mut search = Search::new(problem, &factors[0]);
    search.most_steps = STEPS;
    for factor in factors.iter().filter(|factor| !factor.order.is_empty()) {
        let mut is_found = false;
        let look = |search: &mut Search| {
            let has_zeros = factor.order.iter().any(|&variable| search.pattern.is_zero(variable));
            is_found = has_zeros && search.leaf()?.is_some();
            Ok(if is_found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        if search.start(factor, &[])? && !search.walk(usize::MAX, look)? {
            return Ok(is_found.then_some(true));
        }
    }
    Ok(Some(false))
}
