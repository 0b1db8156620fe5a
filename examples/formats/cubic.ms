x,y,z
0
y-x^2,
z-x^3
