#include "formats/msh_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "formats/decode.hpp"
#include "formats/place.hpp"
#include "formats/scanner.hpp"
#include "formats/simplex_split.hpp"
#include "formats/words.hpp"
#include "mesh/shape.hpp"

namespace fracflow::detail {
namespace {

/// From the file's node numbers, which may have gaps and any order, to positions.
class NodeIndex {
 public:
  /// Returns a number that is used twice, or -1.
  std::int64_t build(const std::vector<std::int64_t>& tags) {
    sorted_.clear();
    for (const std::int64_t tag : tags) sorted_.emplace_back(tag, static_cast<int>(sorted_.size()));
    if (!std::ranges::is_sorted(sorted_)) std::ranges::sort(sorted_);
    const auto twice = std::ranges::adjacent_find(sorted_, {}, &Entry::first);
    return twice == sorted_.end() ? -1 : twice->first;
  }

  [[nodiscard]] int find(std::int64_t tag) const {
    if (tag >= 1 && tag <= std::ssize(sorted_) && sorted_[tag - 1].first == tag)
      return sorted_[tag - 1].second;
    const auto found = std::ranges::lower_bound(sorted_, tag, {}, &Entry::first);
    return found != sorted_.end() && found->first == tag ? found->second : -1;
  }

 private:
  using Entry = std::pair<std::int64_t, int>;
  std::vector<Entry> sorted_;
};

/// Prisms and pyramids are kept as bricks in which some corners are one node.
struct ElementType {
  Shape shape;
  int nodes;
  /// Which of them each corner is.
  std::array<int, 8> corners{0, 1, 2, 3, 4, 5, 6, 7};
};

/// In the same order, but each with its nodes in any order.
bool has_same_elements(const MshFile::Block& a, const MshFile::Block& b) {
  if (a.tags.size() != b.tags.size()) return false;
  const auto is_within = [](std::span<const int> part, std::span<const int> whole) {
    return std::ranges::all_of(part, [&](int node) { return std::ranges::count(whole, node) > 0; });
  };
  for (int k = 0; k < std::ssize(a.tags); ++k) {
    const std::span<const int> first = nodes_of(a.nodes, a.shape, k);
    const std::span<const int> second = nodes_of(b.nodes, b.shape, k);
    if (!is_within(first, second) || !is_within(second, first)) return false;
  }
  return true;
}

class MshReader {
 public:
  MshReader(std::string_view bytes, std::string_view file) : in_(bytes, file), file_(file) {}

  MshFile read() && {
    while (!in_.at_end()) {
      const std::string section = lower_case(in_.line());
      if (!section.starts_with('$')) continue;
      if (section == "$meshformat") {
        read_format();
      } else if (version_ != 0 && section == "$physicalnames") {
        read_names();
      } else if (version_ == 4 && section == "$entities") {
        read_entities();
      } else if (version_ != 0 && (section == "$nodes" || section == "$parametricnodes")) {
        read_nodes(section != "$nodes");
      } else if (version_ != 0 && section == "$elements") {
        version_ == 2 ? read_element_list() : read_element_blocks();
      } else if (section == "$partitionedentities") {
        in_.refuse(
            "the mesh is partitioned; save it whole, since fracflow makes its own subdomains");
      } else {
        if (section == "$elementdata") read_element_data(in_, binary_, mesh_.data);
        while (lower_case(in_.line()) != "$end" + section.substr(1)) {
        }
        continue;
      }
      in_.binary = false;
      in_.end_section(section);
    }
    if (version_ == 0)
      fail_at(
          file_, 0,
          "this is no Gmsh mesh, since it has no $MeshFormat; save it as .msh, version 2.2 or 4.1");
    index_element_data(mesh_.data, std::move(copies_));
    return std::move(mesh_);
  }

 private:
  void read_format() {
    const double version = in_.real();
    binary_ = in_.integer() != 0;
    const int size = in_.integer();
    if (!(version >= 2 && version < 3) && version != 4.1)
      in_.refuse(fmt::format("the mesh has the format {}; save it as version 2.2 or 4.1", version));
    version_ = static_cast<int>(version);
    if (!binary_) return;
    if (size != 8)
      in_.refuse(fmt::format("the mesh has numbers of {} bytes; save it as ASCII", size));
    begin_numbers();
    in_.swapped = false;
    const int one = in_.integer();
    in_.swapped = one != 1;
    if (one != 1 && one != 1 << 24)
      in_.refuse(
          "the binary mesh is damaged, perhaps by a change of its line ends; copy it as binary");
  }

  /// After the line of a count that is text even in a binary file.
  void begin_numbers() {
    if (binary_) in_.line();
    in_.binary = binary_;
  }

  void read_names() {
    for (std::size_t left = in_.checked_count(in_.integer(), 3, "names"); left > 0; --left) {
      const int dimension = in_.integer();
      const int number = in_.integer();
      // A minus sign only turns the group's elements over.
      std::string& name = mesh_.group_names[{dimension, std::abs(number)}];
      if (std::string given = in_.quoted(); number > 0 || name.empty()) name = std::move(given);
    }
  }

  std::vector<int> read_list() {
    std::vector<int> values(in_.checked_count(in_.wide(), 1, "tags"));
    for (int& value : values) value = std::abs(in_.integer());
    return values;
  }

  void read_entities() {
    in_.binary = binary_;
    std::array<std::size_t, 4> counts{};
    for (std::size_t& count : counts) count = in_.checked_count(in_.wide(), 5, "entities");
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (std::size_t k = 0; k < counts[dimension]; ++k) {
        const int tag = in_.integer();
        for (int c = 0; c < (dimension == 0 ? 3 : 6); ++c) in_.real();
        groups_of_[{dimension, tag}] = read_list();
        if (dimension > 0) read_list();
      }
    }
  }

  void read_point() {
    const Point x{in_.real(), in_.real(), in_.real()};
    if (!std::isfinite(x[0] + x[1] + x[2])) {
      in_.refuse(fmt::format("node {} is at ({}, {}, {}); give finite coordinates",
                             mesh_.node_tags[mesh_.nodes.size()], x[0], x[1], x[2]));
    }
    mesh_.nodes.push_back(x);
  }

  /// The four numbers that open a section of version 4.1.
  std::size_t read_block_count() {
    in_.binary = binary_;
    const std::size_t blocks = in_.checked_count(in_.wide(), 4, "blocks");
    for (int k = 0; k < 3; ++k) in_.wide();
    return blocks;
  }

  void skip_parameters() {
    const int dimension = in_.integer();
    in_.integer();
    for (int p = 0; p < dimension && dimension < 3; ++p) in_.real();
  }

  /// In version 4.1 each block says for itself whether it is `parametric`.
  void read_nodes(bool parametric) {
    if (version_ == 2) {
      const std::size_t count = in_.checked_count(in_.wide(), 4, "nodes");
      begin_numbers();
      for (std::size_t k = 0; k < count; ++k) {
        mesh_.node_tags.push_back(in_.integer());
        read_point();
        if (parametric) skip_parameters();
      }
    }
    for (std::size_t blocks = version_ == 4 ? read_block_count() : 0; blocks > 0; --blocks) {
      const int dimension = in_.integer();
      in_.integer();
      const int parameters = in_.integer() != 0 ? dimension : 0;
      const std::size_t count = in_.checked_count(in_.wide(), 4, "nodes");
      for (std::size_t k = 0; k < count; ++k) mesh_.node_tags.push_back(in_.wide());
      for (std::size_t k = 0; k < count; ++k) {
        read_point();
        for (int p = 0; p < parameters; ++p) in_.real();
      }
    }
    if (const std::int64_t twice = index_.build(mesh_.node_tags); twice >= 0) {
      in_.refuse(fmt::format("two nodes have the number {}; renumber the mesh", twice));
    }
  }

  [[nodiscard]] ElementType type_of(int type) const {
    constexpr std::array<ElementType, 7> types{{{Shape::segment, 2},
                                                {Shape::triangle, 3},
                                                {Shape::rectangle, 4},
                                                {Shape::tetrahedron, 4},
                                                {Shape::brick, 8},
                                                {Shape::brick, 6, {0, 1, 2, 2, 3, 4, 5, 5}},
                                                {Shape::brick, 5, {0, 1, 2, 3, 4, 4, 4, 4}}}};
    if (type == 15) return {Shape::point, 1};
    if (type >= 1 && type <= 7) return types[type - 1];
    in_.refuse(
        fmt::format("the mesh has elements of type {}, which are of higher order or unknown; mesh "
                    "with Mesh.ElementOrder = 1",
                    type));
  }

  void read_element(MshFile::Block& block, const ElementType& type, std::int64_t tag) {
    std::array<int, 8> nodes{};
    for (int k = 0; k < type.nodes; ++k) {
      const std::int64_t node = version_ == 2 ? in_.integer() : in_.wide();
      nodes[k] = index_.find(node);
      if (nodes[k] < 0)
        in_.refuse(fmt::format(
            "element {} has the node {}, which the file does not list; save the mesh again", tag,
            node));
    }
    block.tags.push_back(tag);
    for (int k = 0; k < nodes_per_cell(block.shape); ++k)
      block.nodes.push_back(nodes[type.corners[k]]);
  }

  void read_element_blocks() {
    for (std::size_t blocks = read_block_count(); blocks > 0; --blocks) {
      const int dimension = in_.integer();
      MshFile::Block& block = mesh_.blocks.emplace_back();
      block.entity = in_.integer();
      const ElementType type = type_of(in_.integer());
      block.shape = type.shape;
      block.groups = groups_of_[{dimension, block.entity}];
      const std::size_t count = in_.checked_count(in_.wide(), 1 + type.nodes, "elements");
      block.tags.reserve(count);
      block.nodes.reserve(count * nodes_per_cell(block.shape));
      for (std::size_t k = 0; k < count; ++k) read_element(block, type, in_.wide());
    }
  }

  void read_element_list() {
    const std::size_t count = in_.checked_count(in_.wide(), 2, "elements");
    begin_numbers();
    std::map<std::tuple<Shape, int, int>, std::size_t> block_of;
    int type = 0;
    int labels = 0;
    int left_in_run = 0;
    for (std::size_t k = 0; k < count; ++k) {
      // A binary file gives the type and the number of labels once for a run of elements.
      if (binary_ && --left_in_run <= 0) {
        type = in_.integer();
        left_in_run = static_cast<int>(in_.checked_count(in_.integer(), 2, "elements"));
        labels = in_.integer();
      }
      const int tag = in_.integer();
      if (!binary_) {
        type = in_.integer();
        labels = in_.integer();
      }
      const ElementType kind = type_of(type);
      const int group = labels > 0 ? std::abs(in_.integer()) : 0;
      const int entity = labels > 1 ? in_.integer() : 0;
      for (int extra = 2; extra < labels; ++extra) in_.integer();
      const auto [found, is_new] =
          block_of.try_emplace({kind.shape, entity, group}, mesh_.blocks.size());
      if (is_new)
        mesh_.blocks.push_back(
            {kind.shape, entity, std::vector(group == 0 ? 0 : 1, group), {}, {}});
      read_element(mesh_.blocks[found->second], kind, tag);
    }
    join_copies();
  }

  /// Version 2.2 lists an element once for each of its groups, and turned over for a group that has
  /// it with a minus sign.
  void join_copies() {
    const int dimension = mesh_.dimension();
    std::map<std::pair<Shape, int>, MshFile::Block*> first_of;
    for (MshFile::Block& block : mesh_.blocks) {
      if (block.tags.empty()) continue;
      MshFile::Block* first =
          first_of.try_emplace({block.shape, block.entity}, &block).first->second;
      if (first == &block || !has_same_elements(*first, block)) continue;
      for (std::size_t k = 0; k < block.tags.size(); ++k)
        copies_.emplace_back(block.tags[k], first->tags[k]);
      if (first->nodes != block.nodes && dimension_of(block.shape) < dimension) {
        // Each group of faces keeps its own order of nodes, on which checkpoints depend.
        block.tags = first->tags;
        continue;
      }
      first->groups.insert(first->groups.end(), block.groups.begin(), block.groups.end());
      block = {};
    }
  }

  Scanner in_;
  std::string_view file_;
  int version_ = 0;
  bool binary_ = false;
  std::map<std::pair<int, int>, std::vector<int>> groups_of_;
  NodeIndex index_;
  std::vector<std::pair<std::int64_t, std::int64_t>> copies_;
  MshFile mesh_;
};

bool is_binary(std::string_view bytes) {
  const std::size_t start = std::min(bytes.find("$MeshFormat"), bytes.size());
  const std::vector<std::string_view> words = words_of(bytes.substr(start, 40));
  return words.size() >= 3 && words[0] == "$MeshFormat" && words[2] == "1";
}

}  // namespace

int MshFile::dimension() const {
  int highest = 0;
  for (const Block& block : blocks) highest = std::max(highest, dimension_of(block.shape));
  return highest;
}

MshFile parse_msh(std::string bytes, std::string_view file, Notes& notes) {
  if (!is_binary(bytes)) bytes = decode_text(std::move(bytes), file, notes);
  MshFile mesh = MshReader(bytes, file).read();
  std::erase_if(mesh.blocks, [](const MshFile::Block& block) { return block.tags.empty(); });
  if (!needs_splitting(mesh)) return mesh;
  split_into_simplices(mesh);
  notes.emplace_back(
      Note::Kind::remark,
      fmt::format("{}: its elements are split into {}, since only simplices may be mixed or "
                  "tapered, or be fractures without rock",
                  file, mesh.dimension() == 3 ? "tetrahedra" : "triangles"),
      Place{std::string(file)});
  return mesh;
}

}  // namespace fracflow::detail
