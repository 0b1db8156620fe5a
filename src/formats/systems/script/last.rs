//! Makes sure that the system is the program's last ideal, and not an earlier one that happened to be understood.

use super::{Definition, Script};
use crate::formats::source::{Fault, Span, quoted};
use crate::formats::systems::grammar::{Binding, Function, Kind, Shape, Tokens, names, unqualified};

/// Parts of the names of functions that make an ideal, in lower case.
const MAKERS: [&str; 14] = [
    "ideal",
    "eliminat",
    "minor",
    "pfaffian",
    "kernel",
    "preimage",
    "intersect",
    "quotient",
    "saturat",
    "homogeniz",
    "singularlocus",
    "annihilat",
    "toricm",
    "toricg",
];
const SHORT_MAKERS: [&str; 6] = ["ker", "sat", "ann", "elim", "slocus", "homog"];

/// Parts of the names of functions that only tell something about an ideal.
const QUERIES: [&str; 30] = [
    "dim",
    "deg",
    "gb",
    "groebner",
    "basis",
    "std",
    "res",
    "betti",
    "dec",
    "prim",
    "ass",
    "hilb",
    "sol",
    "variet",
    "num",
    "gens",
    "quo",
    "bpd",
    "component",
    "witness",
    "point",
    "radical",
    "regular",
    "syz",
    "jacob",
    "size",
    "mult",
    "genus",
    "length",
    "ring",
];

impl Script<'_> {
    /// Whether a statement that is not evaluated may make a new ideal. In one from which the system was `salvaged`,
    /// the function that made that does not count.
    pub(super) fn may_make_ideal(&self, statement: &Tokens, is_salvaged: bool) -> bool {
        let scope = &self.parser.scope;
        let words = || statement.rest().filter(|token| token.kind() == Kind::Name);
        let called =
            |token: &Tokens| (!scope.knows(token.word())).then(|| unqualified(token.word()).to_lowercase());
        let is_question = |word: &str| word.starts_with("is");
        let is_maker = |token: Tokens| {
            let is_understood =
                is_salvaged && token.dialect.function(token.word()).is_some_and(Function::gives_system);
            let is_quotient_ring =
                token.word().strip_suffix(".quotient").is_some_and(|owner| scope.value(owner).is_none());
            let is_target = token.peek().kind == Kind::Assign;
            called(&token)
                .filter(|word| !(is_understood || is_quotient_ring || is_target || is_question(word)))
                .is_some_and(|word| {
                    MAKERS.iter().any(|part| word.contains(part)) || SHORT_MAKERS.contains(&word.as_str())
                })
        };
        if words().any(is_maker) || self.substitutes_in_list(statement) {
            return true;
        }
        // Without a ring, such a name stands for what a solver returned.
        let is_ideal = |token: &Tokens| {
            !scope.rings.is_empty()
                && scope.value(owner(token.word())).is_some_and(|(_, value)| value.shape == Shape::System)
        };
        let is_operator = |kind| matches!(kind, Kind::Plus | Kind::Times | Kind::Power | Kind::Colon);
        let is_operand = |token: &Tokens| {
            scope.knows(token.word()) && (is_operator(token.peek().kind) || is_operator(token.previous.kind))
        };
        let is_query = |word: String| is_question(&word) || QUERIES.iter().any(|part| word.contains(part));
        let mut after_target = words().skip(1).filter_map(|token| called(&token));
        words().any(|token| is_ideal(&token) && is_operand(&token))
            || (statement.peek().kind == Kind::Assign
                && words().any(|token| is_ideal(&token))
                && !after_target.any(is_query))
    }

    /// Whether a statement names what a substitution makes of a list. Putting a solution in only checks that.
    fn substitutes_in_list(&self, statement: &Tokens) -> bool {
        let scope = &self.parser.scope;
        let shape = |token: &Tokens| scope.value(owner(token.word())).map(|(_, value)| value.shape);
        let is_list = |token: Tokens| {
            shape(&token) == Some(Shape::List)
                && scope.value(owner(token.word())).is_some_and(|(_, list)| list.variables().is_none())
        };
        let is_result = |token: Tokens| {
            shape(&token) == Some(Shape::System)
                || matches!(scope.bindings.get(names::base(token.word())), Some(Binding::Unknown(_)))
        };
        statement.peek().kind == Kind::Assign
            && statement.rest().any(|token| {
                token.word() == "/."
                    || matches!(unqualified(token.word()), "subs" | "substitute" | "eval" | "ReplaceAll")
            })
            && statement.rest().any(is_list)
            && !statement.rest().skip(1).any(is_result)
    }

    /// Refuses the input if a statement from `chosen` on may make an ideal, and was not evaluated.
    pub(super) fn refuse_later_ideal(&self, chosen: &Definition) -> Result<(), Fault> {
        let mut later = self.skipped.iter().rev().take_while(|skipped| skipped.span.end >= chosen.span.end);
        let Some(skipped) = later.find(|skipped| skipped.may_make_ideal) else { return Ok(()) };
        let cause = format!(
            "{}; it may make a new ideal, so remove it if {} is the system",
            skipped.fault.cause,
            self.title(chosen)
        );
        Err(self.with_advice(Fault::unevaluated(skipped.span.clone(), cause), &skipped.span))
    }

    /// Whether the text after `place` uses the name of this definition.
    pub(super) fn is_used_after(&self, definition: &Definition, place: usize) -> bool {
        let text = &self.parser.source.text;
        let tokens = Tokens::new(text, place..text.len(), &self.language.dialect);
        definition.name.as_ref().is_some_and(|name| tokens.rest().any(|token| owner(token.word()) == name))
    }

    /// Adds, to the fault of something in `statement` that is not evaluated, how to make the program list its equations.
    pub(super) fn with_advice(&self, fault: Fault, statement: &Span) -> Fault {
        if !fault.is_unevaluated {
            return fault;
        }
        let tokens = Tokens::new(&self.parser.source.text, statement.clone(), &self.language.dialect);
        let target = tokens
            .rest()
            .take(3)
            .find(|token| token.kind() == Kind::Name && token.peek().kind == Kind::Assign);
        let (name, role) = match target {
            Some(token) => (token.word(), String::new()),
            None => ("J", format!(", with {} for the system,", quoted("J"))),
        };
        let (program, line) = (self.language.dialect.format, self.language.listing.replace('@', name));
        Fault::new(
            fault.span,
            format!("{}. Run this in {program}{role} and pass what it prints:  {line}", fault.cause),
        )
    }
}

/// The `I` of `I.dimension`.
pub(super) fn owner(word: &str) -> &str {
    word.split('.').next().unwrap_or(word)
}
