//! The rings of a program, and the declaration of variables.

use super::{Remainder, Script, Skipped};
use crate::formats::limits::admit_implied;
use crate::formats::source::{Fault, Span};
use crate::formats::systems::grammar::{Binding, Entry, Kind, Shape, Value, expand};
use crate::system::polynomial::Term;

const FOREIGN_RING: &str = "this is in a quotient, or in another ring that is not read";

impl Script<'_> {
    /// Reads what only this language has. After a system, a ring that is not read ends the evaluation.
    pub(super) fn special(&mut self, statement: &Span) -> Result<Remainder, Fault> {
        let tokens = &mut self.parser.tokens;
        if matches!(tokens.word(), "use" | "setring") && tokens.peek().kind != Kind::Assign {
            let scope = &mut self.parser.scope;
            if let Some(ring) = tokens.rest().find_map(|token| match scope.bindings.get(token.word()) {
                Some(Binding::Ring(ring)) => *ring,
                _ => None,
            }) {
                scope.current_ring = Some(ring);
                return Ok(Remainder::Done);
            }
        }
        let (rings, tokens) = (self.parser.scope.rings.len(), self.parser.tokens.clone());
        match (self.language.special)(self) {
            Err(_) if self.parser.scope.rings.len() > rings && self.has_polynomials() => {
                self.parser.scope.rings.truncate(rings);
                self.parser.scope.current_ring = None;
                // A call with a ring among its arguments is no declaration.
                let is_call = tokens.rest().any(|token| token.word() == "(");
                self.halt_at(statement.clone(), is_call && self.may_make_ideal(&tokens, false));
                Ok(Remainder::Done)
            }
            outcome => outcome,
        }
    }

    fn has_polynomials(&self) -> bool {
        let mut entries =
            self.definitions.iter().flat_map(|root| &self.parser.scope.values[root.place].entries);
        entries.any(|entry| !expand::is_constant(&entry.terms))
    }

    fn halt_at(&mut self, span: Span, may_make_ideal: bool) {
        self.halt = Some(FOREIGN_RING);
        self.skipped.push(Skipped {
            span: span.clone(),
            fault: Fault::new(span, FOREIGN_RING),
            may_make_ideal,
        });
    }

    /// Starts the declaration of a ring. Returns whether it is read, which it is not after polynomials in no ring.
    pub(crate) fn begin_ring(&mut self) -> bool {
        let is_read = !(self.parser.scope.rings.is_empty() && self.has_polynomials());
        if is_read {
            self.parser.scope.begin_ring();
        } else {
            self.halt_at(self.parser.tokens.start()..self.parser.tokens.text.len(), false);
        }
        is_read
    }

    /// Those of the ring that is being declared.
    pub(crate) fn ring_variables(&self) -> Vec<usize> {
        self.parser.scope.rings.last().into_iter().flatten().copied().collect()
    }

    /// Gives a name to the ring that was declared last, unless that is the name of a variable.
    pub(crate) fn name_ring(&mut self, name: &str) {
        if !self.parser.scope.variables.contains(name) {
            self.bind(name, Binding::Ring(self.parser.scope.current_ring));
        }
    }

    /// Declares `stem[i,j]` for all indices in the ranges, the first changing fastest, and calls their list `stem`.
    pub(crate) fn declare_array(
        &mut self,
        stem: &str,
        ranges: &[[i64; 2]],
        shape: Shape,
        span: &Span,
    ) -> Result<(), Fault> {
        let reversed: Vec<[i64; 2]> = ranges.iter().rev().copied().collect();
        let mut array = Vec::new();
        for mut indices in self.index_box(&reversed, stem.len(), span)? {
            indices.reverse();
            let (scope, name) = (&mut self.parser.scope, format!("{stem}[{}]", with_commas(&indices)));
            array.push(if scope.rings.is_empty() {
                scope.variable(&name, span)
            } else {
                scope.declare(&name, span)
            }?);
        }
        self.name_variables(stem, shape, &array, span)
    }

    /// Gives each target one of the variables, which need not be called the same.
    pub(crate) fn name_each(
        &mut self,
        targets: &[String],
        variables: &[usize],
        span: &Span,
    ) -> Result<(), Fault> {
        if targets.len() != variables.len() {
            return Err(Fault::new(
                span.clone(),
                format!("these are {} symbols, for {} names", variables.len(), targets.len()),
            ));
        }
        for (target, &variable) in targets.iter().zip(variables) {
            self.parser.scope.bindings.remove(target);
            if *target != self.parser.scope.variables[variable] {
                self.name_variables(target, Shape::Single, &[variable], span)?;
            }
        }
        Ok(())
    }

    pub(crate) fn bind(&mut self, name: &str, binding: Binding) {
        self.parser.scope.bindings.insert(name.to_owned(), binding);
    }

    /// Gives a name to one variable, or to a list of them.
    pub(crate) fn name_variables(
        &mut self,
        name: &str,
        shape: Shape,
        variables: &[usize],
        span: &Span,
    ) -> Result<(), Fault> {
        self.parser.expander.spend(24 * variables.len()).map_err(|cause| Fault::new(span.clone(), cause))?;
        let entry = |&variable: &usize| Entry { terms: vec![Term::variable(variable)], span: span.clone() };
        self.parser.scope.store(Some(name), Value { shape, entries: variables.iter().map(entry).collect() });
        Ok(())
    }

    /// Every choice of one index from each inclusive range, the last changing fastest. Each is to make a name
    /// of about `name_length` bytes.
    pub(crate) fn index_box(
        &mut self,
        ranges: &[[i64; 2]],
        name_length: usize,
        span: &Span,
    ) -> Result<Vec<Vec<i64>>, Fault> {
        let fault = |cause: String| Fault::new(span.clone(), cause);
        if ranges.iter().any(|[first, last]| first > last) {
            return Err(fault("this range is empty, or runs backwards".into()));
        }
        let count = ranges
            .iter()
            .fold(1usize, |count, [first, last]| count.saturating_mul((last - first + 1) as usize));
        let parser = &mut self.parser;
        admit_implied(
            count.saturating_add(parser.scope.variables.len()),
            "variables",
            parser.source.text.len(),
        )
        .map_err(fault)?;
        parser.expander.spend(count * (2 * ranges.len() + name_length / 8)).map_err(fault)?;
        let indices = |mut number: i64| {
            let mut indices = vec![0; ranges.len()];
            for (index, [first, last]) in indices.iter_mut().zip(ranges).rev() {
                (*index, number) = (first + number % (last - first + 1), number / (last - first + 1));
            }
            indices
        };
        Ok((0..count as i64).map(indices).collect())
    }
}

/// Indices with commas between.
pub(crate) fn with_commas(indices: &[i64]) -> String {
    indices.iter().map(i64::to_string).collect::<Vec<_>>().join(",")
}

/// The fault of a ring whose coefficients are not complex numbers.
pub(crate) fn foreign_field(span: Span, remedy: &str) -> Fault {
    let cause = format!(
        "the answers are over the complex numbers, and can differ in positive characteristic or over another field; \
         write {remedy} here if that is what you mean"
    );
    Fault::new(span, cause)
}
