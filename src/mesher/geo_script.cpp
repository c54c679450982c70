#include "mesher/geo_script.hpp"

#include <fmt/format.h>

#include <map>

namespace fracflow::detail {
namespace {

class Script {
 public:
  std::string text = "SetFactory(\"OpenCASCADE\");\n";
  int lines = 0;
  int surfaces = 0;

  void add_line(const Point& a, const Point& b) {
    const int from = point(a);
    const int to = point(b);
    text += fmt::format("Line({}) = {{{}, {}}};\n", ++lines, from, to);
  }

  void add_surface(const Polygon& corners) {
    const int first = lines + 1;
    points_.clear();
    for (std::size_t k = 0; k < corners.size(); ++k)
      add_line(corners[k], corners[(k + 1) % corners.size()]);
    text +=
        fmt::format("loop = newll; Curve Loop(loop) = {{{}:{}}};\nPlane Surface({}) = {{loop}};\n",
                    first, lines, ++surfaces);
  }

 private:
  int point(const Point& x) {
    const auto [found, is_new] = points_.emplace(x, point_count_ + 1);
    if (is_new)
      text += fmt::format("Point({}) = {{{}, {}, {}}};\n", ++point_count_, x[0], x[1], x[2]);
    return found->second;
  }

  std::map<Point, int> points_;
  int point_count_ = 0;
};

std::string linear_formula(const Point& slope, const Point& origin) {
  return fmt::format("x * ({:.17f}) + y * ({:.17f}) + z * ({:.17f}) - ({:.17f})", slope[0],
                     slope[1], slope[2], dot(slope, origin));
}

/// As Refinement::size_at has it.
std::string distance_formula(const Refinement& well) {
  const auto offset = [&](int a) { return fmt::format("{} - ({:.17f})", "xyz"[a], well.from[a]); };
  std::array across{offset(0), offset(1), offset(2)};
  // Gmsh takes only a thousand characters, so a segment is described in its own axes.
  if (const double length = norm(well.to - well.from); length > 0) {
    const Point along = 1 / length * (well.to - well.from);
    const auto coordinate = [&](const Point& axis) {
      return linear_formula(axis, 0.5 * (well.from + well.to));
    };
    const std::string beyond = fmt::format("Abs({}) - {:.17f}", coordinate(along), length / 2);
    across = {coordinate(axes_across(along)[0]), coordinate(axes_across(along)[1]),
              fmt::format("({0} + Abs({0})) / 2", beyond)};
  }
  std::string distance =
      fmt::format("Sqrt(({})^2 + ({})^2 + ({})^2)", across[0], across[1], across[2]);
  return well.radius > 0 ? fmt::format("Abs({} - {:.17f})", distance, well.radius) : distance;
}

std::string size_fields(const Geometry& geometry) {
  std::string text = fmt::format(
      "Field[1] = Structured;\nField[1].FileName = \"{}\";\nField[1].TextFormat = 0;\n", size_file);
  int fields = 1;
  for (const Refinement& well : geometry.wells) {
    text += fmt::format("Field[{0}] = MathEval;\nField[{0}].F = \"{1:.17f} + {2} * {3}{4}\";\n",
                        ++fields, well.size, well.growth, distance_formula(well),
                        well.rise == Point{}
                            ? ""
                            : fmt::format(" + Abs({})", linear_formula(well.rise, well.from)));
  }
  return text +
         fmt::format(
             "Field[{0}] = Min;\nField[{0}].FieldsList = {{1:{1}}};\nBackground Field = {0};\n",
             fields + 1, fields);
}

}  // namespace

std::string geo_script(const Geometry& geometry, GmshAlgorithms algorithms) {
  Script script;
  if (geometry.dimension == 2) script.add_surface(geometry.outline);
  const int rim = script.lines;
  for (const Feature& feature : geometry.features) {
    for (const Polygon& piece : feature.pieces)
      geometry.dimension == 2 ? script.add_line(piece[0], piece[1]) : script.add_surface(piece);
  }
  std::string& text = script.text;
  if (geometry.dimension == 3) {
    const auto& [low, high] = geometry.box;
    text += fmt::format("Box(1) = {{{}, {}, {}, {}, {}, {}}};\n", low[0], low[1], low[2],
                        high[0] - low[0], high[1] - low[1], high[2] - low[2]);
    if (script.surfaces > 0)
      text +=
          fmt::format("BooleanFragments{{ Volume{{1}}; Delete; }}{{ Surface{{1:{}}}; Delete; }}\n",
                      script.surfaces);
  } else if (script.lines > rim) {
    text +=
        fmt::format("BooleanFragments{{ Surface{{1}}; Delete; }}{{ Curve{{{}:{}}}; Delete; }}\n",
                    rim + 1, script.lines);
  }
  text += size_fields(geometry);
  text += fmt::format("Mesh.CharacteristicLengthMax = {};\n", geometry.size);
  text +=
      "Mesh.CharacteristicLengthExtendFromBoundary = 0;\nMesh.CharacteristicLengthFromPoints = 0;\n"
      "Mesh.LcIntegrationPrecision = 1e-4;\nMesh.AngleToleranceFacetOverlap = 1e-4;\n"
      "Mesh.MshFileVersion = 4.1;\nMesh.Binary = 1;\nMesh.SaveAll = 1;\nGeneral.NumThreads = 1;\n";
  text += fmt::format("Mesh.Algorithm = {};\nMesh.Algorithm3D = {};\n",
                      static_cast<int>(algorithms.surface), static_cast<int>(algorithms.volume));
  return std::move(text);
}

}  // namespace fracflow::detail
