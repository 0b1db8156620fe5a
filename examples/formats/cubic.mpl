# The twisted cubic.
F := [x[1]*x[3] - x[2]^2,
      x[2] = x[1]^2]:
