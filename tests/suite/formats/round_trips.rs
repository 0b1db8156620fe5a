//! Systems that are printed, by these tests or by `export`, and read back.

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use torwit::{ExportFormat, Format, Options, System, WitnessFile};

use super::{checked, outline, read, read_as};
use crate::checks::variety;

const VARIABLES: usize = 4;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() }
}

/// (re + im i) / denominator times a monomial.
#[derive(Clone, Debug)]
struct Term {
    re: i32,
    im: i32,
    denominator: u32,
    exponents: [i32; VARIABLES],
}

/// How a program prints. In a pattern, `@` stands for what is filled in.
struct Printer {
    format: Format,
    /// The patterns of a variable's name, and of its native spelling.
    names: [&'static str; 2],
    times: &'static str,
    power: &'static str,
    unit: &'static str,
    over: &'static str,
    /// What stands between the two terms: a minus sign, or an equals sign.
    minus: &'static str,
    separator: &'static str,
    /// With `$` for the list of variables and `#` for the number of equations.
    file: &'static str,
}

const NATIVE: Printer = Printer {
    format: Format::Native,
    names: ["x@", "x@"],
    times: "*",
    power: "^(@)",
    unit: "I",
    over: "/",
    minus: " - ",
    separator: ",\n",
    file: "variables: $\n@",
};

const PRINTERS: [Printer; 12] = [
    Printer { names: ["α_@", "α_@"], times: " ", power: "^{@}", minus: " = ", separator: "\n", ..NATIVE },
    Printer {
        format: Format::Phcpack,
        power: "**@",
        unit: "i",
        separator: ";\n",
        file: "# 4\n0*(x1+x2+x3+x4) + @;",
        ..NATIVE
    },
    Printer {
        format: Format::Bertini,
        separator: ";\nf% = ",
        file: "INPUT\nvariable_group $;\nfunction &;\nf0 = @;\nEND;",
        ..NATIVE
    },
    Printer {
        format: Format::Macaulay2,
        names: ["y_(1,@)", "y_(1,@)"],
        unit: "ii",
        file: "R = CC[y_(1,1)..y_(1,4)]\nI = ideal(@)",
        ..NATIVE
    },
    Printer {
        format: Format::Singular,
        names: ["x(@)(0)", "x[@][0]"],
        unit: "j",
        file: "ring r = (complex,9,j), (x(1..4)(0)), dp;\nideal I = @;",
        ..NATIVE
    },
    Printer {
        format: Format::Mathematica,
        names: ["Subscript[x, @]", "x_@"],
        times: " ",
        minus: " == ",
        file: "Solve[{@}, {$}]",
        ..NATIVE
    },
    Printer {
        format: Format::Mathematica,
        names: ["p[@, 0]", "p[@,0]"],
        minus: " == ",
        separator: " &&\n",
        file: "NSolve[@, {$}];",
        ..NATIVE
    },
    Printer {
        format: Format::Maple,
        names: ["x[@]", "x[@]"],
        minus: " = ",
        file: "sys := {@}:\nsolve(sys, [$]);",
        ..NATIVE
    },
    Printer {
        format: Format::Python,
        power: "**@",
        unit: "1j",
        file: "$ = symbols('x1:5')\nF = [@]",
        ..NATIVE
    },
    Printer {
        format: Format::Python,
        unit: "sp.I",
        minus: " == ",
        file: "import sympy as sp\nsp.var('$')\nsp.solve([@], $)",
        ..NATIVE
    },
    Printer {
        format: Format::Julia,
        names: ["x[@]", "x[@]"],
        power: "^@",
        unit: "im",
        over: "//",
        file: "@var x[1:4]\nF = System([@])",
        ..NATIVE
    },
    Printer {
        format: Format::Json,
        separator: "\", \"",
        file: "{\"variables\": [\"x1\", \"x2\", \"x3\", \"x4\"], \"equations\": [\"@\"]}",
        ..NATIVE
    },
];

impl Printer {
    fn name(&self, index: usize) -> String {
        self.names[0].replace('@', &(index + 1).to_string())
    }

    fn term(&self, Term { re, im, denominator, exponents }: &Term) -> String {
        let Self { times, unit, over, .. } = self;
        let power = |(index, exponent): (usize, &i32)| {
            format!("{times}{}{}", self.name(index), self.power.replace('@', &exponent.to_string()))
        };
        let monomial: String =
            exponents.iter().enumerate().filter(|(_, exponent)| **exponent != 0).map(power).collect();
        format!("({re}{over}{denominator} + ({im}{over}{denominator})*{unit}){monomial}")
    }

    fn file(&self, equations: &[[Term; 2]]) -> String {
        let mut list = String::new();
        for (index, [left, right]) in equations.iter().enumerate() {
            let separator =
                if index == 0 { String::new() } else { self.separator.replace('%', &index.to_string()) };
            list += &[separator, self.term(left), self.minus.into(), self.term(right)].concat();
        }
        let names: Vec<String> = (0..VARIABLES).map(|index| self.name(index)).collect();
        let functions: Vec<String> = (0..equations.len()).map(|index| format!("f{index}")).collect();
        let (before, after) = self.file.rsplit_once('@').unwrap();
        let fill = |part: &str| {
            part.replace('$', &names.join(", "))
                .replace('#', &equations.len().to_string())
                .replace('&', &functions.join(", "))
        };
        [fill(before), list, fill(after)].concat()
    }
}

fn systems() -> impl Strategy<Value = Vec<[Term; 2]>> {
    let term = (1..99, -3..=3, 1u32..9, prop::array::uniform4(-2..=3))
        .prop_map(|(re, im, denominator, exponents)| Term { re, im, denominator, exponents });
    prop::collection::vec([term.clone(), term], 1..5)
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_printed_system_reads_back_in_every_dialect(equations in systems()) {
        for printer in &PRINTERS {
            let native = Printer { names: [printer.names[1]; 2], ..NATIVE };
            let (text, expected) = (printer.file(&equations), read_as(Format::Native, &native.file(&equations)));
            let system = read("printed", &text);
            prop_assert_eq!((system.format(), outline(&system)), (Some(printer.format), outline(&expected)), "{}", text);
        }
    }

    #[test]
    fn short_monomials_read_back(terms in [(1..20, 1..5, [0..12, 0..3, 1..12]), (1..20, 1..5, [0..12, 0..3, 1..12])]) {
        let short = terms.map(|(p, q, [a, b, c])| format!("{p}/{q}x{a}y{b}e{c}").replace("x0", "").replace("y1", "y"));
        let long = terms.map(|(p, q, [a, b, c])| format!("{p}/{q}*x^{a}*y^{b}*e^{c}"));
        let system = read("short", format!("ring r = 0, (x,y,e), dp; ideal I = {};", short.join("-")));
        prop_assert_eq!(outline(&system), outline(&read("long", format!("variables: x y e\n{}", long.join("-")))));
    }

    #[test]
    fn a_printed_matrix_reads_back(rows in prop::collection::vec(prop::array::uniform4(-3i64..=3), 1..4)) {
        let side = |row: &[i64; 4], sign: i64| (0..4).map(|at| format!("*x{}^{}", at + 1, (sign * row[at]).max(0))).collect::<String>();
        let native: String = rows.iter().map(|row| format!("1{} = 1{}\n", side(row, 1), side(row, -1))).collect();
        let expected = outline(&read("native", format!("variables: x1 x2 x3 x4\n{native}")));
        let (count, entries) = (rows.len(), format!("{rows:?}").replace(['[', ']', ','], ""));
        for (name, text) in [
            ("a.lat", format!("{count} 4\n{entries}")),
            ("a.in", format!("{count}\n4\n{entries}\nlattice_ideal")),
            ("a.in", format!("amb_space auto lattice_ideal {rows:?}")),
            ("a", format!("{{\"exponents\": {rows:?}}}")),
        ] {
            prop_assert_eq!(&outline(&read(name, text)), &expected);
        }
    }

    #[test]
    fn a_printed_superpotential_reads_back(m in 1usize..4, k in 2usize..4, times in "( |·|\\\\,|)") {
        let space = torwit::MasterSpace::new(m, k).unwrap();
        let pasted = format!("variables: {}\nW = {} .", space.variables().join(" "), space.superpotential().replace('*', &times));
        prop_assert_eq!(outline(&read_as(Format::Superpotential, &pasted)), outline(&space.system()));
    }

    /// `checked` reads the native text of whatever is accepted, so no name may be lost or run into another.
    #[test]
    fn any_names_survive_as_native_text(
        names in prop::collection::vec(r"(x|I|_|\\alpha|\\\[Beta\])(_|1|'|₁|₋₂|\(1\)|\[-1\]|_\{1\}|_\(1,2\)|\^\{\(1\)\}){0,2}", 3)
    ) {
        let (list, polynomial) = (names.join(", "), format!("{}*{} - {}", names[0], names[1], names[2]));
        let declared = [format!("var('{list}'); [1j]"), format!("{{\"variables\": {names:?}, \"exponents\": [[1, 2, 3]], \"rhs\": [[0, 1]]}}")];
        for text in declared.iter().chain([&polynomial]) {
            for format in PRINTERS.iter().map(|printer| printer.format).chain([Format::Superpotential]) {
                if let Ok(system) = System::from_reader_as(text.as_bytes(), "names", format) {
                    checked(Ok(system));
                }
            }
        }
    }
}

#[test]
fn what_export_writes_reads_back_as_the_same_system() {
    let (options, folder) = (Options::new(), tempfile::tempdir().unwrap());
    for text in [
        "variables: x, y, z\nx*z - y^2; y - x^2",
        "variables: x, y, z\nx*z - y^2; y - x^2; z - x*y; z - x^3",
        "variables: e1, zz1, p[1,2], α, unused\ne1^2*zz1 - (3/4 + 2*I)*p[1,2]^2; α - 0.125*I*e1",
        "variables: x, y\nx^2 - 2; y^2 - x; y^4 - 2",
    ] {
        let (variety, mut witness) = (variety(text), Vec::new());
        torwit::write_witness(&variety, &options, &mut witness).unwrap();
        let file = WitnessFile::from_reader(witness.as_slice(), "witness").unwrap();
        for (format, name, inside) in [
            (ExportFormat::Phc, "w.phc", None),
            (ExportFormat::Macaulay2, "w.m2", None),
            (ExportFormat::Julia, "w.jl", None),
            (ExportFormat::Bertini, "bertini", Some("input")),
        ] {
            let path = folder.path().join(name);
            let names = torwit::export(&file, format, &options, &path).unwrap().variables;
            let written = fs::read(inside.map_or(path.clone(), |inside| path.join(inside))).unwrap();
            for system in [read(name, &written), read("unnamed", &written)] {
                assert_eq!(system.variables(), names, "{name}");
                // A variable may be renamed, so the equations are compared with numbers in place of the names.
                assert_eq!(numbered(&system), numbered(variety.system()), "{name}");
            }
        }
    }
}

/// The equations in sorted order, with the variables called by their places.
fn numbered(system: &System) -> Vec<String> {
    let factor = |factor: &str| {
        let (name, power) = factor.split_once('^').unwrap_or((factor, ""));
        system
            .variables()
            .iter()
            .position(|known| known == name)
            .map_or(factor.to_owned(), |place| format!("#{place}^{power}"))
    };
    let equation = |text: String| text.split([' ', '*']).map(factor).collect::<Vec<_>>().join(" ");
    let mut equations: Vec<String> = system.equations().map(equation).collect();
    equations.sort();
    equations
}
