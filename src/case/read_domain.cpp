#include <fmt/format.h>

#include "case/read_map.hpp"
#include "case/reading.hpp"
#include "formats/decode.hpp"
#include "formats/words.hpp"
#include "stepping/memory.hpp"

namespace fracflow::detail {
namespace {

void read_mesh_file(Reading& reading, const Setting& table) {
  table.forbid({"cells", "shape", "size", "size_at_fractures", "size_at_wells", "snap", "method"},
               "a mesh file is used as it is, so remove this key");
  const std::filesystem::path path =
      table["given"] ? std::filesystem::path("the mesh " + in_quotes(table["given"].text()))
                     : reading.path_of(table["file"]);
  std::shared_ptr<const LabelledMesh>& stored = reading.meshes.files[path];
  if (!stored && table["given"])
    stored = std::make_shared<const LabelledMesh>(given_mesh(reading, table));
  if (!stored) {
    std::string bytes = read_input(path, static_cast<std::uintmax_t>(available_memory() / 4));
    MshFile contents = parse_msh(std::move(bytes), path.string(), reading.result.notes);
    stored = std::make_shared<const LabelledMesh>(label_mesh(std::move(contents), path.string()));
  }
  reading.file_mesh = stored;
  reading.box = bounding_box(stored->mesh.nodes);
  const Frame& frame = reading.result.frame = stored->frame;
  if (frame.axes[1] == 1) return;
  reading.result.notes.emplace_back(
      Note::Kind::remark,
      fmt::format(
          "{0}: the mesh lies in the {1}-{2} plane, so a point of two numbers is [{1}, {2}]",
          path.string(), "xyz"[frame.axes[0]], 'z'),
      Place{path.string()});
}

Polygon polygon_of(Reading& reading, const Setting& polygon) {
  if (polygon.is(Value::Kind::text)) {
    polygon.refuse(fmt::format("give a list of corners, or for a file write {{ file = \"{}\" }}",
                               polygon.value().text));
  }
  Polygon outline = polygon.is(Value::Kind::table) ? read_outline(reading, polygon)
                                                   : polygon.points(reading.frame(), 3);
  outline.erase(std::unique(outline.begin(), outline.end()), outline.end());
  if (outline.size() > 1 && outline.back() == outline[0]) outline.pop_back();
  return outline;
}

void read_region(Reading& reading, const Setting& table, const std::string& kind) {
  const std::vector<Setting> corners = table[kind].items();
  Frame& frame = reading.result.frame;
  frame.dimension = kind == "box" && !corners.empty() && corners[0].items().size() == 3 ? 3 : 2;
  if (kind == "polygon") reading.outline = polygon_of(reading, table["polygon"]);
  reading.box = kind == "box" ? table["box"].box(frame) : bounding_box(reading.outline);
  const auto& [low, high] = reading.box;
  for (int a = 0; a < frame.dimension; ++a) {
    if (!(high[a] - low[a] > 1e-30 && high[a] - low[a] < 1e30))
      table[kind].refuse(fmt::format("give it a finite width along {}", "xyz"[a]));
  }
  if (kind == "box" && frame.dimension == 2)
    reading.outline = {low, {high[0], low[1], 0}, high, {low[0], high[1], 0}};
  static_cast<void>(table.one_of({"cells", "size"}, !is_well_test(reading)));
}

}  // namespace

void read_domain(Reading& reading) {
  const Setting table = reading.root["mesh"];
  if (!table) table.refuse("add a [mesh] table, with box and cells, box and size, or file");
  table.allow({"box", "polygon", "file", "crs", "cells", "shape", "size", "size_at_fractures",
               "size_at_wells", "snap", "method", "thickness", "given"});
  if (table["crs"]) read_mesh_crs(reading, table["crs"]);
  if (table["given"])
    table.forbid({"box", "polygon", "file"}, "the mesh is given, so remove this key");
  if (const std::string kind = table["given"] ? "file" : table.one_of({"box", "polygon", "file"});
      kind == "file") {
    read_mesh_file(reading, table);
  } else {
    read_region(reading, table, kind);
  }
  if (reading.frame().dimension == 3)
    table.forbid({"thickness"}, "this is for a 2D mesh, so remove it");
  if (table["thickness"]) reading.result.problem.thickness = table["thickness"].positive();
}

}  // namespace fracflow::detail
