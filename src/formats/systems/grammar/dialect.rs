//! The points on which the formats that write polynomials differ.

use crate::system::Format;

/// A format's spelling of expressions. What only one format has is keyed on `format`.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    pub(crate) format: Format,
    pub(crate) line_comments: &'static [&'static str],
    pub(crate) block_comment: Option<[&'static str; 2]>,
    /// What opens and closes a string, the longer ones first.
    pub(crate) quotes: &'static [&'static str],
    /// Whether `=` gives a name to a value, so that an equation needs `==`.
    pub(crate) equals_assigns: bool,
    /// Whether the text may come from a paper: LaTeX is read, and declared names may be run together.
    pub(crate) is_typeset: bool,
    pub(crate) labels: Labels,
    /// Whether `X12X23` is two names.
    pub(crate) has_one_letter_names: bool,
    /// Whether `3x2y` is one token, for 3*x^2*y.
    pub(crate) has_short_monomials: bool,
    /// Whether an undeclared `xz` is a product.
    pub(crate) splits_runs: bool,
    /// The names of the imaginary unit.
    pub(crate) imaginary: &'static [&'static str],
    /// The names of other constants, which must not pass for variables.
    pub(crate) constants: &'static [(Constant, &'static [&'static str])],
    pub(crate) tower: Tower,
    pub(crate) functions: &'static [(Function, &'static [&'static str])],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Constant {
    Pi,
    E,
    /// One that has no exact value here.
    Other,
}

/// Which superscripts are part of a name, and not powers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Labels {
    None,
    /// `X^{(1)}`.
    Bracketed,
    /// `X^1` too.
    All,
}

/// The meaning of a^b^c.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tower {
    Refused,
    /// (a^b)^c.
    Left,
    /// a^(b^c).
    Right,
}

/// What a function does with its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Function {
    /// Returns its polynomial, perhaps in another form.
    Identity,
    /// a / b.
    Ratio,
    /// a + b i.
    Complex,
    SquareRoot,
    CubeRoot,
    Exponential,
    /// The variable with this name and these indices.
    Subscript,
    /// a = b.
    Equation,
    /// All of them in one list.
    List,
    /// A matrix from its rows, or from its sizes and its entries.
    Matrix,
    Transpose,
    /// Of the variables of a ring, column by column.
    GenericMatrix,
    GenericSymmetricMatrix,
    Minors,
    Determinant,
    /// Of the columns of an integer matrix.
    ToricIdeal,
    /// The binomials of the rows of an integer matrix.
    LatticeIdeal,
    /// Between two rings, with the images of the variables. In Macaulay2 it may be a matrix too.
    Map,
    Kernel,
    /// All of them, as a system.
    Ideal,
    /// The first, saturated by the second.
    Saturation,
    /// The first is a system, and the next ones may be its variables.
    Solver,
}

impl Function {
    pub(crate) fn gives_polynomial(self) -> bool {
        self.is_elementary()
            || matches!(
                self,
                Self::Identity | Self::Ratio | Self::Complex | Self::Subscript | Self::Determinant
            )
    }

    pub(crate) fn gives_system(self) -> bool {
        matches!(
            self,
            Self::Ideal | Self::Solver | Self::Minors | Self::ToricIdeal | Self::LatticeIdeal | Self::Kernel
        )
    }

    /// Whether its arguments are rings, sizes and matrices.
    pub(crate) fn is_construction(self) -> bool {
        use Function::*;
        matches!(
            self,
            Matrix
                | Transpose
                | GenericMatrix
                | GenericSymmetricMatrix
                | Minors
                | Determinant
                | ToricIdeal
                | LatticeIdeal
                | Map
                | Kernel
        )
    }

    pub(crate) fn is_elementary(self) -> bool {
        matches!(self, Self::SquareRoot | Self::CubeRoot | Self::Exponential)
    }
}

/// As most formats spell them.
pub(crate) const SQRT: (Function, &[&str]) = (Function::SquareRoot, &["sqrt", "Sqrt"]);
pub(crate) const EXP: (Function, &[&str]) = (Function::Exponential, &["exp", "Exp"]);

impl Dialect {
    /// What the formats have in common.
    pub(crate) const fn plain(format: Format) -> Self {
        Self {
            format,
            line_comments: &["#"],
            block_comment: None,
            quotes: &[],
            equals_assigns: false,
            is_typeset: false,
            labels: Labels::None,
            has_one_letter_names: false,
            has_short_monomials: false,
            splits_runs: false,
            imaginary: &["I"],
            constants: &[],
            tower: Tower::Refused,
            functions: &[],
        }
    }

    pub(crate) const NATIVE: Self = Self {
        labels: Labels::Bracketed,
        is_typeset: true,
        constants: &[(Constant::Pi, &["pi", "Pi", "π"])],
        functions: &[SQRT, EXP, (Function::CubeRoot, &["cbrt"])],
        ..Self::plain(Format::Native)
    };

    pub(crate) fn function(&self, name: &str) -> Option<Function> {
        let name = unqualified(name);
        self.functions.iter().find(|(_, names)| names.contains(&name)).map(|(function, _)| *function)
    }
}

/// A name without its package, as in `sympy.solve` or `Groebner:-Basis`.
pub(crate) fn unqualified(name: &str) -> &str {
    let name = name.rsplit('.').next().unwrap_or(name);
    name.rsplit(":-").next().unwrap_or(name)
}
