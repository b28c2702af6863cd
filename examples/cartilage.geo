// A quarter of a cartilage plug, 3 mm in radius and 1.5 mm thick. Mesh it with: gmsh -3 cartilage.geo
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 1.5, 3, Pi/2};

e = 1e-3;
bottom() = Surface In BoundingBox{-e, -e, -e, 4, 4, e};
top() = Surface In BoundingBox{-e, -e, 1.5 - e, 4, 4, 1.5 + e};
xcut() = Surface In BoundingBox{-e, -e, -e, e, 4, 2};
ycut() = Surface In BoundingBox{-e, -e, -e, 4, e, 2};
rim() = Surface{:};
rim() -= {bottom(), top(), xcut(), ycut()};
Physical Volume("cartilage", 1) = {1};
Physical Surface("bone", 11) = bottom();
Physical Surface("platen", 12) = top();
Physical Surface("xcut", 13) = xcut();
Physical Surface("ycut", 14) = ycut();
Physical Surface("rim", 15) = rim();
Mesh.MeshSizeMax = 0.4;
