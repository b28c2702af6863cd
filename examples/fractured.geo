// A layer 20 m thick around a well, in axisymmetry. The cells widen away from it. Mesh it with: gmsh -2 fractured.geo
Point(1) = {0, 0, 0};
Point(2) = {5000, 0, 0};
Point(3) = {5000, 20, 0};
Point(4) = {0, 20, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 81 Using Progression 1.11;
Transfinite Curve{2, 4} = 5;
Transfinite Surface{1};
Physical Surface("rock", 1) = {1};
Physical Curve("base", 11) = {1};
Physical Curve("far", 12) = {2};
Physical Curve("top", 13) = {3};
