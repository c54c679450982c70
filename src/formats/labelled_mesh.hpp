#pragma once

#include <memory>
#include <optional>

#include "formats/frame.hpp"
#include "formats/msh_file.hpp"
#include "mesh/point.hpp"

namespace fracflow::detail {

class MeshReceipt;

/// A checked mesh of the rock, with the file's elements of lower dimension on its nodes. If the
/// file has only surfaces in space, or curves in a plane, they are faces, and the mesh has no
/// cells.
struct LabelledMesh {
  struct Group {
    int dimension;
    int number;
    std::string name;
    /// Cells of the mesh if it has the mesh's dimension, and else the nodes of its elements.
    std::vector<int> members;
    /// The file's number for each of its elements, if they are faces.
    std::vector<std::int64_t> elements{};
  };

  Mesh mesh;
  Frame frame;
  std::vector<Group> groups;
  /// Those with the shape of the mesh's faces. A node that no cell has is -1.
  std::vector<MshFile::Block> face_blocks;
  /// If no element is in a physical group, each entity is one, with a name like "curve 6".
  bool groups_are_entities = false;
  /// The file's number for each cell.
  std::vector<std::int64_t> cell_elements;
  std::vector<ElementData> data;
  /// Refers to the cells of `mesh`.
  std::shared_ptr<MeshReceipt> receipt;
};

/// That of the first coordinate plane that the box is flat in, if there is one.
[[nodiscard]] std::optional<Frame> flat_frame(const Box& box);

/// Throws InputError for a mesh that would give wrong answers, naming the file's elements or nodes.
[[nodiscard]] LabelledMesh label_mesh(MshFile contents, std::string_view file);

}  // namespace fracflow::detail
