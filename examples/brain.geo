// Half of a spherical shell in axisymmetry, in mm. Mesh it with: gmsh -2 brain.geo
Point(1) = {0, 0, 0};
Point(2) = {30, 0, 0, 3};
Point(3) = {100, 0, 0, 6};
Point(4) = {0, 100, 0, 6};
Point(5) = {0, 30, 0, 3};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1, 2, 3, 4};
Plane Surface(1) = {1};
Physical Surface("tissue", 1) = {1};
Physical Curve("equator", 11) = {1};
Physical Curve("skull", 12) = {2};
Physical Curve("ventricle", 13) = {4};
