//! Equations and superpotentials as they are typed, or pasted from a paper.

use torwit::{Format, System};

use super::{answer, assert_detected, assert_readings, assert_refused, outline, read, read_as};

#[test]
fn products_need_no_sign() {
    assert_detected(
        Format::Native,
        &[
            ["2x = 3 x y^2 z", "x y z: 2*x - 3*x*y^2*z", ""],
            ["x₁x₂² − 2·α×x₁₂⁻³", "x_1 x_2 α x_12: x_1*x_2^2 - 2*α*x_12^-3", ""],
            ["2(x + y)(x - y) = 3/4 x^2", "x y: 5/4*x^2 - 2*y^2", ""],
            [r"$\alpha x_{1}^{2} = \frac{3}{4} \cdot y$.", "α x_{1} y: α*x_{1}^2 - 3/4*y", ""],
            ["variables: x, y,\nx y = 1,\ny = 2;", "x y: x*y - 1, y - 2", ""],
        ],
    );
}

#[test]
fn an_ambiguous_reading_is_announced() {
    assert_detected(
        Format::Native,
        &[
            ["ML - 1; M - 2*L", "ML M L: ML - 1, M - 2*L", "`ML` is read as one variable"],
            ["ad - bc", "a d b c: a*d - b*c", "as in `ad`, are read as a product"],
            ["I = ⟨x z − y², y − x²⟩", "x z y: x*z - y^2, y - x^2", ""],
            ["variables: x, y, z1\nxy^2z1 = 2i", "x y z1: x*y^2*z1 - 2*I", "`xy` is read as a product"],
            ["variables: x, y, xy\nxy - x", "x y xy: xy - x", ""],
            ["x - i*y", "x i y: x - i*y", "`i` is read as a variable"],
            ["S*I - R", "S R: I*S - R", "`I` is read as the imaginary unit"],
            ["x2 - x*y", "x2 x y: x2 - x*y", "not as a power"],
            ["x1*y - x₁", "x1 y x_1: x1*y - x_1", "two variables"],
            ["y = 1/2x", "y x: y - 1/2*x", "not in its denominator"],
            ["x - 1,5*y - z", "x y z: x - 1, 5*y - z", "comma between digits"],
            ["x*y\n - z\nx = 2\n + I", "x y z: x*y - z, x - (2 + I)", "line 2 is read as the rest"],
            ["Twisted cubic\ny = x^2", "y x: y - x^2", "`Twisted cubic` on line 1 is taken for a title"],
            ["Equations:\ny = x^2", "y x: y - x^2", "title"],
            ["The master space of C^3/Z_2\n======\ny = x^2", "y x: y - x^2", "title"],
            ["Cubic\nvariables: x, y\ny = x^2", "x y: y - x^2", "title"],
            ["Cubic\ny = x^2", "y x: y - x^2", "taken for a title"],
            ["a b\n c = d", "a b c d: a*b, c - d", "line 2 is read as a new equation"],
            [
                "kon-koff, foo-bar, baz-qux\nx*y - 1",
                "kon koff foo bar baz qux x y: kon - koff, foo - bar, baz - qux, x*y - 1",
                "read as an equation",
            ],
            ["kon A B\n - C", "kon A B C: kon*A*B - C", "rest of the equation"],
            ["Variety of lines\nx - y", "x y: x - y", "title"],
            ["y = 2im\nx*y - 1", "y im x: y - 2*im, y*x - 1", "`im` is read as a variable"],
            ["kon A B = C", "kon A B C: kon*A*B - C", "`kon` is read as a variable"],
            ["W = a*b - b*a", "W a b: W", "--from superpotential"],
        ],
    );
    assert_refused(
        None,
        &[
            ["variables: a, b, c, ab, bc\nabc - 1", "several ways"],
            ["y = 0,5x", "decimals with a point"],
            ["y = (0,5 + I)*x", "decimals with a point"],
            ["The curve y = x^2", "sentence"],
            ["x = 1 and y = 2", "sentence"],
            ["1. x = y\n2. y = 2", "number of an equation"],
            ["(1) x = y", "number of an equation"],
            ["x = y^2  (2.1)", "number of an equation"],
            ["[[1, -2, 1]]", "two meanings"],
            ["f(x) = x - 1", "indices are integers"],
            ["a*b*c - a*c*d + b*d*e", "--from superpotential"],
            ["2 3\n1 2 3\n4 5 6", "two meanings"],
        ],
    );
}

#[test]
fn native_equations_are_read_under_any_name() {
    for name in ["a.m2", "a.py", "a.mat", "a.json", "a.in", "a.m", "a.phc", "a.jl", "a.sing"] {
        let system = read(name, "# ideal(x), ring r\ny = x^2\nz = x^3");
        assert_eq!(
            (outline(&system).as_str(), system.format()),
            ("y x z: y - x^2, z - x^3", Some(Format::Native)),
            "{name}"
        );
    }
}

#[test]
fn superpotentials_as_papers_print_them() {
    let spp = "X_11 X_12 X_21 X_13 X_31 X_32 X_23: X_12*X_21 - X_13*X_31, X_11*X_21 - X_21*X_32*X_23, \
               X_11*X_12 - X_12*X_32*X_23, -X_11*X_31 + X_31*X_32*X_23, -X_11*X_13 + X_13*X_32*X_23, \
               X_13*X_31*X_23 - X_12*X_21*X_23, X_13*X_31*X_32 - X_12*X_21*X_32";
    let plain = spp.replace('_', "");
    assert_readings(
        |text| System::from_reader_as(text.as_bytes(), "W", Format::Superpotential),
        Format::Superpotential,
        &[
            ["X11*X12*X21 - X11*X13*X31\n + X13*X32*X23*X31 - X12*X23*X32*X21;", &plain, ""],
            [
                "W = X11X12X21 − X11X13X31 + X13X32X23X31 − X12X23X32X21 .",
                &plain,
                "`X11X12X21` is read as a product",
            ],
            ["W = Tr[X₁₁(X₁₂X₂₁ − X₁₃X₃₁) + X₁₃X₃₂X₂₃X₃₁ − X₁₂X₂₃X₃₂X₂₁]", spp, ""],
            [
                r"\begin{align} \mathcal{W}_{SPP} &= X_{11}X_{12}X_{21} - X_{11}X_{13}X_{31} \nonumber \\
              &+ X_{13}\,X_{32}X_{23}X_{31} - X_{12}X_{23}X_{32}X_{21} \,, \end{align}",
                spp,
                "",
            ],
            ["W = XYZ − XZY", "X Y Z: ", "product"],
            ["W = X Y Z − X Z Y ,  (3.2)", "X Y Z: ", "`(3.2)` is taken for the number"],
            [r"W = h\,{\rm Tr}(A B - B A)", "h A B: ", "overall factor `h`"],
            ["Tr[Subscript[X, 1].Y - Y.Subscript[X, 1]]", "X_1 Y: ", ""],
            [
                r"W = \phi Q \tilde{Q} - \frac{1}{2}\phi\,Q\tilde Q",
                "φ Q Q̃: 1/2*Q*Q̃, 1/2*φ*Q̃, 1/2*φ*Q",
                "also",
            ],
            ["A^{(1)} B - A^{(2)} B", "A[1] B A[2]: B, A[1] - A[2], -B", "in one term only"],
            ["x^2 y - y^3 x", "x y: 2*x*y - y^3, x^2 - 3*x*y^2", "read as powers"],
        ],
    );
    assert_refused(
        Some(Format::Superpotential),
        &[
            [r"W = \epsilon_{ijk} X^{(1)} Y Z", "not expanded"],
            [r"W = \sum_i X_i", "not expanded"],
            ["W = Tr X[Y, Z]", "indices"],
            ["W = Tr X [Y, Z]", "commutator"],
            ["X_{12}^1 X_{21}^2 - X_{12}^2 X_{21}^2", "label or a power"],
            ["X1 12X2 23 - X2 12X1 23", "operator is missing"],
            ["x*y + x*z + x*w", "derivative by `x` has 3 terms"],
        ],
    );
}

#[test]
fn superscripts_that_label_fields_give_the_master_space() {
    let labelled = read("paper.tex", include_str!("../../../examples/formats/del-pezzo-0.tex"));
    let raised = read_as(
        Format::Superpotential,
        "X¹₁₂X²₂₃X³₃₁ + X²₁₂X³₂₃X¹₃₁ + X³₁₂X¹₂₃X²₃₁ − X¹₁₂X³₂₃X²₃₁ − X²₁₂X¹₂₃X³₃₁ − X³₁₂X²₂₃X¹₃₁",
    );
    assert_eq!(outline(&raised), outline(&labelled));
    // The cone over the Segre embedding of P² × P².
    assert_eq!((labelled.variables().len(), answer(&labelled)), (9, (Some(5), 1, 6)));
    assert!(labelled.notes()[0].contains("labels"));
}
