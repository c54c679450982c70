#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "case/reading.hpp"
#include "mesh/checked_mesh.hpp"
#include "mesher/mesher.hpp"
#include "stepping/memory.hpp"

namespace fracflow::detail {
namespace {

/// Starts the message of an InputError from `action` with `place`.
template <class Action>
auto with_place(const std::string& place, const Action& action) {
  try {
    return action();
  } catch (const InputError& fault) {
    throw InputError(located(place, fault.what()), Place::of(place), fault.kind());
  }
}

std::vector<int> faces_of_group(const Mesh& mesh, const PlannedFracture& fracture) {
  if (std::ranges::count(fracture.group->members, -1) == 0) return fracture.group->members;
  throw InputError(
      fmt::format("{}: fracture '{}' is not on faces of the mesh: it has nodes that no cell has; "
                  "embed it in the rock when meshing ({} In {}, or BooleanFragments)",
                  fracture.origin, fracture.name, mesh.dimension() == 2 ? "Curve" : "Surface",
                  mesh.dimension() == 2 ? "Surface" : "Volume"),
      Place::of(fracture.origin));
}

std::vector<std::vector<int>> find_faces(const Mesh& mesh,
                                         const std::vector<PlannedFracture>& fractures) {
  std::vector<std::vector<int>> all;
  for (const PlannedFracture& fracture : fractures) {
    std::vector<int>& faces = all.emplace_back(
        fracture.group != nullptr ? faces_of_group(mesh, fracture) : std::vector<int>());
    for (const Polygon& piece : fracture.pieces) {
      const std::vector<int> found =
          with_place(fmt::format("{}: fracture '{}'", fracture.origin, fracture.name),
                     [&] { return faces_on(mesh, piece); });
      faces.insert(faces.end(), found.begin(), found.end());
    }
  }
  return all;
}

Mesh structured_mesh(const Reading& reading, const Setting& table) {
  table.forbid({"size_at_fractures", "size_at_wells", "snap", "polygon", "method"},
               "this goes with mesh.size, not with mesh.cells");
  const int dimension = reading.frame().dimension;
  const std::vector<Setting> given = table["cells"].items();
  if (std::ssize(given) != dimension)
    table["cells"].refuse(fmt::format("give {} counts, one for each axis of the box", dimension));
  const bool simplex = !table["shape"] || table["shape"].choice({"simplex", "box"}) == 0;
  std::array<int, 3> counts{1, 1, 1};
  double cells = !simplex ? 1 : dimension == 2 ? 2 : 6;
  for (int a = 0; a < dimension; ++a) cells *= counts[a] = given[a].whole(1);
  const Shape shape = dimension == 2 ? (simplex ? Shape::triangle : Shape::rectangle)
                                     : (simplex ? Shape::tetrahedron : Shape::brick);
  return with_place(table["cells"].origin(), [&] {
    check_memory({shape, cells, rock_conducts(reading) ? cells : 0});
    return box_mesh(shape, reading.box.low, reading.box.high, counts);
  });
}

double typical_transmissivity(const Fracture& fracture, const Polygon& piece) {
  try {
    return fracture.coefficients.transmissivity({0.5 * (piece[0] + piece[piece.size() / 2])});
  } catch (const InputError&) {
    // A formula need not hold there, if that is outside the domain.
    return std::numeric_limits<double>::quiet_NaN();
  }
}

/// Cases that share a mesh may differ in whether a merge loses much, so each weighs them anew.
void weigh_merges(const Reading& reading, const std::vector<PlannedFracture>& fractures,
                  const std::vector<Merge>& merges, Notes& notes) {
  const auto transmissivity = [&](int f) {
    return typical_transmissivity(reading.result.problem.fractures[f], fractures[f].pieces[0]);
  };
  auto merge = merges.begin();
  for (Note& note : notes) {
    if (merge == merges.end()) return;
    if (note.kind != Note::Kind::merged && note.kind != Note::Kind::throttled) continue;
    const double ratio = transmissivity(merge->later) / transmissivity(merge->earlier);
    note = ratio > 2
               ? Note(Note::Kind::throttled,
                      fmt::format("{}. It conducts {:.3g} times as well, and that is lost there; "
                                  "list it first, or lower mesh.snap to keep the two apart",
                                  merge->text, ratio),
                      note.place)
               : Note(Note::Kind::merged, merge->text, note.place);
    ++merge;
  }
}

Geometry geometry_of(const Reading& reading, const Setting& table,
                     const std::vector<PlannedFracture>& fractures) {
  if (table["shape"] && table["shape"].choice({"simplex", "box"}) == 1)
    table["shape"].refuse("mesh.size gives simplices; use mesh.cells for boxes");
  Geometry geometry;
  geometry.dimension = reading.frame().dimension;
  geometry.box = reading.box;
  geometry.stop = reading.stop;
  geometry.outline = reading.outline;
  geometry.size = !table["size"] && is_well_test(reading)
                      ? reading.box.diameter() / (geometry.dimension == 2 ? 40 : 15)
                      : table["size"].positive();
  geometry.size_at_fractures =
      table["size_at_fractures"] ? table["size_at_fractures"].positive() : geometry.size;
  if (geometry.size_at_fractures > geometry.size)
    table["size_at_fractures"].refuse("give at most mesh.size");
  geometry.snap = table["snap"]
                      ? table["snap"].number()
                      : std::min(geometry.size_at_fractures, reading.box.diameter() / 10) / 100;
  if (geometry.snap < 0) table["snap"].refuse("give a distance that is not negative");
  geometry.rock_conducts = rock_conducts(reading);
  if (!geometry.rock_conducts)
    geometry.size = std::max(geometry.size,
                             std::min(16 * geometry.size_at_fractures, reading.box.diameter() / 8));

  for (const PlannedFracture& fracture : fractures)
    geometry.features.push_back(
        {fmt::format("fracture '{}'", fracture.name), fracture.pieces, Place::of(fracture.origin)});
  for (const Setting& rock : reading.root["rock"].items()) {
    if (!rock["within"]) continue;
    const Box box = rock["within"].box(reading.frame());
    follow_box(geometry, box);
    // The default must not close a thin layer up.
    for (int a = 0; a < geometry.dimension && !table["snap"]; ++a) {
      if (const double width = box.high[a] - box.low[a]; width > 0 && width <= geometry.snap)
        geometry.snap = width / 4;
    }
  }
  for (const Setting& boundary : reading.root["boundary"].items()) {
    if (boundary["within"])
      geometry.boundary_windows.push_back(boundary["within"].box(reading.frame()));
  }
  geometry.wells = refinements_at_wells(reading, geometry);
  return geometry;
}

/// Of all that the mesh and the fractures' faces depend on. Checkpoints store it.
std::string mesh_key(const Reading& reading, const std::vector<PlannedFracture>& fractures) {
  Hash hash;
  reading.root["mesh"].value().add_to(hash);
  hash.add(reading.outline).add(rock_conducts(reading));
  for (const PlannedFracture& fracture : fractures) {
    hash.add(std::string_view(fracture.name))
        .add(fracture.group != nullptr ? fracture.group->number : 0);
    for (const Polygon& piece : fracture.pieces) hash.add(piece);
  }
  for (const auto& [list, key] : {std::pair("rock", "within"), std::pair("rock", "where"),
                                  std::pair("boundary", "within"), std::pair("well", "at")}) {
    for (const Setting& entry : reading.root[list].items()) {
      if (entry[key]) entry[key].value().add_to(hash.add(std::string_view(key)));
    }
  }
  return hash.hex();
}

/// A cell's region is the position, from 1, of the last [[rock]] entry that takes it.
void label_regions(const Reading& reading, Mesh& mesh) {
  mesh.regions.assign(mesh.cell_count(), 1);
  int position = 0;
  for (const Setting& entry : reading.root["rock"].items()) {
    ++position;
    const std::function<bool(const Point&)> takes = reading.place_filter(entry);
    for (int cell = 0; takes && cell < mesh.cell_count(); ++cell) {
      if (takes(mesh.centroid(cell))) mesh.regions[cell] = position;
    }
  }
}

MeshMethod method_of(const Reading& reading, const Setting& method) {
  if (method) return static_cast<MeshMethod>(method.choice({"auto", "gmsh", "cut"}));
  return reading.meshes.as_in_format_1 ? MeshMethod::gmsh_of_format_1 : MeshMethod::automatic;
}

/// `geometry` is for a mesher.
MadeMesh new_mesh(const Reading& reading, const std::vector<PlannedFracture>& fractures,
                  std::optional<Geometry> geometry) {
  if (reading.file_mesh) {
    return {.mesh = with_receipt({reading.file_mesh, &reading.file_mesh->mesh},
                                 reading.file_mesh->receipt),
            .faces = find_faces(reading.file_mesh->mesh, fractures)};
  }
  const Setting table = reading.root["mesh"];
  MeshedGeometry meshed;
  Notes notes;
  if (!geometry) {
    meshed.mesh = structured_mesh(reading, table);
    meshed.faces = find_faces(meshed.mesh, fractures);
  } else {
    const MeshMethod method = method_of(reading, table["method"]);
    meshed = with_place(table.place(),
                        [&] { return mesh_geometry(std::move(*geometry), method, notes); });
  }
  label_regions(reading, meshed.mesh);
  weigh_merges(reading, fractures, meshed.merges, notes);
  return {{},
          std::make_shared<const Mesh>(std::move(meshed.mesh)),
          std::move(meshed.faces),
          meshed.network_size,
          std::move(notes),
          std::move(meshed.merges)};
}

}  // namespace

std::vector<std::vector<int>> make_mesh(Reading& reading,
                                        const std::vector<PlannedFracture>& fractures) {
  const std::string key = mesh_key(reading, fractures);
  const Setting table = reading.root["mesh"];
  std::optional<Geometry> geometry;
  if (!reading.file_mesh && !table["cells"]) geometry = geometry_of(reading, table, fractures);
  // The sizes at wells follow the coefficients and the times. A checkpoint's mesh, which stands
  // under the key alone, holds whatever those have become.
  const bool is_new = geometry && !reading.meshes.made.contains(key);
  if (is_new && chooses_sizes_at_wells(reading)) refuse_values_before_mesh(reading);
  const std::string whole_key = is_new ? key + Hash().add(geometry->wells).hex() : key;
  std::shared_ptr<const MadeMesh>& stored = reading.meshes.made[whole_key];
  if (!stored) {
    if (reading.meshes.before_meshing && !reading.file_mesh)
      reading.meshes.before_meshing(whole_key, geometry.has_value());
    MadeMesh made = new_mesh(reading, fractures, geometry);
    made.key = key;
    stored = std::make_shared<const MadeMesh>(std::move(made));
  }
  CaseInput& result = reading.result;
  result.mesh = stored->mesh;
  if (geometry) result.generated = stored;
  Notes notes = stored->notes;
  weigh_merges(reading, fractures, stored->merges, notes);
  result.notes.insert(result.notes.end(), notes.begin(), notes.end());
  return stored->faces;
}

}  // namespace fracflow::detail
