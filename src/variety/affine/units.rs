//! The search as numbered units, for threads, checkpoints, shards and ranks. A unit is a subtree of one factor's tree.

use std::ops::{ControlFlow, Range};

use super::factor::{Families, Kind, Zeros};
use super::problem::{Measure, Problem};
use super::search::{Factor, Leaf, Search};
use crate::run::{Plan, Reader, Run, Work, Writer};
use crate::{Error, Options, Stage};

/// The top of a tree has about 2 to the number of variables over this many nodes, within these limits.
const VARIABLES_PER_DOUBLING: usize = 4;
const DOUBLINGS: [usize; 2] = [4, 17];
/// A node takes about so many steps for each variable.
const STEPS_PER_VARIABLE: u64 = 2;
/// Batches are small, since subtrees differ widely in size.
const BATCHES: u64 = 4096;
const LEAST_BATCH: u64 = 8;

struct Subtree {
    factor: usize,
    choices: Vec<bool>,
}

struct Subtrees<'a> {
    problem: &'a Problem,
    factors: &'a [Factor],
    measure: Option<Measure<'a>>,
    list: Vec<Subtree>,
}

/// A family of a factor, with the number of that factor.
type Found = (usize, Zeros, Kind);

/// The families of each factor, in the order in which they were found.
pub(super) fn families(
    problem: &Problem,
    factors: &[Factor],
    measure: Option<Measure>,
    run: &Run,
    options: &Options,
) -> Result<Vec<Families>, Error> {
    let (mut search, mut list) = (Search::new(problem, &factors[0]), Vec::new());
    for (number, factor) in factors.iter().enumerate() {
        list.extend(top(&mut search, factor)?.into_iter().map(|choices| Subtree { factor: number, choices }));
    }
    let subtrees = Subtrees { problem, factors, measure, list };
    let mut families: Vec<Families> =
        factors.iter().map(|factor| Families::new(&factor.block.variables)).collect();
    let take = |(units, found): (Range<u64>, Vec<Found>)| {
        found.into_iter().for_each(|(factor, zeros, kind)| families[factor].push(zeros, kind));
        options.report(Stage::Zeros, units.end, subtrees.list.len() as u64);
        Ok(())
    };
    run.pass(&subtrees, options, |result| result, take)?;
    Ok(families)
}

/// The choices that lead to the deepest layer of the tree that a bounded search reaches. They depend on the system alone.
fn top<'a>(search: &mut Search<'a>, factor: &'a Factor) -> Result<Vec<Vec<bool>>, Error> {
    let doublings = (factor.order.len() / VARIABLES_PER_DOUBLING).clamp(DOUBLINGS[0], DOUBLINGS[1]);
    let (mut layer, mut depth) = (vec![Vec::new()], 0);
    search.most_steps = (STEPS_PER_VARIABLE * factor.order.len() as u64) << doublings;
    loop {
        (depth, search.steps) = (depth + 2 + depth / 8, 0);
        if !search.start(factor, &[])? {
            return Ok(Vec::new());
        }
        let (mut deeper, mut is_last) = (Vec::new(), true);
        let note = |search: &mut Search| {
            deeper.push(search.choices());
            is_last &= search.is_leaf();
            Ok(ControlFlow::Continue(()))
        };
        match search.walk(depth, note)? {
            false => return Ok(layer),
            true if is_last => return Ok(deeper),
            true => layer = deeper,
        }
    }
}

impl Work for Subtrees<'_> {
    type Batch = Range<u64>;
    type Result = (Range<u64>, Vec<Found>);

    fn plan(&self) -> Plan {
        let mut description = Writer(b"subtrees of zeros".to_vec());
        self.factors
            .iter()
            .flat_map(|factor| &factor.order)
            .for_each(|&variable| description.word(variable as u64));
        for Subtree { factor, choices } in &self.list {
            description.word(*factor as u64);
            description.bytes(&Vec::from_iter(choices.iter().map(|&is_zero| u8::from(is_zero))));
        }
        let (units, digest) = (self.list.len() as u64, description.digest());
        Plan { units, digest, batch: (units / BATCHES).max(LEAST_BATCH), variant: Some(0), ..Plan::default() }
    }

    fn batches(&self) -> impl FnMut(Range<u64>) -> Result<Range<u64>, Error> + Send {
        Ok
    }

    fn solve(&self, units: Range<u64>) -> Result<Self::Result, Error> {
        let (mut search, mut found) = (Search::new(self.problem, &self.factors[0]), Vec::new());
        for Subtree { factor, choices } in &self.list[units.start as usize..units.end as usize] {
            let variables = &self.factors[*factor].block.variables;
            let note = |search: &mut Search| {
                if let Some(Leaf { dimension, components }) = search.leaf()? {
                    let degree =
                        self.measure.map(|measure| self.problem.degree(&search.pattern.surviving, measure));
                    let zeros =
                        Zeros::new(variables.iter().map(|&variable| search.pattern.is_zero(variable)));
                    found.push((*factor, zeros, Kind { dimension, components, degree: degree.transpose()? }));
                }
                Ok(ControlFlow::Continue(()))
            };
            if search.start(&self.factors[*factor], choices)? {
                search.walk(usize::MAX, note)?;
            }
        }
        Ok((units, found))
    }

    fn encode(&self, (_, found): &Self::Result, out: &mut Writer) {
        out.word(found.len() as u64);
        for (factor, zeros, Kind { dimension, components, degree }) in found {
            [*factor as u64, *dimension as u64].iter().chain(&zeros.0).for_each(|&word| out.word(word));
            [components].into_iter().chain(degree).for_each(|count| out.integer(count));
        }
    }

    fn decode(&self, units: Range<u64>, bytes: &mut Reader) -> Option<Self::Result> {
        let count = bytes.word()?;
        let family = |_| {
            let (factor, dimension) =
                (usize::try_from(bytes.word()?).ok()?, usize::try_from(bytes.word()?).ok()?);
            let variables =
                Some(self.factors.get(factor)?.block.variables.len()).filter(|&all| dimension <= all)?;
            let zeros = Zeros((0..variables.div_ceil(64)).map(|_| bytes.word()).collect::<Option<_>>()?);
            let components = bytes.integer()?;
            let degree = if self.measure.is_some() { Some(bytes.integer()?) } else { None };
            Some((factor, zeros, Kind { dimension, components, degree }))
        };
        Some((units, (0..count).map(family).collect::<Option<_>>()?))
    }
}
