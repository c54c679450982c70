#include "discretisation/rock_faces.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <map>
#include <utility>

#include "linalg/vector.hpp"
#include "mesh/mesh_check.hpp"
#include "mesh/point.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {
namespace {

std::string place_of(const Mesh& mesh, std::span<const int> nodes) {
  return to_text(centroid_of(mesh.nodes, nodes), mesh.dimension());
}

class FaceClassifier {
 public:
  FaceClassifier(const Mesh& mesh, const FaceTable& table, std::vector<int> rings,
                 const std::vector<Fracture>& fractures, const ConductingCells& conducting)
      : mesh_(mesh),
        shape_(info(mesh.shape)),
        table_(table),
        fractures_(fractures),
        conducting_(conducting) {
    faces_.across = std::move(rings);
    faces_.first_of.push_back(0);
  }

  void add_fracture(int index) {
    const Fracture& fracture = fractures_[index];
    const auto is_node = [&](int node) { return node >= 0 && node < count_of(mesh_.nodes); };
    if (fracture.faces.empty() || fracture.faces.size() % shape_.face_nodes != 0 ||
        !std::ranges::all_of(fracture.faces, is_node)) {
      throw InputError(
          fmt::format("{} has {} node numbers; give {} nodes of the mesh for each face",
                      describe(fracture), fracture.faces.size(), shape_.face_nodes),
          Place::of(fracture.origin));
    }
    for (int k = 0; k < count_of(fracture.faces) / shape_.face_nodes; ++k) {
      const std::span<const int> nodes = nodes_of(fracture.faces, shape_.face, k);
      const FractureFace face =
          mesh_.cells.empty() ? free_face(index, nodes) : face_in_rock(index, nodes);
      // Beside a conducting cell, the check of that cell covers it.
      if (const char* fault =
              face.exchanges ? nullptr : cell_fault(mesh_.nodes, face.nodes, shape_.face)) {
        throw InputError(fmt::format("{} has a face at {} that is {}", describe(fracture),
                                     place_of(mesh_, nodes), fault),
                         Place::of(fracture.origin));
      }
      faces_.on_fractures.push_back(face);
    }
    faces_.first_of.push_back(count_of(faces_.on_fractures));
  }

  /// After the fractures.
  RockFaces finish(const std::vector<int>& outer) && {
    for (const int h : outer) {
      if (faces_.wall(h) == nullptr) add_wall({.half_face = h, .outer = true});
    }
    for (int h = 0; !conducting_.flags().empty() && h < count_of(faces_.across); ++h) {
      const int twin = faces_.across[h];
      if (twin < 0 || conducts(h) == conducts(twin)) continue;
      add_wall({h});
      add_wall({twin});
    }
    return std::move(faces_);
  }

 private:
  [[nodiscard]] bool conducts(int half_face) const {
    return conducting_.has(half_face / shape_.faces);
  }

  void add_wall(Wall wall) {
    wall.conducts = conducts(wall.half_face);
    faces_.across[wall.half_face] = ~count_of(faces_.walls);
    faces_.walls.push_back(wall);
  }

  [[noreturn]] void refuse_overlap(int fracture, int other, std::span<const int> nodes) const {
    throw InputError(
        fmt::format("{} overlaps fracture '{}' at {}; give each face once",
                    describe(fractures_[fracture]), fractures_[other].name, place_of(mesh_, nodes)),
        Place::of(fractures_[fracture].origin));
  }

  FractureFace face_in_rock(int fracture, std::span<const int> nodes) {
    const int side = table_.find(nodes);
    if (side < 0) {
      throw InputError(
          fmt::format("{} is not on a face of the mesh at {}; embed it in the rock when meshing",
                      describe(fractures_[fracture]), place_of(mesh_, nodes)),
          Place::of(fractures_[fracture].origin));
    }
    if (const Wall* taken = faces_.wall(side))
      refuse_overlap(fracture, faces_.on_fractures[taken->fracture_face].fracture, nodes);
    const int twin = faces_.across[side];
    const bool outer = twin == side;
    add_wall({side, count_of(faces_.on_fractures), -1, outer});
    if (!outer) add_wall({twin, count_of(faces_.on_fractures)});
    const int beside = conducts(twin) && !conducts(side) ? twin : side;
    return {fracture, nodes_of_half_face(mesh_, side), beside / shape_.faces, conducts(beside)};
  }

  FractureFace free_face(int fracture, std::span<const int> nodes) {
    FaceNodes face{.count = count_of(nodes)};
    std::ranges::copy(nodes, face.nodes.begin());
    std::array<int, 4> key = face.nodes;
    std::ranges::sort(key);
    const auto [owner, is_new] = free_faces_.try_emplace(key, fracture);
    if (!is_new) refuse_overlap(fracture, owner->second, nodes);
    return {fracture, face};
  }

  const Mesh& mesh_;
  const ShapeInfo& shape_;
  const FaceTable& table_;
  const std::vector<Fracture>& fractures_;
  const ConductingCells& conducting_;
  RockFaces faces_;
  /// In a mesh without cells: the fracture of each face, by its sorted nodes.
  std::map<std::array<int, 4>, int> free_faces_;
};

}  // namespace

std::string describe(const Fracture& fracture) {
  return located(fracture.origin, fmt::format("fracture '{}'", fracture.name));
}

FaceNodes nodes_of_half_face(const Mesh& mesh, int half_face) {
  const int faces = info(mesh.shape).faces;
  return face_of(nodes_of(mesh.cells, mesh.shape, half_face / faces), mesh.shape,
                 half_face % faces);
}

Point unit_normal(const Mesh& mesh, const FaceNodes& face) {
  const auto edge = [&](int k) { return mesh.nodes[face.nodes[k]] - mesh.nodes[face.nodes[0]]; };
  const Point normal = cross(edge(1), face.count == 2 ? Point{0, 0, 1} : edge(2));
  return 1 / norm(normal) * normal;
}

RockFaces classify_faces(const Mesh& mesh, const FaceTable& table, std::vector<int> rings,
                         const std::vector<Fracture>& fractures,
                         const ConductingCells& conducting) {
  std::vector<int> outer;
  for (int h = 0; h < count_of(rings); ++h) {
    if (rings[h] == h) outer.push_back(h);
    if (rings[rings[h]] != h) {
      throw InputError(
          fmt::format("more than two cells share the face at {}; remove the doubled cells",
                      place_of(mesh, nodes_of_half_face(mesh, h))));
    }
  }
  FaceClassifier classifier(mesh, table, std::move(rings), fractures, conducting);
  for (int f = 0; f < count_of(fractures); ++f) classifier.add_fracture(f);
  return std::move(classifier).finish(outer);
}

}  // namespace fracflow::detail
