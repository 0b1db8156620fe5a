//! Random systems, printed in the styles of books, screens and tables, and read back.

use proptest::prelude::*;
use torwit::Format;

use super::round_trips::seeded;
use super::{answer, outline, read, read_as};

/// A coefficient, and the powers of four variables.
type Term = (u32, [u32; 4]);

const LETTERS: [&str; 4] = ["x", "y", "z", "w"];

/// `power` writes a variable, given by its number, to a power above 0.
fn listed(
    system: &[[Term; 2]],
    times: &str,
    separator: &str,
    power: impl Fn(usize, u32) -> String,
) -> String {
    let term = |(coefficient, powers): &Term| {
        let factors = (0..4).filter(|&at| powers[at] > 0).map(|at| power(at, powers[at]));
        [coefficient.to_string()].into_iter().chain(factors).collect::<Vec<_>>().join(times)
    };
    system
        .iter()
        .map(|[left, right]| format!("{} - {}", term(left), term(right)))
        .collect::<Vec<_>>()
        .join(separator)
}

fn raised(name: impl AsRef<str>, marks: [&str; 2], power: u32) -> String {
    if power == 1 {
        name.as_ref().to_owned()
    } else {
        format!("{}{}{power}{}", name.as_ref(), marks[0], marks[1])
    }
}

/// As Macaulay2 prints `x_1^2`: with the exponent above the line, and the index below.
fn on_screen(flat: &str) -> String {
    let (mut rows, mut characters) = ([String::new(), String::new(), String::new()], flat.chars().peekable());
    while let Some(character) = characters.next() {
        let cells = match character {
            '_' => {
                let index = characters.next().unwrap();
                [characters.next_if_eq(&'^').and_then(|_| characters.next()).unwrap_or(' '), ' ', index]
            }
            _ => [' ', character, ' '],
        };
        rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
    }
    rows.join("\n")
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn polynomials_read_back_in_every_style(
        more in prop::collection::vec(prop::array::uniform2((1u32..30, prop::array::uniform4(0u32..4))), 0..4)
    ) {
        // The first equation has every variable, in order, and shows that letters are run together.
        let system = [vec![[(1, [1, 1, 0, 0]), (2, [0, 0, 2, 1])]], more].concat();
        let letter = |marks| move |at: usize, power| raised(LETTERS[at], marks, power);
        let indexed = |marks| move |at: usize, power| raised(format!("x_{}", at + 1), marks, power);
        let (plain, plain_indexed) = (listed(&system, "*", ", ", letter(["^", ""])), listed(&system, "*", ", ", indexed(["^", ""])));
        let superscript = |at: usize, power: u32| format!("{}{}", LETTERS[at], ["", "", "²", "³"][power as usize]);
        let in_letters = [
            listed(&system, "", "\n", letter(["^", ""])),
            listed(&system, "", ",\n", letter(["", ""])),
            format!("I = ⟨{}⟩ ⊂ ℂ[x, y, z, w]", listed(&system, "", ", ", superscript)),
            format!(r"$J = \left\langle {} \right\rangle$", listed(&system, "", r",\ ", letter(["^{", "}"]))),
            format!("Binomials\nx, y, z, w\n{plain}"),
            format!("x,y,z,w\n0\n{}", plain.replace(", ", ",\n")),
            format!("Q[x,y,z,w]\n{{{}}}", listed(&system, "", ",\n", letter(["^", ""]))),
            format!("P<x,y,z,w> := PolynomialRing(Rationals(), 4);\nI := ideal<P | {plain}>;"),
            format!("Ideal ({plain}) of Multivariate Polynomial Ring in x, y, z, w over Rational Field"),
        ];
        let in_indices = [
            listed(&system, "", "\n", indexed(["^", ""])),
            on_screen(&format!("o2 = ideal ({})", listed(&system, "", ", ", indexed(["^", ""])))),
        ];
        for (texts, expected) in [(&in_letters[..], &plain), (&in_indices[..], &plain_indexed)] {
            for text in texts {
                prop_assert_eq!(outline(&read("printed", text)), outline(&read_as(Format::Native, expected)), "{}", text);
            }
        }
    }

    #[test]
    fn tables_read_back(rows in prop::collection::vec(prop::array::uniform4(-3i32..=3), 1..4)) {
        let table = |separator: &str| rows.iter().map(|row| row.map(|entry| entry.to_string()).join(separator) + "\n").collect::<String>();
        for format in [Format::Lattice4ti2, Format::Matrix4ti2] {
            let expected = outline(&read_as(format, &format!("{} 4\n{}", rows.len(), table(" "))));
            for text in [format!("x1,x2,x3,x4\n{}", table(",")), format!("x1\tx2\tx3\tx4\n{}", table("\t")), format!("{rows:?}")] {
                prop_assert_eq!(&outline(&read_as(format, &text)), &expected, "{}", text);
            }
        }
    }

    /// Every way to write the toric variety of some points must give what Normaliz's way does.
    #[test]
    fn points_give_one_variety_however_they_are_written(points in prop::collection::vec([0u32..4, 0..4], 3..6)) {
        let count = points.len();
        let each = |separator: &str, write: &dyn Fn(u32, u32) -> String| points.iter().map(|[a, b]| write(*a, *b)).collect::<Vec<_>>().join(separator);
        let (rows, ones) = (each("\n", &|a, b| format!("1 {a} {b}")), each(",", &|_, _| "1".into()));
        let [first, second] = [each(",", &|a, _| a.to_string()), each(",", &|_, b| b.to_string())];
        let images = each(", ", &|a, b| format!("u*s^{a}*t^{b}"));
        let expected = answer(&read("a.in", format!("amb_space 3 polytope {count}\n{}", each("\n", &|a, b| format!("{a} {b}")))));
        for text in [
            format!("V-representation\nbegin\n{count} 3 integer\n{rows}\nend"),
            format!("POINTS\n{rows}"),
            format!("2 {count} M:1 1\n{}\n{}", first.replace(',', " "), second.replace(',', " ")),
            format!("R = QQ[x_1..x_{count}]; I = toricMarkov(matrix{{{{{ones}}},{{{first}}},{{{second}}}}}, R)"),
            format!("R = QQ[x_1..x_{count}]; S = QQ[u,s,t]; I = ker map(S, R, {{{images}}})"),
            format!("ring r = 0,x(1..{count}),dp; intmat A[3][{count}] = {ones},{first},{second}; ideal I = toric_ideal(A, \"du\");"),
            format!("I = ToricIdeal(matrix([[{ones}],[{first}],[{second}]]))"),
            format!("using Oscar\nI = toric_ideal(matrix(ZZ, [{}]))", rows.replace('\n', "; ")),
        ] {
            prop_assert_eq!(answer(&read("printed", &text)), expected, "{}", text);
        }
    }
}
