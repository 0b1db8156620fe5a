//! Mathematica: a list of polynomials or equations, alone, named, or given to a solver.

use super::grammar::{Constant, Dialect, EXP, Function, SQRT, Tower};
use super::script::{self, Blocks, Language, Remainder, Script};
use crate::formats::source::{Fault, Source};
use crate::system::{Format, System};

const LANGUAGE: Language = Language {
    dialect: Dialect {
        block_comment: Some(["(*", "*)"]),
        quotes: &["\""],
        equals_assigns: true,
        imaginary: &["I", "ⅈ"],
        constants: &[
            (Constant::Pi, &["Pi", "π"]),
            (Constant::E, &["E", "ⅇ"]),
            (
                Constant::Other,
                &[
                    "Degree",
                    "GoldenRatio",
                    "EulerGamma",
                    "Catalan",
                    "Infinity",
                    "ComplexInfinity",
                    "Indeterminate",
                    "Null",
                ],
            ),
        ],
        tower: Tower::Right,
        functions: &[
            SQRT,
            EXP,
            (Function::CubeRoot, &["CubeRoot"]),
            (Function::Identity, &["Expand", "Simplify", "Factor"]),
            (Function::Ratio, &["Rational"]),
            (Function::Complex, &["Complex"]),
            (Function::Subscript, &["Subscript"]),
            (Function::Equation, &["Equal"]),
            (Function::Transpose, &["Transpose"]),
            (Function::Minors, &["Minors"]),
            (Function::Determinant, &["Det"]),
            (Function::List, &["List", "Join", "Flatten", "Thread", "And", "Append", "Prepend"]),
            (
                Function::Solver,
                &[
                    "Solve",
                    "NSolve",
                    "Reduce",
                    "SolveValues",
                    "NSolveValues",
                    "GroebnerBasis",
                    "FindInstance",
                ],
            ),
        ],
        ..Dialect::plain(Format::Mathematica)
    },
    lines_end_statements: true,
    special,
    declarators: &[],
    harmless: &["ClearAll", "Clear", "Remove", "Needs", "Print", "Quit", "Exit", "SetDirectory"],
    control: &["Do", "For", "While", "If"],
    blocks: Blocks::Bracketed,
    example: "{x*z == y^2, y == x^2}",
    listing: "Print[InputForm[@]]",
};

pub(super) fn parse(source: &Source) -> Result<System, Fault> {
    script::parse(source, &LANGUAGE)
}

fn special(script: &mut Script) -> Result<Remainder, Fault> {
    let tokens = &script.parser.tokens;
    let scope = &script.parser.scope;
    match tokens.word() {
        "Notebook" => Err(Fault::new(
            tokens.span(),
            "a notebook is not read; copy the equations as plain text, in InputForm",
        )),
        "Clear" | "ClearAll" | "Remove" if !scope.values.is_empty() => {
            Err(Fault::new(tokens.span(), "this may undo a definition above it, and is not run"))
        }
        _ => Ok(Remainder::Evaluate),
    }
}
