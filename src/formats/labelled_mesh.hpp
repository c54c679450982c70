#pragma once

#include "formats/frame.hpp"
#include "formats/msh_file.hpp"

namespace fracflow::io {

/// A checked mesh of the rock, with the file's elements of lower dimension on its nodes.
struct LabelledMesh {
  struct Group {
    int dimension;
    int number;
    std::string name;
    /// Cells of the mesh if it has the mesh's dimension, and else the nodes of its elements.
    std::vector<int> members;
  };

  Mesh mesh;
  Frame frame;
  std::vector<Group> groups;
  /// Those with the shape of the mesh's faces. A node that no cell has is -1.
  std::vector<MshFile::Block> face_blocks;
};

/// Throws InputError for a mesh that would give wrong answers, naming the file's elements or nodes.
[[nodiscard]] LabelledMesh label_mesh(MshFile contents, std::string_view file);

}  // namespace fracflow::io
