// A quarter of the wall of a pipe, from a radius of 0.1 m to 0.2 m. Mesh it with: gmsh -2 pipe.geo
h = 0.008;
Point(1) = {0, 0, 0, h};
Point(2) = {0.1, 0, 0, h};
Point(3) = {0.2, 0, 0, h};
Point(4) = {0, 0.2, 0, h};
Point(5) = {0, 0.1, 0, h};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Physical Surface("steel", 1) = {1};
Physical Curve("ycut", 11) = {1};
Physical Curve("outside", 12) = {2};
Physical Curve("xcut", 13) = {3};
Physical Curve("bore", 14) = {4};
