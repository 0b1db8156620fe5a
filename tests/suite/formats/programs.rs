//! The files of other programs, as their users write them.

use torwit::Format;

use super::{assert_detected, assert_refused};

#[test]
fn phcpack() {
    assert_detected(
        Format::Phcpack,
        &[
            ["2\n x**2*y - (1 + 2*i);\n x^-2 -\n 1.5E+00*I*y;", "x y: x^2*y - (1 + 2*I), x^-2 - 1.5*I*y", ""],
            [
                "1 3\n0*z + x[1] - y_1;\n\nTITLE : a - b, it's {any\nTHE SOLUTIONS :",
                "z x[1] y_1: x[1] - y_1",
                "",
            ],
            ["2\nx*y - z;\nx - 1;", "x y z: x*y - z, x - 1", "3 unknowns"],
            ["Two lines\n2\nab - 1;\na - 2;", "ab a: ab - 1, a - 2", "title"],
            [
                "3\nx - y^2 + (1 + i)*zz1;\nzz1;\n2*x + 3*y + zz1 - 1;",
                "x y: x - y^2",
                "witness set of dimension 1",
            ],
            ["2\nzz1*x - 1;\nx - 2;", "zz1 x: zz1*x - 1, x - 2", ""],
        ],
    );
    assert_refused(
        None,
        &[
            ["3\nx - 1;\ny - 2;", "announces 3 polynomials, but there are 2"],
            ["1 2\nx - y;\ny - 2;", "one more"],
            ["1 3\nx - y*i;", "3 unknowns, but the polynomials have 2"],
            ["2\nx - 1\ny - 2;", "separator is missing"],
        ],
    );
}

#[test]
fn bertini() {
    assert_detected(
        Format::Bertini,
        &[
            [
                "CONFIG\nFinalTol: 1e-11; % f = 1\nEND;\nINPUT\nvariable_group y, x;\nvariable_group z;\nconstant c;\n\
             function g, f;\nc = 2.5 + I;\nm = x*y;\nf = m - c;\ng = m^2 - z;\nEND;",
                "y x z: y^2*x^2 - z, y*x - (2.5 + 1.0*I)",
                "",
            ],
            ["hom_variable_group x, y;\nfunction f;\nf = x^2 - y^2;", "x y: x^2 - y^2", "cone"],
            ["variable_group x, y;\nfunction f;\nf = x - 1;\ng = y - 1;", "x y: x - 1", "line 4"],
        ],
    );
    assert_refused(
        None,
        &[
            ["variable_group x;\nfunction f, g;\nf = x - 1;", "never defined"],
            ["variable_group x;\nrandom r;\nfunction f;\nf = x - r;", "`r` is declared by `random`"],
            ["variable_group x;\nfunction f;\nf = x - y;", "not among the declared"],
        ],
    );
}

#[test]
fn macaulay2() {
    assert_detected(
        Format::Macaulay2,
        &[
            [
                "R = QQ[x_(1,1)..x_(2,2), y']\nideal(x_(1,2) - y')",
                "x_(1,1) x_(1,2) x_(2,1) x_(2,2) y': x_(1,2) - y'",
                "",
            ],
            [
                "kk = QQ; n = 2\nS = kk[a..c, x_0..x_n, Degrees => {6:1}];\nI = ideal{a - x_(2)}",
                "a b c x_0 x_1 x_2: a - x_2",
                "",
            ],
            [
                "R = CC_53[x1..x2, z_{1,2}]\nI = ideal(.15p53e-2*x1 - ii*z_{1,2})",
                "x1 x2 z_{1,2}: 0.0015*x1 - I*z_{1,2}",
                "",
            ],
            [
                "R = QQ[a,b] -- a\n-* ideal(b) *-\nf = a^2^3 - b\ng = (3/4)*a^(-2) - 1\nideal(f, g)",
                "a b: a^6 - b, 3/4*a^-2 - 1",
                "",
            ],
            ["R = QQ[a..d]\nI = ideal\"a2b-3cd, a-b\"", "a b c d: a^2*b - 3*c*d, a - b", ""],
            ["R = QQ[a,b]\nideal map(R^1,R^{{-2}, {-2}},{{a^2-b, b^2-a}})", "a b: a^2 - b, b^2 - a", ""],
            ["QQ[k_on, x]; ideal(k_on - x)", "k_on x: k_on - x", ""],
            ["ideal matrix {{a*b - c, c - 1}}", "a b c: a*b - c, c - 1", ""],
            [
                "R = QQ[x,y]\nI = ideal(x-1)\nJ = I + ideal(y-2)\nJ = saturate(J, product gens R)",
                "x y: x - 1, y - 2",
                "",
            ],
            [
                "restart\nneedsPackage \"Binomials\"\nR = QQ[x,y]\nI = ideal(x-y)\ndim I\nBPD I\nend\nideal(x-1)",
                "x y: x - y",
                "not run: lines 5, 6",
            ],
            ["R = QQ[x,y]\ndegree ideal(x^2 - y)", "x y: x^2 - y", "not run"],
            ["i1 : R = QQ[x,y];\n\ni2 : I = ideal(x-y);\n\no2 : Ideal of R", "x y: x - y", ""],
            ["R = CC[I, x]\nideal(ii*I - x)", "I_1 x: I*I_1 - x", "is called `I_1`"],
            ["R = QQ[x,y]\nI = ideal(x-y)\nS = R/I\ndim S", "x y: x - y", "not run: lines 3, 4"],
        ],
    );
    assert_refused(
        None,
        &[
            ["R = ZZ/101[x,y]\nideal(x-y)", "characteristic"],
            ["kk = ZZ/2\nR = kk[x,y]\nideal(x-y)", "characteristic"],
            ["R = GF(4)[x,y]\nideal(x-y)", "characteristic"],
            ["R = QQ[x,y]/ideal(x^2-1)\nideal(x-y)", "quotient"],
            ["R = QQ[x,y, SkewCommutative => true]\nideal(x-y)", "commute"],
            ["R = QQ[x,y]\nI = ideal(x-y)\nJ = ideal(x-1)", "second system"],
            ["R = QQ[x,y]\nI = ideal(x-y)\nJ = ideal(u-v)", "not among the declared"],
            ["R = QQ[x,y]\nI = ideal(x-y)\nS = QQ[u,v]\nJ = ideal(u-v)", "second system"],
            ["R = QQ[x,y]\nI = ideal(x-y)\nI = eliminate(I, x)", "`I` is changed"],
            ["R = QQ[x,y]\nI = ideal(x-y)\nJ = I + eliminate(x, I)", "ideals can be added"],
            ["R = QQ[x,y]\nI = ideal(x-y)\nfor i from 1 to 2 do I = I + K_i", "changed"],
            ["R = QQ[a..d]\nM = matrix{{a^2,b},{c,d}}\nI = pfaffians(2, M)", "`pfaffians` is not evaluated"],
            ["R = QQ[x,y]\nI = ideal(x-y) * ideal(x-1)", "expected"],
            ["   2\no2 = ideal(x  - y)", "toString"],
            ["R = QQ[x,y]\nf = x*y\n  - 1\nideal f", "rest of the one above"],
            ["R = QQ[x,y]\nideal(x**2 - y)", "`**`"],
        ],
    );
}

#[test]
fn singular() {
    assert_detected(
        Format::Singular,
        &[
            [
                "ring r = 0, (x(1..2)(1..2)), dp;\nideal I = x(1)(2) - x(2)(1);",
                "x[1][1] x[1][2] x[2][1] x[2][2]: x[1][2] - x[2][1]",
                "",
            ],
            [
                "ring r=0,(x,y,z),lp;ideal i=x2y-3/4z3,xy^2-2x^2,3/4x^2-2*x**3;",
                "x y z: x^2*y - 3/4*z^3, x^2*y^2 - 4*x^2, 9/16*x^2 - 2*x^3",
                "",
            ],
            ["ring r = 0, (x, x2, e), dp; ideal I = x2 - x3, 2e3 - 1;", "x x2 e: x2 - x^3, 2*e^3 - 1", ""],
            [
                "ring r = (complex,20,j), x(1..2), dp;\npoly f = x(1) - 1.5e-1*j;\nideal I = f;\nI = I, x(2) - 1;",
                "x[1] x[2]: x[1] - 0.15*I, x[2] - 1",
                "",
            ],
            [
                "ring r = (0,a), (x,y), dp; minpoly = a2+1; ideal I = (2a+1)*x - y;",
                "x y: (1 + 2*I)*x - y",
                "",
            ],
            [
                "LIB \"primdec.lib\";\nring r = 0,(x,y),dp;\nideal I = x-y;\nideal G = std(I);\ndim(G);\nquit;",
                "x y: x - y",
                "not run: line 5",
            ],
            ["ring r = (0,a,b), (x,y), dp; ideal I = (a+b)*x-a/b*y;", "x y: (a + b)*x - a/b*y", ""],
            ["I[1]=x2y-3/4z3\nI[2]=-xy+1", "x y z: x^2*y - 3/4*z^3, -x*y + 1", "short monomial"],
            ["I[1]=x1*x2-x3^2\nI[2]=x1-1", "x1 x2 x3: x1*x2 - x3^2, x1 - 1", ""],
            ["x(1)*x(2)-x(3)^2,\nx(1)-1", "x[1] x[2] x[3]: x[1]*x[2] - x[3]^2, x[1] - 1", ""],
        ],
    );
    assert_refused(
        None,
        &[
            ["ring r = 32003, (x,y), dp; ideal I = x-y;", "characteristic"],
            ["ring r; ideal I = x-y;", "characteristic"],
            ["ring r = 0, (x,y), dp; ideal I = x/y - 1;", "remainder"],
            ["ring r = 0, (x,e), dp; ideal I = 2e-3;", "multiple of `e`"],
            ["ring r = 0, (x,y), dp; ideal I = x-y; I[2] = x-1;", "entry of a list"],
            ["ring r = 0, (x,y), dp; ideal I = x-y; for (int i = 1; i < 3; i++) { I = I, x^i; }", "not run"],
        ],
    );
}

#[test]
fn mathematica() {
    assert_detected(
        Format::Mathematica,
        &[
            ["{2 x y == 1.5*^-3 z, y/x z - 2I}", "x y z: 2*x*y - 0.0015*z, x^-1*y*z - 2*I", ""],
            [
                "{x[1, 2] Subscript[x, 1, 2] == \\[Alpha]^2^3 Subscript[y, 1]}",
                "x[1,2] x_(1,2) α y_1: x[1,2]*x_(1,2) - α^8*y_1",
                "two variables",
            ],
            ["{1.25`20. x == 2*^3 Complex[0, 1] Phi[1]}", "x Phi[1]: 1.25*x - 2000*I*Phi[1]", ""],
            ["(* a (* b *) c *)\nc = 3;\nNSolve[x == c y && x != 0, {y, x, z}]", "y x z: x - 3*y", ""],
            [
                "ClearAll[x, y]\npolys = {x - y};\nsol = Solve[Thread[polys == 0], {x, y}] // N\n{x, y} /. sol",
                "x y: x - y",
                "not run",
            ],
            ["Solve[{a x == y}, {x, y}]", "x y: a*x - y", "read as parameters: `a`"],
            ["In[1]:= eqs = {x y\n z == 1}\nOut[1]= {x y z == 1}", "x y z: x*y*z - 1", ""],
            ["{kon == x, y == 2}", "kon x y: kon - x, y - 2", "`kon` is read as one variable"],
            ["{i x == 1}", "i x: i*x - 1", "`i` is read as a variable"],
        ],
    );
    assert_refused(
        None,
        &[
            ["{x == Log[2] y}", "`Log` is not evaluated"],
            ["{x == EulerGamma y}", "`EulerGamma` is a constant"],
            ["Solve[{xy == 1, x == y}, {x, y}]", "product of unknowns"],
            ["GroebnerBasis[{x - t^2, y - t^3}, {x, y}, {t}]", "eliminated"],
            ["Solve[{x == y}, {x, y}, Modulus -> 7]", "Modulus"],
            ["eqs = {a x == y}; a = 2; Solve[eqs]", "gives the variable `a` a value"],
            ["eqs = {a x == y}; Solve[eqs /. a -> 2]", "`/.`"],
            ["eqs = {x == y}; AppendTo[eqs, x == 1]; Solve[eqs]", "`AppendTo`"],
            ["eqs = {x == y}; Solve[Join[eqs, Table[u[k], {k, 3}]]]", "`Table`"],
            ["{x == y, x != 1}", "inequation"],
            ["{x == 1,5 y}", "decimals with a point"],
        ],
    );
}

#[test]
fn maple() {
    assert_detected(
        Format::Maple,
        &[
            [
                "restart: with(Groebner):\neq1 := x[1]*y_a\n  = I:\nF := {eq1, x[1]**2 - .5}; # c",
                "x[1] y_a: x[1]*y_a - I, x[1]^2 - 0.5",
                "",
            ],
            ["> J := <x*y - 1, y/x - 2>;", "x y: x*y - 1, x^-1*y - 2", ""],
            ["solve({x = y^(-1)}, {x, y, z});", "x y z: x - y^-1", ""],
            ["F := [x - y]; G := Groebner:-Basis(F, plex(x, y));", "x y: x - y", ""],
            ["[\nx[1]*x[3]-x[2]^2,\nx[2]-1\n]", "x[1] x[3] x[2]: x[1]*x[3] - x[2]^2, x[2] - 1", ""],
        ],
    );
    assert_refused(
        None,
        &[
            ["F := [x^2^3 - 1];", "a^b^c"],
            ["F := [x - y] mod 7;", "`mod`"],
            ["F := [x - 1]; for k to 3 do F := [op(F), y[k]] end do;", "changed"],
            ["F := [seq(x[k] - 1, k = 1 .. 3)];", "`seq`"],
        ],
    );
}

#[test]
fn python() {
    assert_detected(
        Format::Python,
        &[
            [
                "import sympy as sp\nx, y = sp.symbols('x, y', real=True)\nF = [sp.Rational(3, 4)*x - sp.I, sp.Eq(x**2**2, 2.5j*y),]",
                "x y: 3/4*x - I, x^4 - 2.5*I*y",
                "",
            ],
            [
                "x = symbols('x1:3')\na, b = symbols('b a')\nsolve([x[0] - a, x[1] - b], dict=True)",
                "x1 x2 b a: x1 - b, x2 - a",
                "",
            ],
            [
                "var('p:2(1:3) a:b')\n[p01*p12 - a]",
                "p01 p02 p11 p12 a b: p01*p12 - a",
                "free coordinates: `p02`, `p11`, `b`",
            ],
            [
                "from sympy import *\nfrom sympy.abc import x, y, t\nprint(solve((x - y, y - S(1)/2), x, y))",
                "x y: x - y, y - 1/2",
                "",
            ],
            [
                "X = IndexedBase('X')\nf = X[1, 2] - \\\n  X[2, 1]\ng = X[1, 2] - 1",
                "X[1,2] X[2,1]: X[1,2] - X[2,1], X[1,2] - 1",
                "`f` (line 2), `g` (line 4)",
            ],
            [
                "\"\"\"x - 1\"\"\"\nx, I = symbols('x I')\nF = [x - I] + [I - 2]\nfor s in F:\n    print(s)",
                "x I: x - I, I - 2",
                "not run: line 4",
            ],
            [
                "R.<x,y> = PolynomialRing(QQ)\nJ = R.ideal([x^2 - y])\nJ.dimension()",
                "x y: x^2 - y",
                "not run",
            ],
            ["[x**2 - y, x*y - 1]", "x y: x^2 - y, x*y - 1", ""],
            ["(x*y - 1, y - 2)", "x y: x*y - 1, y - 2", ""],
            ["import sympy\nc = 2\nx*y - c", "x y: x*y - 2", "`c` (line 2) is read as the name of a value"],
            ["x**2 - 2j*y", "x y: x^2 - 2*I*y", ""],
        ],
    );
    assert_refused(
        None,
        &[
            ["x, y = symbols('x y')\nF = [x - y]\nF.append(x - 1)", "append"],
            ["x, y = symbols('x y')\nF = [x - y]\nF += G", "ideals can be added"],
            ["x, y = symbols('x y')\nF = [x - y]\nif True:\n    F = [x - 1]", "not run"],
            ["x, y = symbols('x y')\ny = x**2", "gives the variable `y` a value"],
            ["x, y = symbols('x y')\nf = x - y\ng = log(2)*x - 1", "`log`"],
            ["x, y = symbols('x y')\nc = log(2)\nF = [x - c]", "`log`"],
            ["x, y = symbols('x y z')", "3 symbols, for 2 names"],
            ["x = symbols(f'x1:{n}')", "plain string"],
            ["R.<x,y> = PolynomialRing(GF(7))\nideal(x - y)", "characteristic"],
        ],
    );
}

#[test]
fn julia() {
    assert_detected(
        Format::Julia,
        &[
            [
                "using HomotopyContinuation\n@var x y\nF = System([2x^2 - 3//4*y, 1/2x - (1 + 2im)]; variables = [y, x])",
                "y x: 2*x^2 - 3/4*y, 1/2*x^-1 - (1 + 2*I)",
                "",
            ],
            [
                "@var x[1:2, 1:2]\nf = [x[1,1] - x[2,1]\n     -x[1,2] + x[2,2]; x[1,1] - 1]",
                "x[1,1] x[2,1] x[1,2] x[2,2]: x[1,1] - x[2,1], -x[1,2] + x[2,2], x[1,1] - 1",
                "",
            ],
            [
                "@polyvar x₁ x₂\n#= a #= b =# =#\nresult = @time solve([x₁ - x₂])",
                "x_1 x_2: x_1 - x_2",
                "not run",
            ],
            [
                "System of length 2\n 3 variables: x₁₋₂, y, z\n\n -y + x₁₋₂\n -1 + z",
                "x_(1,2) y z: -y + x_(1,2), -1 + z",
                "",
            ],
            [
                "using Oscar\nR, (x, y) = polynomial_ring(QQ, [:x, :y])\nI = ideal(R, [x - y])",
                "x y: x - y",
                "",
            ],
            ["Expression[-1 + x*y, -y + x]", "x y: -1 + x*y, -y + x", ""],
            ["@var x a\nSystem([x - a]; parameters = [a])", "x: x - a", ""],
            [
                "@var x a\nF = System([x - a]; parameters = [a])\nsolve(F; target_parameters = [3])",
                "x: x - 3",
                "",
            ],
            ["x*y - 2im", "x y: x*y - 2*I", ""],
        ],
    );
    assert_refused(
        None,
        &[
            ["@var x y\nF = [x - y]\npush!(F, G)", "`F` is changed"],
            ["@var x y\nF = [x^2y - 1]", "integer"],
            ["@var x y\nF = [x - y  x - 1]", "space separates"],
            ["@var x[0:1]\nF = [x[0] - x[1]]", "x[0]"],
        ],
    );
}
