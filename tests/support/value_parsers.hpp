#pragma once

/// The parsers of units, of tables of values, and of a mesh's data and mixed cells.

#include "formats/value_table.hpp"
#include "support/parsers.hpp"

namespace test {
namespace samples {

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

}  // namespace samples

inline void parse_any_amount(const std::string& bytes) {
  using namespace fracflow::io;
  const std::optional<Amount> amount = split_amount(bytes);
  const Conversion to_si =
      conversion_of(amount ? amount->unit : split_heading(bytes).unit, measure_of("well.rate", 3));
  if (!to_si.fault.empty()) throw fracflow::InputError("rate: " + to_si.fault);
}

inline void parse_any_value_table(const std::string& bytes) {
  using namespace fracflow::io;
  Notes notes;
  const ValueTable table(bytes, "values", notes);
  const WantedColumn wanted{"", "pressure", measure_of("pressure", 3)};
  if (!table.has_points()) return static_cast<void>(table.schedule(wanted));
  static_cast<void>(table.point_values(wanted, {2 + static_cast<int>(bytes.size() % 2)}, notes));
}

inline void parse_any_element_data(const std::string& bytes) {
  fracflow::io::Notes notes;
  for (const auto& data : fracflow::io::parse_msh(bytes, "mesh", notes).data) {
    if (!data.fault.empty()) throw fracflow::InputError(data.fault);
    for (int element = 0; element < 8; ++element)
      static_cast<void>(data.at(element, data.components - 1));
  }
}

inline std::vector<Parser> value_parsers() {
  return {{"units",
           {"-3 L/s", "1D-3 m³·d⁻¹", "rate (mD.ft*psi/(cP))", "Q [m^3 s^(-1)]", "2 bbl per day"},
           parse_any_amount},
          {"values",
           {"x (ft),y (ft),pressure (bar),well\n0,0,1.5,A\n3,4,2,B\n", "0 0 1 5\n1 2 1 6\n",
            "# a test\ntime;p\nh;MPa\n0;1,5\n2;0\n", "t_min\tp_psi\n0\t10\n30\t12\n"},
           parse_any_value_table},
          {"element-data",
           {std::string(samples::mesh) + samples::element_data},
           parse_any_element_data},
          {"mixed-msh", {samples::mixed_mesh}, parse_any_mesh}};
}

}  // namespace test
