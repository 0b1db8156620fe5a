//! Small texts that stand for enormous ones.

use torwit::{Error, Format, System};

use super::assert_refused;
use crate::command;

#[test]
fn growth_and_nesting_are_refused_in_every_dialect() {
    let deep = ["(".repeat(100_000), "x".into(), ")".repeat(100_000)].concat();
    for (format, before, after) in [
        (Format::Native, "", ""),
        (Format::Superpotential, "", ""),
        (Format::Phcpack, "1 3\n", ";"),
        (Format::Bertini, "variable_group x, y, z; function f; f = ", ";"),
        (Format::Macaulay2, "R = QQ[x,y,z]; ideal(", ")"),
        (Format::Singular, "ring r = 0, (x,y,z), dp; ideal I = ", ";"),
        (Format::Mathematica, "{", "}"),
        (Format::Maple, "F := [", "];"),
        (Format::Python, "[", "]"),
        (Format::Julia, "System([", "])"),
        (Format::Magma, "P<x,y,z> := PolynomialRing(Rationals(), 3); I := ideal<P | ", ">;"),
        (Format::Msolve, "x,y,z\n0\n", ""),
        (Format::Gfan, "Q[x,y,z]{", "}"),
        (Format::Json, "{\"equations\": [\"", "\"]}"),
    ] {
        let [growth, digits, nesting] =
            ["(x+y+z)^100000", "2^(10^12)*x - y", &deep].map(|text| [before, text, after].concat());
        assert_refused(
            Some(format),
            &[[&growth, "limit on growth"], [&digits, "20000 digits"], [&nesting, "200 levels"]],
        );
    }
}

#[test]
fn what_a_header_or_a_range_announces_is_limited() {
    let doubling = (0..60).map(|n| format!("a{} = [a{n}, a{n}]\n", n + 1)).collect::<String>();
    assert_refused(
        Some(Format::Lattice4ti2),
        &[["1000000000 3\n1 2 3", "rows"], ["0 1000000000", "columns"], ["9999 9999\n1", "only 1"]],
    );
    assert_refused(
        Some(Format::Python),
        &[
            [&format!("a0 = [x - 1]\n{doubling}"), "limit on growth"],
            [&("x**".repeat(9999) + "1"), "200 levels"],
        ],
    );
    assert_refused(
        None,
        &[
            ["amb_space 3\ncone 1000000000\n1 2 3", "limit"],
            ["amb_space 1000000000\ncone unit_matrix", "limit"],
            ["amb_space 99999\ncone unit_matrix cone unit_matrix", "limit"],
            ["1000000000\nx - 1;", "announces"],
            ["R = QQ[x_(1,1)..x_(99999,99999)]", "limit"],
            ["ring r = 0, x(1..1000000000), dp;", "limit"],
            ["x = symbols('x:1000000000')", "limit"],
            ["@var x[1:1000000000]", "limit"],
            ["P<[x]> := PolynomialRing(Rationals(), 1000000000);", "limit"],
            ["R = PolynomialRing(QQ, 1000000000, 'x')", "limit"],
            ["R, x = polynomial_ring(QQ, :x => 1:1000000000)", "limit"],
            ["I = ⟨x_1 - 1⟩ ⊂ k[x_1, …, x_1000000000]", "limit"],
            ["R = QQ[x_1..x_9999]; minors(8, genericMatrix(R, 99, 99))", "limit on growth"],
            ["ring r = 0,x,dp; matrix M[99999][99999] = x;", "limit on growth"],
            ["V-representation\nbegin\n1000000000 3 integer\nend", "limit"],
        ],
    );
}

#[test]
fn a_file_beyond_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((256 << 20) + 1).unwrap();
    let error = System::read(file.path()).unwrap_err();
    assert!(matches!(error, Error::Io { .. }) && error.to_string().contains("256 MiB"), "{error}");
}

#[test]
fn a_coordinate_beyond_a_double_is_named() {
    for (input, size) in [("R = QQ[x]; ideal(x - 2^2048)", "1e617"), ("{2^2048 x == 1}", "1e-617")] {
        let done = command::run("witness -", input);
        assert!(done.code == 2 && done.stderr.contains(&format!("x is about {size}")), "{}", done.stderr);
    }
}
