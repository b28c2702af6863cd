// A quarter of the ground around a well: 200 m of cap rock, a 100 m reservoir, and 300 m of base rock.
// Mesh it with: gmsh -3 subsidence.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, -200, 1500, 1500, 200};
Box(2) = {0, 0, -300, 1500, 1500, 100};
Box(3) = {0, 0, -600, 1500, 1500, 300};
Coherence;

Physical Volume("cap", 1) = {1};
Physical Volume("reservoir", 2) = {2};
Physical Volume("base rock", 3) = {3};
Physical Surface("surface", 11) = Surface In BoundingBox{-1, -1, -1, 1501, 1501, 1};
Physical Surface("bottom", 12) = Surface In BoundingBox{-1, -1, -601, 1501, 1501, -599};
Physical Surface("xsides", 13) = {Surface In BoundingBox{-1, -1, -601, 1, 1501, 1}, Surface In BoundingBox{1499, -1, -601, 1501, 1501, 1}};
Physical Surface("ysides", 14) = {Surface In BoundingBox{-1, -1, -601, 1501, 1, 1}, Surface In BoundingBox{-1, 1499, -601, 1501, 1501, 1}};

Field[1] = MathEval;
Field[1].F = "70 + 0.13*sqrt(x^2 + y^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
