// Half of an embankment in three lifts of 1.5 m, on 10 m of clay. Mesh it with: gmsh -2 embankment.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, -10, 0, 45, 10};
For k In {1:3}
  p = newp;
  Point(p) = {0, 1.5*(k - 1), 0};
  Point(p + 1) = {15 - 3*(k - 1), 1.5*(k - 1), 0};
  Point(p + 2) = {15 - 3*k, 1.5*k, 0};
  Point(p + 3) = {0, 1.5*k, 0};
  c = newc;
  For side In {0:3}
    Line(c + side) = {p + side, p + (side + 1) % 4};
  EndFor
  loop = newll;
  Curve Loop(loop) = {c:c + 3};
  Plane Surface(1 + k) = {loop};
EndFor
BooleanFragments{ Surface{1:4}; Delete; }{}

e = 1e-3;
Physical Surface("clay", 1) = {1};
Physical Surface("lift1", 2) = {2};
Physical Surface("lift2", 3) = {3};
Physical Surface("lift3", 4) = {4};
Physical Curve("ground", 11) = Curve In BoundingBox{-e, -e, -e, 46, e, e};
Physical Curve("base", 12) = Curve In BoundingBox{-e, -10 - e, -e, 46, -10 + e, e};
Physical Curve("sides", 13) = {Curve In BoundingBox{-e, -11, -e, e, 5, e}, Curve In BoundingBox{45 - e, -11, -e, 46, 1, e}};
Mesh.MeshSizeMax = 0.9;
