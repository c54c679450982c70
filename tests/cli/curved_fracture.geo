// A half circle inside a rectangle.
size = 0.05;
Point(1) = {0, 0, 0, size}; Point(2) = {2, 0, 0, size};
Point(3) = {2, 1, 0, size}; Point(4) = {0, 1, 0, size};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Point(5) = {1, 0.2, 0, size}; Point(6) = {0.4, 0.2, 0, size / 2};
Point(7) = {1, 0.8, 0, size / 2}; Point(8) = {1.6, 0.2, 0, size / 2};
Circle(5) = {6, 5, 7}; Circle(6) = {7, 5, 8};
Curve{5, 6} In Surface{1};
Physical Surface("rock") = {1};
Physical Curve("arch") = {5, 6};
Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
