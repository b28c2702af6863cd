// An eighth of the unit sphere. Mesh it with: gmsh -3 cryer.geo
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1, 0, Pi/2, Pi/2};

e = 1e-3;
xcut() = Surface In BoundingBox{-e, -e, -e, e, 2, 2};
ycut() = Surface In BoundingBox{-e, -e, -e, 2, e, 2};
zcut() = Surface In BoundingBox{-e, -e, -e, 2, 2, e};
shell() = Surface{:};
shell() -= {xcut(), ycut(), zcut()};
Physical Volume("sphere", 1) = {1};
Physical Surface("xcut", 11) = xcut();
Physical Surface("ycut", 12) = ycut();
Physical Surface("zcut", 13) = zcut();
Physical Surface("shell", 14) = shell();
Mesh.MeshSizeMax = 0.1;
