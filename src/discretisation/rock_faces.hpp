#pragma once

#include <fracflow/problem.hpp>
#include <vector>

#include "discretisation/conducting_cells.hpp"
#include "mesh/face_table.hpp"

namespace fracflow::detail {

/// A side of a rock cell that faces a fracture or the outside, or lies between conducting and
/// impermeable rock.
struct Wall {
  int half_face;
  /// In RockFaces::on_fractures, or -1.
  int fracture_face = -1;
  /// In Problem::boundaries, or -1 where the wall is closed or on a fracture.
  int boundary = -1;
  bool outer = false;
  /// Whether its own cell does.
  bool conducts = true;
};

struct FractureFace {
  int fracture;
  FaceNodes nodes;
  /// A cell beside it, which conducts if either does; -1 in a mesh without cells.
  int cell = -1;
  /// Whether that cell conducts.
  bool exchanges = false;
  /// In Problem::boundaries, if it lies in the outside and has that condition on its outer side.
  int boundary = -1;
};

/// What lies behind each side of each rock cell.
struct RockFaces {
  /// For each half-face: its twin, or if negative the complement of its place in `walls`.
  std::vector<int> across;
  std::vector<Wall> walls;
  /// The faces of all fractures, in their order. Those of fracture f start at `first_of[f]`.
  std::vector<FractureFace> on_fractures;
  std::vector<int> first_of;

  /// Null inside the rock.
  [[nodiscard]] const Wall* wall(int half_face) const {
    return across[half_face] < 0 ? &walls[~across[half_face]] : nullptr;
  }
  [[nodiscard]] bool is_closed(int half_face) const {
    const Wall* at = wall(half_face);
    return at != nullptr && at->fracture_face < 0 && at->boundary < 0;
  }
};

/// `rings` are those of the table. Throws InputError for a fracture that is not on faces.
[[nodiscard]] RockFaces classify_faces(const Mesh& mesh, const FaceTable& table,
                                       std::vector<int> rings,
                                       const std::vector<Fracture>& fractures,
                                       const ConductingCells& conducting);

[[nodiscard]] FaceNodes nodes_of_half_face(const Mesh& mesh, int half_face);

/// Of unit length, and facing either way.
[[nodiscard]] Point unit_normal(const Mesh& mesh, const FaceNodes& face);

/// "case.toml:7: fracture 'main'", for messages.
[[nodiscard]] std::string describe(const Fracture& fracture);

}  // namespace fracflow::detail
