// A quarter of a 16 m square concrete raft, 0.8 m thick, on soft clay. Mesh it with: gmsh -3 -bin raft.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 8, 8, 0.8};
Box(2) = {0, 0, -16, 24, 24, 16};
BooleanFragments{ Volume{1, 2}; Delete; }{}

e = 1e-3;
ground() = Surface In BoundingBox{-e, -e, -e, 25, 25, e};
ground() -= Surface In BoundingBox{-e, -e, -e, 8 + e, 8 + e, e};
Physical Volume("raft", 1) = {1};
Physical Volume("clay", 2) = {2};
Physical Surface("load", 11) = Surface In BoundingBox{-e, -e, 0.8 - e, 9, 9, 0.8 + e};
Physical Surface("ground", 12) = ground();
Physical Surface("base", 13) = Surface In BoundingBox{-e, -e, -16 - e, 25, 25, -16 + e};
Physical Surface("xsides", 14) = {Surface In BoundingBox{-e, -e, -17, e, 25, 1}, Surface In BoundingBox{24 - e, -e, -17, 25, 25, 1}};
Physical Surface("ysides", 15) = {Surface In BoundingBox{-e, -e, -17, 25, e, 1}, Surface In BoundingBox{-e, 24 - e, -17, 25, 25, 1}};

Field[1] = MathEval;
Field[1].F = "0.2 + 0.025*sqrt(x^2 + y^2 + z^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
