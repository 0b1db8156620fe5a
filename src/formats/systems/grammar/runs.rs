//! Letters that touch, where no names are declared: `xz` is a product in a textbook, and `ML` is one name in chemistry.
//!
//! The whole input gets one reading. `docs/input.md` has the rules as a table.

use foldhash::{HashMap, HashSet};

use super::{Kind, Parser, Tokens, names};
use crate::formats::source::{Fault, quoted};

/// How the names of an input are to be read. All but the first hold a name that shows it.
pub(crate) enum Runs {
    Whole,
    Products(Sample),
    /// As Singular prints them: `b2c` is b²c.
    ShortMonomials(Sample),
    /// Something speaks for products, and something against.
    Disputed(Sample),
    /// Nothing speaks for either.
    Unclear(Sample),
}

pub(crate) struct Sample {
    pub(crate) name: String,
    start: usize,
}

impl Sample {
    /// The refusal of this name, with the declarations that would settle it.
    pub(crate) fn fault(&self, is_native: bool) -> Fault {
        let (name, factors) = (quoted(&self.name), names::symbols(&self.name).collect::<Vec<_>>());
        let other = match (factors.as_slice(), self.name.find(|c: char| c.is_ascii_digit())) {
            ([_], Some(at)) => {
                format!("the power {}", quoted(&format!("{}^{}", &self.name[..at], &self.name[at..])))
            }
            _ => format!("the product {}", quoted(&factors.join("*"))),
        };
        let remedy =
            if is_native { "list the variables on a `variables:` line" } else { "declare the variables" };
        let cause = format!("{name} may be one variable or {other}; write it that way, or {remedy}");
        Fault::new(self.start..self.start, cause)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Look {
    Product,
    Word,
    Neither,
}

/// What the name of several symbols looks like. `stand_alone` says that each of them is a variable too.
fn look(name: &str, stand_alone: bool) -> Look {
    let symbols: Vec<&str> = names::symbols(name).collect();
    let letters: Vec<char> = symbols.iter().filter_map(|symbol| symbol.chars().next()).collect();
    let is_indexed = |symbol: &&str| symbol.contains(|c: char| c.is_ascii_digit());
    let all = |is_wanted: fn(&char) -> bool| letters.iter().all(is_wanted);
    let (is_lower, is_upper) = (all(|c| c.is_lowercase()), all(|c| c.is_uppercase()));
    let is_spelled =
        symbols.iter().any(|symbol| symbol.chars().take_while(char::is_ascii_alphabetic).count() > 1);
    let has_repeat = symbols.iter().collect::<HashSet<_>>().len() < symbols.len();
    let is_ordered = letters.is_sorted() || all(|c| "wxyzWXYZ".contains(*c));
    let are_neighbours = all(|c| ('a'..='j').contains(c))
        || all(|c| ('r'..='z').contains(c))
        || all(|c| ('T'..='Z').contains(c));
    let has_indices = symbols.iter().all(is_indexed)
        && (is_lower || name.contains('_') || are_neighbours || letters.iter().all(|c| *c == letters[0]));
    if has_indices
        || (!has_repeat && !is_spelled && ((is_ordered && are_neighbours) || (is_lower && stand_alone)))
    {
        Look::Product
    } else if has_repeat
        || is_spelled
        || !(is_lower || (is_upper && is_ordered && !symbols.iter().any(is_indexed)))
        || (is_lower && names::is_word(name.trim_end_matches(|c: char| !c.is_alphabetic())))
    {
        Look::Word
    } else {
        Look::Neither
    }
}

/// How the input writes its products and powers.
#[derive(Default)]
struct Style {
    has_times: bool,
    /// Whether a sign for a product stands between two factors with names.
    has_times_between_names: bool,
    has_space_between_names: bool,
    has_power: bool,
    has_equals: bool,
    /// Where each variable is first written.
    starts: HashMap<usize, usize>,
    /// The variables that share an equation with all their symbols, as in `ab = 3 a b`.
    defined: HashSet<usize>,
}

impl Parser<'_> {
    /// Judges the variables that were found in these tokens.
    pub(crate) fn judge_runs(&self, tokens: &Tokens) -> Runs {
        let variables = &self.scope.variables;
        let stand_alone = |name: &str| names::symbols(name).all(|symbol| variables.contains(symbol));
        let runs: Vec<(usize, Look)> = (variables.iter().enumerate())
            .filter(|(_, name)| !self.scope.is_declared && !names::is_one_symbol(name))
            .map(|(variable, name)| (variable, look(name, stand_alone(name))))
            .collect();
        let power = self.first_short_power().filter(|_| !self.scope.is_declared);
        if power.is_none() && runs.iter().all(|(_, look)| *look == Look::Word) {
            return Runs::Whole;
        }
        let style = self.style(tokens);
        let sample = |variable: usize| Sample {
            name: variables[variable].clone(),
            start: style.starts.get(&variable).copied().unwrap_or(0),
        };
        let is_explicit = style.has_times || style.has_space_between_names;
        let first = |wanted| runs.iter().find(|(_, look)| *look == wanted).map(|(variable, _)| *variable);
        let mut products =
            (runs.iter().filter(|(_, look)| *look == Look::Product).map(|(variable, _)| *variable))
                .filter(|variable| !(is_explicit && style.defined.contains(variable)));
        if style.has_times_between_names {
            let is_stray =
                |&variable: &usize| stand_alone(&variables[variable]) || variables[variable].contains('_');
            return products.find(is_stray).map_or(Runs::Whole, |variable| Runs::Disputed(sample(variable)));
        }
        let product = products.next();
        if let Some(power) =
            power.filter(|_| !style.has_times && !style.has_power && first(Look::Word).is_none())
        {
            let has_plain_letter =
                variables.iter().flat_map(|name| names::symbols(name)).any(|symbol| symbol.len() == 1);
            let is_small = |name: &String| name.split(names::is_letter).all(|digits| digits.len() < 2);
            if has_plain_letter && product.is_some() {
                return Runs::ShortMonomials(sample(power));
            } else if variables.iter().all(is_small)
                && (has_plain_letter || !style.has_equals || product.is_some())
            {
                return Runs::Unclear(sample(power));
            }
        }
        match (product, first(Look::Word), first(Look::Neither)) {
            (Some(variable), None, _) if !style.has_times => Runs::Products(sample(variable)),
            (Some(variable), ..) => Runs::Disputed(sample(variable)),
            (None, None, Some(variable)) if !is_explicit => Runs::Unclear(sample(variable)),
            _ => Runs::Whole,
        }
    }

    /// A variable with a digit, if all the variables could be short monomials. Those have no power 0 or 1.
    fn first_short_power(&self) -> Option<usize> {
        let is_short = |name: &String| {
            let letters: Vec<u8> = name.bytes().filter(|byte| !byte.is_ascii_digit()).collect();
            letters.iter().all(u8::is_ascii_lowercase)
                && letters.iter().collect::<HashSet<_>>().len() == letters.len()
                && name.split(names::is_letter).all(|digits| digits != "1" && !digits.starts_with('0'))
        };
        let variables = &self.scope.variables;
        variables
            .iter()
            .all(is_short)
            .then(|| variables.iter().position(|name| name.contains(char::is_numeric)))?
    }

    fn style(&self, tokens: &Tokens) -> Style {
        let (mut style, mut tokens, variables) = (Style::default(), tokens.clone(), &self.scope.variables);
        let (mut in_equation, mut has_factor) = (HashSet::default(), false);
        loop {
            let variable =
                (tokens.kind() == Kind::Name).then(|| variables.get_index_of(&*tokens.name())).flatten();
            match (tokens.kind(), variable) {
                (_, Some(variable)) => {
                    style.starts.entry(variable).or_insert(tokens.start());
                    style.has_times_between_names |= has_factor && tokens.previous.kind == Kind::Times;
                    style.has_space_between_names |=
                        has_factor && tokens.previous.kind == Kind::Name && !tokens.gap().is_empty();
                    in_equation.insert(variable);
                    has_factor = true;
                }
                (Kind::Times, _) => style.has_times = true,
                (Kind::Power | Kind::Raised, _) => style.has_power = true,
                (Kind::Plus | Kind::Minus, _) => has_factor &= tokens.previous.kind == Kind::Power,
                (Kind::Equals, _) => (style.has_equals, has_factor) = (true, false),
                (Kind::Newline | Kind::Comma | Kind::Semicolon | Kind::End, _) => {
                    let found = std::mem::take(&mut in_equation);
                    let is_here =
                        |symbol: &str| variables.get_index_of(symbol).is_some_and(|at| found.contains(&at));
                    style
                        .defined
                        .extend(found.iter().filter(|&&at| names::symbols(&variables[at]).all(is_here)));
                    has_factor = false;
                }
                _ => {}
            }
            if tokens.advance().kind == Kind::End {
                return style;
            }
        }
    }
}
