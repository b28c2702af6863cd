// Half of a ball of ground in axisymmetry, with fine cells at its centre. Mesh it with: gmsh -2 heater.geo
Point(1) = {0, 0, 0};
Point(2) = {200, 0, 0};
Point(3) = {0, 200, 0};
Line(1) = {1, 2};
Circle(2) = {2, 1, 3};
Line(3) = {3, 1};
Curve Loop(1) = {1, 2, 3};
Plane Surface(1) = {1};
Physical Surface("clay", 1) = {1};
Physical Curve("middle", 11) = {1};
Physical Curve("far", 12) = {2};
Field[1] = MathEval;
Field[1].F = "0.015 + 0.07*sqrt(x^2 + y^2) + 0.002*(x^2 + y^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
