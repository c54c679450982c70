#include "discretisation/fracture_grid.hpp"

#include <unordered_map>

#include "discretisation/own_grid.hpp"
#include "linalg/vector.hpp"

namespace fracflow::detail {
namespace {

OwnGrid matching_grid(const Mesh& rock, const std::vector<int>& faces) {
  const Shape shape = info(rock.shape).face;
  OwnGrid grid;
  grid.rock_nodes = faces;
  for (int k = 0; k < count_of(faces); ++k) {
    grid.nodes.push_back(rock.nodes[faces[k]]);
    grid.cells.push_back(k);
  }
  for (int cell = 0; cell < count_of(faces) / info(shape).nodes; ++cell) {
    grid.overlaps.push_back({{cell, 1.0}});
    for (int j = 0; j < info(shape).faces; ++j) {
      grid.in_rock.push_back(face_of(nodes_of(faces, shape, cell), shape, j));
    }
  }
  return grid;
}

class GridJoiner {
 public:
  explicit GridJoiner(const Mesh& rock) : rock_(rock) { grid_.mesh.shape = info(rock.shape).face; }

  void append(const OwnGrid& own, int fracture) {
    Mesh& mesh = grid_.mesh;
    const int first_cell = mesh.cell_count();
    std::vector<int> numbers;
    for (int k = 0; k < count_of(own.nodes); ++k) {
      const int shared = own.rock_nodes[k];
      const int next = count_of(mesh.nodes);
      numbers.push_back(shared < 0 ? next : at_rock_node_.try_emplace(shared, next).first->second);
      if (numbers.back() == next)
        mesh.nodes.push_back(shared < 0 ? own.nodes[k] : rock_.nodes[shared]);
    }
    for (const int node : own.cells) mesh.cells.push_back(numbers[node]);
    mesh.regions.resize(mesh.cell_count(), fracture);
    grid_.in_rock.insert(grid_.in_rock.end(), own.in_rock.begin(), own.in_rock.end());

    grid_.nearest_face.resize(mesh.cell_count());
    Vector largest(mesh.cell_count() - first_cell);
    for (std::vector<Overlap> overlaps : own.overlaps) {
      for (Overlap& overlap : overlaps) {
        if (overlap.weight > largest[overlap.cell]) {
          largest[overlap.cell] = overlap.weight;
          grid_.nearest_face[first_cell + overlap.cell] = count_of(grid_.overlaps);
        }
        overlap.cell += first_cell;
      }
      grid_.overlaps.push_back(std::move(overlaps));
    }
  }

  FractureGrid finish() && { return std::move(grid_); }

 private:
  const Mesh& rock_;
  FractureGrid grid_;
  std::unordered_map<int, int> at_rock_node_;
};

}  // namespace

FractureGrid make_fracture_grid(const Mesh& rock, const RockFaces& faces,
                                const std::vector<Fracture>& fractures) {
  constexpr int several = -1;
  std::unordered_map<int, int> owners;
  for (int f = 0; f < count_of(fractures); ++f) {
    for (const int node : fractures[f].faces) {
      int& owner = owners.try_emplace(node, f).first->second;
      if (owner != f) owner = several;
    }
  }
  GridJoiner joiner(rock);
  for (int f = 0; f < count_of(fractures); ++f) {
    std::vector<int> nodes;
    for (int k = faces.first_of[f]; k < faces.first_of[f + 1]; ++k) {
      const FaceNodes& face = faces.on_fractures[k].nodes;
      nodes.insert(nodes.end(), face.nodes.begin(), face.nodes.begin() + face.count);
    }
    const auto is_shared = [&](int node) { return owners.at(node) == several; };
    joiner.append(fractures[f].cells == std::array{0, 0}
                      ? matching_grid(rock, nodes)
                      : make_own_grid(rock, fractures[f], nodes, is_shared),
                  f);
  }
  return std::move(joiner).finish();
}

FractureGrid part_of_grid(const FractureGrid& grid, const std::vector<int>& cells) {
  const Mesh& mesh = grid.mesh;
  const int faces = info(mesh.shape).faces;
  FractureGrid part;
  part.mesh.shape = mesh.shape;
  std::vector<int> new_node(mesh.nodes.size(), -1);
  std::vector<int> new_cell(mesh.cell_count(), -1);
  for (const int cell : cells) {
    new_cell[cell] = part.mesh.cell_count();
    for (const int node : nodes_of(mesh.cells, mesh.shape, cell)) {
      if (new_node[node] < 0) {
        new_node[node] = count_of(part.mesh.nodes);
        part.mesh.nodes.push_back(mesh.nodes[node]);
      }
      part.mesh.cells.push_back(new_node[node]);
    }
    part.mesh.regions.push_back(mesh.regions[cell]);
    part.nearest_face.push_back(grid.nearest_face[cell]);
    for (int j = 0; j < faces; ++j) part.in_rock.push_back(grid.in_rock[cell * faces + j]);
  }
  for (const std::vector<Overlap>& overlaps : grid.overlaps) {
    std::vector<Overlap>& kept = part.overlaps.emplace_back();
    for (const auto [cell, weight] : overlaps) {
      if (new_cell[cell] >= 0) kept.push_back({new_cell[cell], weight});
    }
  }
  return part;
}

}  // namespace fracflow::detail
