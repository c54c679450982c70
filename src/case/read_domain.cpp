#include <fmt/core.h>

#include "case/reading.hpp"
#include "stepping/memory.hpp"

namespace fracflow::io {
namespace {

using namespace detail;

void read_mesh_file(Reading& reading, const Setting& table) {
  table.forbid({"cells", "shape", "size", "size_at_fractures", "size_at_wells", "snap", "method"},
               "a mesh file is used as it is, so remove this key");
  const std::filesystem::path path = reading.path_of(table["file"]);
  std::shared_ptr<const LabelledMesh>& stored = reading.meshes.files[path];
  if (!stored) {
    std::string bytes = read_input(path, static_cast<std::uintmax_t>(available_memory() / 4));
    MshFile contents = parse_msh(std::move(bytes), path.string(), reading.result.notes);
    stored = std::make_shared<const LabelledMesh>(label_mesh(std::move(contents), path.string()));
  }
  reading.file_mesh = stored;
  reading.box = bounding_box(stored->mesh.nodes);
  const Frame& frame = reading.result.frame = stored->frame;
  if (frame.axes[1] == 1) return;
  reading.result.notes.push_back(fmt::format(
      "{0}: the mesh lies in the {1}-{2} plane, so a point of two numbers is [{1}, {2}]",
      path.string(), "xyz"[frame.axes[0]], 'z'));
}

Polygon outline_of(const Reading& reading, const Setting& table) {
  const auto& [low, high] = reading.box;
  Polygon outline = table["polygon"]
                        ? table["polygon"].points(reading.frame(), 3)
                        : Polygon{low, {high[0], low[1], 0}, high, {low[0], high[1], 0}};
  outline.erase(std::unique(outline.begin(), outline.end()), outline.end());
  if (outline.back() == outline[0]) outline.pop_back();
  return outline;
}

}  // namespace

void read_domain(Reading& reading) {
  const Setting table = reading.root["mesh"];
  if (!table) table.refuse("add a [mesh] table, with box and cells, box and size, or file");
  table.allow({"box", "polygon", "file", "cells", "shape", "size", "size_at_fractures",
               "size_at_wells", "snap", "method"});
  const std::string kind = table.one_of({"box", "polygon", "file"});
  if (kind == "file") return read_mesh_file(reading, table);

  const std::vector<Setting> corners = table[kind].items();
  Frame& frame = reading.result.frame;
  frame.dimension = kind == "box" && !corners.empty() && corners[0].items().size() == 3 ? 3 : 2;
  reading.box =
      kind == "box" ? table["box"].box(frame) : bounding_box(table["polygon"].points(frame, 3));
  for (int a = 0; a < frame.dimension; ++a) {
    const double extent = reading.box.high[a] - reading.box.low[a];
    if (!(extent > 1e-30 && extent < 1e30))
      table[kind].refuse(fmt::format("give it a finite width along {}", "xyz"[a]));
  }
  if (frame.dimension == 2) reading.outline = outline_of(reading, table);
  static_cast<void>(table.one_of({"cells", "size"}));
}

}  // namespace fracflow::io
