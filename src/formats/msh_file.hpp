#pragma once

/// Gmsh's .msh files, versions 2.2 and 4.1, ASCII and binary.

#include <fracflow/mesh.hpp>
#include <map>
#include <string>
#include <vector>

#include "formats/element_data.hpp"
#include "formats/notes.hpp"

namespace fracflow::detail {

struct MshFile {
  /// Elements of one shape in one entity, with the same physical groups.
  struct Block {
    Shape shape = Shape::point;
    int entity = 0;
    std::vector<int> groups;
    /// Positions in MshFile::nodes.
    std::vector<int> nodes;
    /// The file's number for each element.
    std::vector<std::int64_t> tags;
  };

  std::vector<Point> nodes;
  std::vector<std::int64_t> node_tags;
  std::vector<Block> blocks;
  /// By dimension and number.
  std::map<std::pair<int, int>, std::string> group_names;
  std::vector<ElementData> data;

  /// The highest of its elements.
  [[nodiscard]] int dimension() const;
};

/// Elements that the solver cannot take as they are come as simplices, with a note. Throws
/// InputError.
[[nodiscard]] MshFile parse_msh(std::string bytes, std::string_view file, Notes& notes);

}  // namespace fracflow::detail
