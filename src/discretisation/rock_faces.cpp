#include "discretisation/rock_faces.hpp"

#include <fmt/core.h>

#include <fracflow/error.hpp>
#include <utility>

#include "linalg/vector.hpp"
#include "mesh/point.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {
namespace {

std::string place_of(const Mesh& mesh, std::span<const int> nodes) {
  return to_text(centroid_of(mesh.nodes, nodes), mesh.dimension());
}

void add_wall(RockFaces& faces, const Wall& wall) {
  faces.across[wall.half_face] = ~count_of(faces.walls);
  faces.walls.push_back(wall);
}

void add_fracture(RockFaces& faces, const Mesh& mesh, const FaceTable& table,
                  const std::vector<Fracture>& fractures, int index) {
  const Fracture& fracture = fractures[index];
  const ShapeInfo& shape = info(mesh.shape);
  const auto is_node = [&](int node) { return node >= 0 && node < count_of(mesh.nodes); };
  if (fracture.faces.empty() || fracture.faces.size() % shape.face_nodes != 0 ||
      !std::ranges::all_of(fracture.faces, is_node)) {
    throw InputError(fmt::format("{} has {} node numbers; give {} nodes of the mesh for each face",
                                 describe(fracture), fracture.faces.size(), shape.face_nodes));
  }
  for (int k = 0; k < count_of(fracture.faces) / shape.face_nodes; ++k) {
    const std::span<const int> nodes = nodes_of(fracture.faces, shape.face, k);
    const int side = table.find(nodes);
    if (side < 0) {
      throw InputError(
          fmt::format("{} is not on a face of the mesh at {}; embed it in the rock when meshing",
                      describe(fracture), place_of(mesh, nodes)));
    }
    if (const Wall* taken = faces.wall(side)) {
      throw InputError(
          fmt::format("{} overlaps fracture '{}' at {}; give each face once", describe(fracture),
                      fractures[faces.on_fractures[taken->fracture_face].fracture].name,
                      place_of(mesh, nodes)));
    }
    const int twin = faces.across[side];
    const bool outer = twin == side;
    add_wall(faces, {side, count_of(faces.on_fractures), -1, outer});
    if (!outer) add_wall(faces, {twin, count_of(faces.on_fractures)});
    faces.on_fractures.push_back({index, {side, outer ? -1 : twin}});
  }
}

}  // namespace

std::string describe(const Fracture& fracture) {
  return located(fracture.origin, fmt::format("fracture '{}'", fracture.name));
}

FaceNodes nodes_of_half_face(const Mesh& mesh, int half_face) {
  const int faces = info(mesh.shape).faces;
  return face_of(nodes_of(mesh.cells, mesh.shape, half_face / faces), mesh.shape,
                 half_face % faces);
}

RockFaces classify_faces(const Mesh& mesh, const FaceTable& table, std::vector<int> rings,
                         const std::vector<Fracture>& fractures) {
  std::vector<int> outer;
  for (int h = 0; h < count_of(rings); ++h) {
    if (rings[h] == h) outer.push_back(h);
    if (rings[rings[h]] != h) {
      throw InputError(
          fmt::format("more than two cells share the face at {}; remove the doubled cells",
                      place_of(mesh, nodes_of_half_face(mesh, h))));
    }
  }
  RockFaces faces;
  faces.across = std::move(rings);
  faces.first_of.push_back(0);
  for (int f = 0; f < count_of(fractures); ++f) {
    add_fracture(faces, mesh, table, fractures, f);
    faces.first_of.push_back(count_of(faces.on_fractures));
  }
  for (const int h : outer) {
    if (faces.wall(h) == nullptr) add_wall(faces, {.half_face = h, .outer = true});
  }
  return faces;
}

}  // namespace fracflow::detail
