#include "case/read_given.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <numeric>
#include <set>

#include "case/reading.hpp"
#include "case/sampled_field.hpp"
#include "discretisation/own_grid.hpp"
#include "formats/words.hpp"
#include "mesh/face_table.hpp"
#include "mesh/shape.hpp"

namespace fracflow::detail {
namespace {

const std::shared_ptr<const Given>& given_at(const Reading& reading, const Setting& table) {
  const Setting name = table["given"];
  const auto found = reading.given.find(name.text());
  if (found == reading.given.end())
    name.refuse(
        "nothing of this name was given; only a program that holds the case, such as one in "
        "Python, can give it");
  return found->second;
}

/// As formulas name the coordinates.
Point named_coordinates(const Frame& frame, const Point& x) {
  return {x[frame.axis_named(0)], x[frame.axis_named(1)], x[frame.axis_named(2)]};
}

void add_centroids(std::span<const Point> nodes, std::span<const int> cells, Shape shape,
                   std::vector<Point>& points) {
  for (int k = 0; k < std::ssize(cells) / nodes_per_cell(shape); ++k)
    points.push_back(centroid_of(nodes, nodes_of(cells, shape, k)));
}

/// The nodes of the faces that only one cell has.
std::vector<int> outer_faces(const Mesh& mesh) {
  const FaceTable table(mesh.shape, mesh.cells, static_cast<int>(mesh.nodes.size()));
  const std::vector<int> rings = table.rings();
  std::vector<int> nodes;
  for (int h = 0; h < std::ssize(rings); ++h) {
    if (rings[h] != h) continue;
    const FaceNodes face = table.nodes_of_face(h);
    nodes.insert(nodes.end(), face.nodes.begin(), face.nodes.begin() + face.count);
  }
  return nodes;
}

/// Where the solver reads a key, as far as that can be told from the mesh.
class GivenSites {
 public:
  explicit GivenSites(const Reading& reading)
      : mesh_(*reading.result.mesh), problem_(reading.result.problem) {
    for (const Fracture& fracture : problem_.fractures) by_name_[fracture.name] = &fracture;
  }

  /// A vector has its length checked, and a function learns its points.
  void prepare(const GivenUse& use) const {
    const Fracture* fracture = use.fracture.empty() ? nullptr : by_name_.at(use.fracture);
    if (!use.samples) return check_length(use, fracture);
    const std::string& key = use.setting.key();
    std::vector<Point> points;
    if (fracture != nullptr) {
      add_fracture(*fracture, points);
    } else if (key.starts_with("boundary.")) {
      points = on_boundary(problem_.boundaries[use.boundary]);
    } else if (!key.starts_with("well.")) {
      add_centroids(mesh_.nodes, mesh_.cells, mesh_.shape, points);
      // Fractures start from the rock's values, and take its place if it has no cells.
      if (key.ends_with(".initial") || mesh_.cells.empty()) {
        for (const Fracture& each : problem_.fractures) add_fracture(each, points);
      }
    }
    use.samples->expect(points);
  }

 private:
  void check_length(const GivenUse& use, const Fracture* fracture) const {
    const std::size_t cells =
        fracture == nullptr ? mesh_.cell_count()
                            : fracture->faces.size() / nodes_per_cell(face_shape(mesh_.shape));
    if (use.values == cells || (fracture != nullptr && cells == 0)) return;
    use.setting.refuse(fmt::format(
        "it has {} values; give one for each of the {} {}", use.values, cells,
        fracture == nullptr ? "cells" : fmt::format("faces of fracture '{}'", fracture->name)));
  }

  void add_fracture(const Fracture& fracture, std::vector<Point>& points) const {
    const Shape shape = face_shape(mesh_.shape);
    add_centroids(mesh_.nodes, fracture.faces, shape, points);
    if (fracture.cells[0] == 0 || fracture.faces.empty()) return;
    std::set<int> of_others;
    for (const Fracture& other : problem_.fractures) {
      if (&other != &fracture) of_others.insert(other.faces.begin(), other.faces.end());
    }
    const OwnGrid grid = make_own_grid(mesh_, fracture, fracture.faces,
                                       [&](int node) { return of_others.contains(node); });
    add_centroids(grid.nodes, grid.cells, shape, points);
  }

  [[nodiscard]] std::vector<Point> on_boundary(const Boundary& boundary) const {
    const Shape shape = face_shape(mesh_.shape);
    const Box box = bounding_box(mesh_.nodes);
    const auto is_in_side = [&](const Point& x, int side) {
      return std::abs(x[side / 2] - (side % 2 == 0 ? box.low : box.high)[side / 2]) <=
             box.tolerance();
    };
    const std::vector<int> faces =
        boundary.on == Boundary::On::listed ? boundary.faces : outer_faces(mesh_);
    std::vector<Point> points;
    add_centroids(mesh_.nodes, faces, shape, points);
    add_centroids(mesh_.nodes, boundary.ends, face_shape(shape), points);
    // Fractures end in those faces, or without cells in the sides of the box.
    std::vector<bool> is_outer(mesh_.nodes.size());
    for (const int node : faces) is_outer[node] = true;
    for (int side = 0; side < 2 * mesh_.dimension() && mesh_.cells.empty(); ++side) {
      for (std::size_t node = 0; node < is_outer.size(); ++node)
        is_outer[node] = is_outer[node] || is_in_side(mesh_.nodes[node], side);
    }
    for (const Fracture& fracture : problem_.fractures) {
      const int sides = faces_per_cell(shape);
      for (int h = 0; h < std::ssize(fracture.faces) / nodes_per_cell(shape) * sides; ++h) {
        const FaceNodes end = face_of(nodes_of(fracture.faces, shape, h / sides), shape, h % sides);
        if (is_outer[end.nodes[0]] && is_outer[end.nodes[end.count - 1]])
          points.push_back(centroid_of(mesh_.nodes, end));
      }
    }
    std::erase_if(points, [&](const Point& x) {
      return (boundary.on < Boundary::On::all && !is_in_side(x, static_cast<int>(boundary.on))) ||
             (boundary.where && !boundary.where(x));
    });
    return points;
  }

  const Mesh& mesh_;
  const Problem& problem_;
  std::map<std::string, const Fracture*> by_name_;
};

void note_use(const Reading& reading, GivenUse use) {
  reading.given_uses.push_back(std::move(use));
  if (reading.given_fit_mesh) fit_given_to_mesh(reading);
}

Field field_of_values(const Reading& reading, GivenUse use, std::shared_ptr<const Given> given) {
  const Setting setting = use.setting;
  const std::string& key = setting.key();
  if (key.starts_with("boundary.") || key.starts_with("well."))
    setting.refuse("values for each cell are for the rock and the fractures; give a function");
  const auto& values = std::get<std::vector<double>>(*given);
  reading.values_from_files.add(values);
  use.values = values.size();
  note_use(reading, std::move(use));
  return {[given = std::move(given), &values, origin = setting.origin()](const Site& site) {
            if (site.cell >= 0 && site.cell < std::ssize(values)) return values[site.cell];
            throw InputError(origin + ": it is read outside the cells; give a function",
                             Place::of(origin));
          },
          false};
}

Field field_of_function(const Reading& reading, GivenUse use, ArrayField field) {
  const bool varies = field.varies_in_time;
  std::shared_ptr<SampledField>& samples = reading.sampled[&use.setting.value()];
  if (!samples) {
    field.function = [function = std::move(field.function), frame = reading.frame()](
                         std::span<const Point> x, double t, std::span<double> values) {
      std::vector<Point> named(x.begin(), x.end());
      for (Point& point : named) point = named_coordinates(frame, point);
      function(named, t, values);
    };
    samples = std::make_shared<SampledField>(std::move(field), reading.box);
  }
  use.samples = samples;
  note_use(reading, std::move(use));
  return {[samples](const Site& site) { return samples->at(site); }, varies};
}

/// Its elements are numbered from 0, as the host does.
MshFile::Block block_of(Shape shape, int group, std::span<const int> nodes, std::int64_t first) {
  MshFile::Block block{shape, 0, {group}, {nodes.begin(), nodes.end()}, {}};
  block.tags.resize(nodes.size() / nodes_per_cell(shape));
  std::iota(block.tags.begin(), block.tags.end(), first);
  return block;
}

void check_given_mesh(const GroupedMesh& given, const Setting& table) {
  const Mesh& mesh = given.mesh;
  const auto check = [&](const std::vector<int>& nodes, Shape shape, const std::string& of) {
    if (nodes.size() % nodes_per_cell(shape) != 0)
      table.refuse(fmt::format("{} must have {} nodes each", of, nodes_per_cell(shape)));
    for (const int node : nodes) {
      if (node < 0 || node >= std::ssize(mesh.nodes))
        table.refuse(fmt::format("{} have the node {}; number the {} nodes from 0", of, node,
                                 mesh.nodes.size()));
    }
  };
  check(mesh.cells, mesh.shape, "the cells");
  for (const GroupedMesh::Group& group : given.groups) {
    check(group.nodes, group.shape, "the elements of " + in_quotes(group.name));
    if (!mesh.cells.empty() && dimension_of(group.shape) >= mesh.dimension())
      table.refuse(fmt::format("the group {} is not of faces; label the cells by their regions",
                               in_quotes(group.name)));
  }
  if (!mesh.regions.empty() && std::ssize(mesh.regions) != mesh.cell_count())
    table.refuse(fmt::format("it has {} regions; give one for each of the {} cells, or none",
                             mesh.regions.size(), mesh.cell_count()));
  for (const Point& x : mesh.nodes) {
    if (!std::isfinite(x[0] + x[1] + x[2]))
      table.refuse(fmt::format("node {} is at {}; give finite coordinates", &x - mesh.nodes.data(),
                               to_text(x, 3)));
  }
}

}  // namespace

Field given_field(const Reading& reading, const Setting& setting, const PlannedFracture* fracture,
                  bool in_time) {
  setting.allow({"given"});
  const std::shared_ptr<const Given>& given = given_at(reading, setting);
  if (setting.key().ends_with(".where"))
    setting.refuse("give a formula, or let the coefficients themselves tell the places apart");
  GivenUse use{setting, fracture != nullptr ? fracture->name : "",
               reading.result.problem.boundaries.size() - 1, nullptr};
  if (std::holds_alternative<std::vector<double>>(*given))
    return field_of_values(reading, std::move(use), given);
  const auto* field = std::get_if<ArrayField>(given.get());
  if (field == nullptr || !field->function)
    setting.refuse("give a value for each cell, or a function of the place");
  if (field->varies_in_time && !in_time)
    setting.refuse("this cannot vary in time; give a function of x, y and z alone");
  return field_of_function(reading, std::move(use), *field);
}

Law given_law(const Reading& reading, const Setting& setting) {
  setting.allow({"given"});
  const auto* law = std::get_if<Law>(given_at(reading, setting).get());
  if (law == nullptr || !law->function()) setting.refuse("give a function of the speed");
  return Law::custom([m = law->function(), frame = reading.frame()](double u, const Site& site) {
    return m(u, {named_coordinates(frame, site.x), site.t, site.cell});
  });
}

LabelledMesh given_mesh(const Reading& reading, const Setting& table) {
  const auto* given = std::get_if<GroupedMesh>(given_at(reading, table).get());
  if (given == nullptr) table["given"].refuse("this is not a mesh; give nodes and cells");
  check_given_mesh(*given, table);
  const Mesh& mesh = given->mesh;
  MshFile contents;
  contents.nodes = mesh.nodes;
  contents.node_tags.resize(mesh.nodes.size());
  std::iota(contents.node_tags.begin(), contents.node_tags.end(), 0);
  // A block for each run of one region keeps the cells in their order.
  const auto region = [&](int cell) { return mesh.regions.empty() ? 1 : mesh.regions[cell]; };
  const std::size_t corners = nodes_per_cell(mesh.shape);
  for (int first = 0, end = 0; first < mesh.cell_count(); first = end) {
    while (end < mesh.cell_count() && region(end) == region(first)) ++end;
    contents.blocks.push_back(
        block_of(mesh.shape, region(first),
                 std::span(mesh.cells).subspan(first * corners, (end - first) * corners), first));
  }
  int number = 0;
  for (const GroupedMesh::Group& group : given->groups) {
    contents.group_names[{dimension_of(group.shape), ++number}] = group.name;
    if (!group.nodes.empty())
      contents.blocks.push_back(block_of(group.shape, number, group.nodes, 0));
  }
  return label_mesh(std::move(contents), table.place());
}

void refuse_values_before_mesh(const Reading& reading) {
  for (const GivenUse& use : reading.given_uses) {
    if (!use.samples)
      use.setting.refuse(
          "the cells at the wells are chosen from the coefficients, so this cannot have a value "
          "for each; give a function, or mesh.size_at_wells");
  }
}

void fit_given_to_mesh(const Reading& reading) {
  reading.given_fit_mesh = true;
  if (reading.given_uses.empty()) return;
  const GivenSites sites(reading);
  for (const GivenUse& use : std::exchange(reading.given_uses, {})) sites.prepare(use);
}

}  // namespace fracflow::detail
