#pragma once

#include "mesher/mesher.hpp"
#include "network/random_network.hpp"
#include "support/program.hpp"

namespace test {

using detail::Polygon;

inline detail::Geometry unit_domain(int dimension, const std::vector<Polygon>& fractures) {
  detail::Geometry geometry{.dimension = dimension,
                            .box = {{0, 0, 0}, {1, 1, dimension - 2.0}},
                            .size = 0.2,
                            .size_at_fractures = 0.2,
                            .snap = 2e-3};
  if (dimension == 2) geometry.outline = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
  for (const Polygon& piece : fractures)
    geometry.features.push_back(
        {fmt::format("fracture '{}'", geometry.features.size() + 1), {piece}});
  return geometry;
}

/// Around the unit square or cube; some reach out of it.
inline std::vector<Polygon> random_pieces(int dimension, const detail::RandomNetwork& recipe) {
  std::vector<Polygon> pieces;
  for (const detail::MappedFracture& fracture :
       detail::generate_network(recipe, unit_domain(dimension, {}).box, dimension))
    pieces.push_back(fracture.pieces[0]);
  return pieces;
}

inline double total_measure(const Mesh& mesh) {
  double sum = 0;
  for (int cell = 0; cell < mesh.cell_count(); ++cell) sum += mesh.measure(cell);
  return sum;
}

inline double meshed_extent(const Mesh& mesh, const std::vector<int>& faces) {
  return total_measure({face_shape(mesh.shape), mesh.nodes, faces});
}

inline double meshed_extent(const detail::MeshedGeometry& meshed, int feature) {
  return meshed_extent(meshed.mesh, meshed.faces[feature]);
}

/// An entry of a case file for each piece.
inline std::string fracture_entries(const std::vector<Polygon>& pieces, std::string_view keys) {
  std::string text;
  for (const Polygon& piece : pieces) {
    text += fmt::format("[[fracture]]\n{}\npoints = [", keys);
    for (const Point& x : piece) text += fmt::format("[{}, {}, {}], ", x[0], x[1], x[2]);
    text += "]\n";
  }
  return text;
}

inline detail::CaseInput case_from(const std::string& text, const Words& overrides = {}) {
  detail::MeshStore meshes;
  return detail::parse_case(text, "case.toml", overrides, meshes);
}

}  // namespace test
