//! The families of each factor, kept in little room, and those of the product, counted or listed from them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use dashu_int::IBig;
use indexmap::IndexSet;
use smallvec::SmallVec;

/// A bit for each variable of a factor, from the highest bit of the first word on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Zeros(pub(super) SmallVec<[u64; 2]>);

impl Zeros {
    pub(super) fn new(is_zero: impl ExactSizeIterator<Item = bool>) -> Self {
        let mut words = SmallVec::from_elem(0, is_zero.len().div_ceil(64));
        is_zero
            .enumerate()
            .for_each(|(place, is_zero)| words[place / 64] |= u64::from(is_zero) << (63 - place % 64));
        Self(words)
    }

    fn has(&self, place: usize) -> bool {
        self.0[place / 64] >> (63 - place % 64) & 1 == 1
    }

    fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }
}

/// All that is known of a family but its zeros.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Kind {
    pub(super) dimension: usize,
    pub(super) components: IBig,
    pub(super) degree: Option<IBig>,
}

impl Kind {
    /// That of a product.
    fn times(mut self, other: &Self) -> Self {
        self.dimension += other.dimension;
        self.components *= &other.components;
        self.degree = self.degree.zip(other.degree.as_ref()).map(|(own, other)| own * other);
        self
    }

    fn point() -> Self {
        Self { dimension: 0, components: IBig::ONE, degree: Some(IBig::ONE) }
    }
}

/// Those of one factor.
#[derive(Clone, Debug)]
pub(super) struct Families {
    pub(super) variables: Vec<usize>,
    kinds: IndexSet<Kind>,
    /// Each with the index of its kind.
    list: Vec<(Zeros, usize)>,
    /// The part of the list that has each dimension, largest first.
    runs: Vec<(usize, Range<usize>)>,
}

impl Families {
    pub(super) fn new(variables: &[usize]) -> Self {
        Self { variables: variables.to_vec(), kinds: IndexSet::new(), list: Vec::new(), runs: Vec::new() }
    }

    pub(super) fn push(&mut self, zeros: Zeros, kind: Kind) {
        self.list.push((zeros, self.kinds.insert_full(kind).0));
    }

    pub(super) fn len(&self) -> usize {
        self.list.len()
    }

    /// By falling dimension, then by the number of zeros, and then in the dictionary order of the zeros.
    pub(super) fn sort(&mut self) {
        let dimension = |(_, kind): &(Zeros, usize)| self.kinds[*kind].dimension;
        let key = |family: &(Zeros, usize)| (Reverse(dimension(family)), family.0.count());
        self.list.sort_unstable_by(|a, b| key(a).cmp(&key(b)).then_with(|| b.0.cmp(&a.0)));
        let mut end = 0;
        let run = |run: &[(Zeros, usize)]| {
            end += run.len();
            (dimension(&run[0]), end - run.len()..end)
        };
        self.runs = self.list.chunk_by(|a, b| dimension(a) == dimension(b)).map(run).collect();
    }

    /// How far the dimension of each run lies below the largest.
    fn drops(&self) -> impl Iterator<Item = (usize, &Range<usize>)> {
        self.runs.iter().map(|(dimension, run)| (self.runs[0].0 - dimension, run))
    }
}

/// The number of components of the product for each dimension and degree, largest first.
pub(super) fn table(factors: &[Families]) -> Vec<Kind> {
    let collected = |kinds: &mut dyn Iterator<Item = Kind>| {
        let mut counts: BTreeMap<_, IBig> = BTreeMap::new();
        kinds.for_each(|kind| *counts.entry((kind.dimension, kind.degree)).or_default() += kind.components);
        Vec::from_iter(counts.into_iter().rev().map(|((dimension, degree), components)| Kind {
            dimension,
            components,
            degree,
        }))
    };
    factors.iter().fold(vec![Kind::point()], |rows, factor| {
        let own = collected(&mut factor.list.iter().map(|(_, kind)| factor.kinds[*kind].clone()));
        collected(&mut rows.iter().flat_map(|row| own.iter().map(|kind| row.clone().times(kind))))
    })
}

/// Lists the families of a product by falling dimension, and within one dimension in the dictionary order of the
/// families of the factors.
pub(super) struct Products<'a> {
    /// The zeros and the kind of all factors together that have a single family.
    fixed: (Vec<usize>, Kind),
    /// The other factors.
    factors: Vec<&'a Families>,
    /// For the factors from each on, and for each drop in dimension: whether some choice of families has it.
    is_reached: Vec<Vec<bool>>,
    /// The drop of the present product, and its family of each factor; `None` after the last.
    next: Option<(usize, Vec<usize>)>,
}

impl<'a> Products<'a> {
    pub(super) fn new(all: &'a [Families]) -> Self {
        let (single, factors): (Vec<_>, Vec<_>) = all.iter().partition(|factor| factor.len() == 1);
        let mut is_reached = vec![vec![true]];
        for factor in factors.iter().rev() {
            let later = is_reached.last().expect("it starts with one");
            let mut own = vec![false; later.len() + factor.drops().last().map_or(0, |(drop, _)| drop)];
            for (drop, _) in factor.drops() {
                own[drop..].iter_mut().zip(later).for_each(|(own, later)| *own |= later);
            }
            is_reached.push(own);
        }
        is_reached.reverse();
        let fixed = with_families((Vec::new(), Kind::point()), single.into_iter().zip(std::iter::repeat(0)));
        let mut products = Self { fixed, factors, is_reached, next: None };
        products.next = products.first_from(0);
        products
    }

    /// The first product that has this drop, or else the next drop that occurs.
    fn first_from(&self, drop: usize) -> Option<(usize, Vec<usize>)> {
        let drop = (drop..self.is_reached[0].len()).find(|&drop| self.is_reached[0][drop])?;
        Some((drop, self.completed(Vec::new(), drop)))
    }

    /// The first family of a factor from number `first` on after which the later factors can make up the `drop`, and what
    /// is left for them.
    fn fitting(&self, factor: usize, first: usize, drop: usize) -> Option<(usize, usize)> {
        self.factors[factor].drops().filter(|(_, run)| first < run.end).find_map(|(own, run)| {
            let rest =
                drop.checked_sub(own).filter(|&rest| self.is_reached[factor + 1].get(rest) == Some(&true))?;
            Some((run.start.max(first), rest))
        })
    }

    fn completed(&self, mut choices: Vec<usize>, mut drop: usize) -> Vec<usize> {
        for factor in choices.len()..self.factors.len() {
            let (family, rest) = self.fitting(factor, 0, drop).expect("the drop is reached");
            choices.push(family);
            drop = rest;
        }
        choices
    }

    fn successor(&self, drop: usize, mut choices: Vec<usize>) -> Option<(usize, Vec<usize>)> {
        let mut tail = 0;
        while let Some(family) = choices.pop() {
            let factor = self.factors[choices.len()];
            tail += factor.runs[0].0 - factor.kinds[factor.list[family].1].dimension;
            if let Some((family, rest)) = self.fitting(choices.len(), family + 1, tail) {
                choices.push(family);
                return Some((drop, self.completed(choices, rest)));
            }
        }
        self.first_from(drop + 1)
    }
}

impl Iterator for Products<'_> {
    type Item = (Vec<usize>, Kind);

    fn next(&mut self) -> Option<Self::Item> {
        let (drop, choices) = self.next.take()?;
        let product =
            with_families(self.fixed.clone(), self.factors.iter().copied().zip(choices.iter().copied()));
        self.next = self.successor(drop, choices);
        Some(product)
    }
}

/// Multiplies a family by one of each of some other factors.
fn with_families<'a>(
    (mut zeros, mut kind): (Vec<usize>, Kind),
    families: impl Iterator<Item = (&'a Families, usize)>,
) -> (Vec<usize>, Kind) {
    for (factor, family) in families {
        let (bits, own) = &factor.list[family];
        zeros.extend(
            (0..factor.variables.len()).filter(|&place| bits.has(place)).map(|place| factor.variables[place]),
        );
        kind = kind.times(&factor.kinds[*own]);
    }
    zeros.sort_unstable();
    (zeros, kind)
}
