(* The twisted cubic. *)
eqs = {x z == y^2,
       y == x^2};
Solve[eqs, {x, y, z}]
