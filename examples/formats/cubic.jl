# The twisted cubic.
using HomotopyContinuation
@var x[1:3]
F = System([x[1]*x[3] - x[2]^2,
            x[2] - x[1]^2])
