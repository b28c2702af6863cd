// A quarter of a 4 m square footing on 3 m of sand over 9 m of clay. Mesh it with: gmsh -3 footing.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, -3, 16, 16, 3};
Box(2) = {0, 0, -12, 16, 16, 9};
Rectangle(100) = {0, 0, 0, 2, 2};
BooleanFragments{ Volume{1, 2}; Delete; }{ Surface{100}; Delete; }

e = 1e-3;
footing() = Surface In BoundingBox{-e, -e, -e, 2 + e, 2 + e, e};
ground() = Surface In BoundingBox{-e, -e, -e, 17, 17, e};
ground() -= footing();
Physical Volume("sand", 1) = {1};
Physical Volume("clay", 2) = {2};
Physical Surface("footing", 11) = footing();
Physical Surface("ground", 12) = ground();
Physical Surface("base", 13) = Surface In BoundingBox{-e, -e, -12 - e, 17, 17, -12 + e};
Physical Surface("xsides", 14) = {Surface In BoundingBox{-e, -e, -13, e, 17, 1}, Surface In BoundingBox{16 - e, -e, -13, 17, 17, 1}};
Physical Surface("ysides", 15) = {Surface In BoundingBox{-e, -e, -13, 17, e, 1}, Surface In BoundingBox{-e, 16 - e, -13, 17, 17, 1}};

Field[1] = MathEval;
Field[1].F = "0.36 + 0.11*sqrt(x^2 + y^2 + z^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
