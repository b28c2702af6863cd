// A 1:2 slope, 5 high, on 10 of ground.
h = 2.5;
Point(1) = {0, -10, 0, h}; Point(2) = {50, -10, 0, h}; Point(3) = {50, 0, 0, h};
Point(4) = {30, 0, 0, h}; Point(5) = {20, 5, 0, h}; Point(6) = {0, 5, 0, h};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
Physical Curve("base") = {1};
Physical Curve("sides") = {2, 6};
Physical Curve("top") = {3, 4, 5};
Physical Surface("ground") = {1};
