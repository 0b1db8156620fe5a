//! Maple: a list, a set or an ideal `<f, g>`, alone, named with `:=`, or given to a solver.

use super::grammar::{Constant, Dialect, EXP, Function, SQRT};
use super::script::{self, Blocks, Language, Remainder, Script};
use crate::formats::source::{Fault, Source};
use crate::system::{Format, System};

const LANGUAGE: Language = Language {
    dialect: Dialect {
        block_comment: Some(["(*", "*)"]),
        quotes: &["\""],
        constants: &[(Constant::Pi, &["Pi"]), (Constant::Other, &["Catalan", "infinity"])],
        functions: &[
            SQRT,
            EXP,
            (Function::Identity, &["expand", "simplify", "factor"]),
            (Function::Complex, &["Complex"]),
            (Function::List, &["op", "Vector"]),
            (Function::Matrix, &["Matrix", "matrix"]),
            (Function::Transpose, &["Transpose"]),
            (Function::Determinant, &["Determinant", "det"]),
            (Function::Ideal, &["PolynomialIdeal"]),
            (Function::Solver, &["solve", "fsolve", "Solve", "Basis", "gbasis", "PolynomialSystem"]),
        ],
        ..Dialect::plain(Format::Maple)
    },
    lines_end_statements: false,
    special,
    declarators: &["alias", "macro"],
    harmless: &["restart", "with", "print", "printf", "lprint", "quit", "done"],
    control: &["for", "while", "if", "do"],
    blocks: Blocks::Worded,
    example: "[x*z - y^2, y - x^2]",
    listing: "lprint(`if`(type(@, {list, set}), @, PolynomialIdeals:-Generators(@)));",
};

pub(super) fn parse(source: &Source) -> Result<System, Fault> {
    // Output that was copied from the screen has no terminators.
    script::parse(source, &Language { lines_end_statements: !source.text.contains(';'), ..LANGUAGE })
}

fn special(script: &mut Script) -> Result<Remainder, Fault> {
    let is_foreign = |word| matches!(word, "mod" | "imaginaryunit" | "proc" | "union" | "minus");
    match script.parser.tokens.rest().find(|token| is_foreign(token.word())) {
        Some(token) => Err(Fault::new(
            token.span(),
            format!("`{}` is not evaluated; write out the equations in one list", token.word()),
        )),
        None => Ok(Remainder::Evaluate),
    }
}
