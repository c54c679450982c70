#pragma once

/// A small clean file of each kind.

namespace test::samples {

inline constexpr const char* segments =
    "FID,START_X,START_Y,END_X,END_Y,aperture\n7,1.5,2,9,3.25,0.001\n3,4,0.5,5.5,7,0.002\n";
inline constexpr const char* polygons =
    "0,0,0,10,10,5\n2,1,1,2,9,1,2,9,4.5,2,1,4.5\n1,1,2,8,1,2,4,7.5,3\n";
inline constexpr const char* geojson = R"({"type": "FeatureCollection", "features": [
 {"type": "Feature", "id": 7, "properties": {"Aperture": 0.001, "rock": "granite"},
  "geometry": {"type": "LineString", "coordinates": [[1.5, 2], [9, 3.25]]}},
 {"type": "Feature", "properties": {"fid": 3, "aperture": 0.002},
  "geometry": {"type": "MultiLineString", "coordinates": [[[4, 0.5, 80], [5.5, 7, 90]]]}}]}
)";
inline constexpr const char* fab = R"(BEGIN FORMAT
  Format = Ascii
  No_Fractures = 1
  No_TessFractures = 1
END FORMAT
BEGIN PROPERTIES
  Prop1 = (Real*4) "Compressibility"
  Prop2 = (Real*4) "Aperture"
END PROPERTIES
BEGIN FRACTURE
  12 3 1 1e-9 0.0005
  1 1 1 2.5
  2 8 1 2.5
  3 1 6 2.5
  0 0 0 1
END FRACTURE
BEGIN TESSFRACTURE
  14 4 2 1
  1 3 0 0
  2 3 5 0
  3 3 5 4
  4 3.5 0 4
  1 1 2 3 1e-9 0.0007
  2 1 3 4 1e-9 0.0007
END TESSFRACTURE
)";
/// A level square, and a triangle that stands on its edge with another aperture.
inline constexpr const char* surface = R"(BEGIN PROPERTIES
  Prop1 = (Real*4) "Transmissivity"
  Prop2 = (Real*4) "Storativity"
  Prop3 = (Real*4) "Aperture"
END PROPERTIES
BEGIN TESSFRACTURE
  5 5 2 1
  1 0 0 5
  2 4 0 5
  3 4 4 5
  4 0 4 5
  5 0 2 8
  1 4 1 2 3 4 3e-6 2e-7 0.0002
  2 3 1 4 5 3e-6 2e-7 0.0003
END TESSFRACTURE
)";
inline constexpr const char* wkt = R"wkt(WKT,fid,aperture
"LINESTRING (1.5 2,9 3.25)","7",0.001
"MultiLineStringZ ((4 0.5 80, 5.5 7 90))","3",0.002
)wkt";
inline constexpr const char* wkt_polygons = R"(name;geometry;aperture (mm)
floor;POLYGON Z ((1 1 2, 8 1 2, 4 7.5 3, 1 1 2));0,5
wall;GEOMETRYCOLLECTION (POINT (1 1 1), TIN Z (((0 0 0, 0 1 0, 0 0 1, 0 0 0))));2
)";
inline constexpr const char* dfn_polygons = R"(nPolygons: 2
4 {2, 1, 1} {2, 9, 1} {2, 9, 4.5} {2, 1, 4.5} // upright
3 {1,1,2} {8,1,2} {4,7.5,3}
)";
inline constexpr const char* dfn_apertures = "aperture.dat\n-8 0 0 0.002\n-7 0 0 0.001\n";
inline constexpr const char* outline = R"({"type": "Polygon", "coordinates": [
 [[0, 0], [10, 0], [10, 4], [4, 10], [0, 10], [0, 0]], [[1, 1], [2, 1], [1, 2], [1, 1]]]}
)";

/// Four triangles around a fracture, with gaps in the node numbers.
inline constexpr const char* mesh = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 1 "inlet"
1 2 "crack"
2 3 "soft"
2 4 "hard"
$EndPhysicalNames
$Nodes
6
10 0 0 0
20 1.5 0 0
35 3 0 0
40 0 1 0
55 1.5 1 0
9000000 3 1 0
$EndNodes
$Elements
6
1 1 2 1 1 10 40
2 1 2 2 2 20 55
3 2 2 3 1 10 20 55
4 2 2 3 1 10 55 40
5 2 2 4 2 20 35 9000000
6 2 2 4 2 20 9000000 55
$EndElements
)";

/// On that mesh the resistances 1.5, 0.125, 0.125 and 0.25 are in series, and the flow is 2.
inline constexpr const char* mesh_case = R"([mesh]
file = "mesh.msh"
[[rock]]
conductivity = 1
[[rock]]
region = "hard"
conductivity = 6
[[fracture]]
region = "crack"
transmissivity = 1
exchange = 8
[[boundary]]
on = "inlet"
pressure = 4
[[boundary]]
on = "xmax"
pressure = 0
)";

inline constexpr const char* full_case = R"([mesh]
box = [[0, 0], [2, 1]]
cells = [8, 4]
[fluid]
viscosity = 0.5
density = 2
compressibility = 0.25
gravity = 9.81
[[rock]]
permeability = [[2, 0.5], [0.5, "1 + x"]]
porosity = 0.25
[[rock]]
within = [[0, 0], [0.5, 1]]
source = "sin(t) * y"
[[fracture]]
name = "main"
points = [[1, 0], [1, 1]]
aperture = 0.5
law = { type = "forchheimer", inertial_coefficient = 1.5 }
[[boundary]]
on = "xmin"
pressure = 0
[[well]]
name = "pump"
at = [1.6, 0.4]
rate = [[0, 1], [0.5, -1]]
[time]
end = 1
steps = 4
[solver]
tolerance = 1e-9
[[probe]]
name = "across"
from = [0, 0.3]
to = [2, 0.3]
samples = 5
)";

/// For the elements of `mesh`: a fracture's and four triangles'.
inline constexpr const char* element_data = R"msh($ElementData
1
"K (mD/cP)"
1
0.0
3
0
1
4
6 6
5 6
3 1
4 1
$EndElementData
$ElementData
1
"pair"
0
3
0
2
1
2 0.5 8
$EndElementData
)msh";

/// A tapered brick under a pyramid, with a prism at one side and a tetrahedron on that.
inline constexpr const char* mixed_mesh = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$ParametricNodes
12
1 0 0 0 0 1
2 2 0 0 1 1 0.5
3 2 2 0 2 1 0.5 0.5
4 0 2 0 3 1
5 0.5 0 1 3 1
6 2 0 1 3 1
7 2 2 1 3 1
8 0.5 2 1 3 1
9 1 1 2 3 1
10 3 0 0 3 1
11 3 2 0 3 1
12 2.2 3 0.2 3 1
$EndParametricNodes
$Elements
5
1 3 2 -1 1 5 6 7 8
2 5 2 2 1 1 2 3 4 5 6 7 8
3 7 2 2 1 5 6 7 8 9
4 6 2 2 1 2 10 6 3 11 7
5 4 2 2 1 3 11 7 12
$EndElements
)";

}  // namespace test::samples
