// A quarter of the rock around a borehole of radius 0.1 m, out to 5 m. Mesh it with: gmsh -2 borehole.geo
Point(1) = {0, 0, 0};
Point(2) = {0.1, 0, 0};
Point(3) = {5, 0, 0};
Point(4) = {0, 5, 0};
Point(5) = {0, 0.1, 0};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1, 2, 3, 4};
Plane Surface(1) = {1};
Physical Surface("rock", 1) = {1};
Physical Curve("wall", 11) = {4};
Physical Curve("far", 12) = {2};
Physical Curve("symmetry", 13) = {1, 3};

Field[1] = MathEval;
Field[1].F = "0.003 + 0.11*(sqrt(x^2 + y^2) - 0.1)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
