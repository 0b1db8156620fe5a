# The twisted cubic.
from sympy import Eq, symbols

x, y, z = symbols("x y z")
equations = [x*z - y**2,
             Eq(y, x**2)]
