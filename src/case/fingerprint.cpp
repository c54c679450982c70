#include "case/fingerprint.hpp"

#include "discretisation/conducting_cells.hpp"
#include "mesh/shape.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {
namespace {

std::vector<char> zeros_on_faces(const Mesh& mesh, const Fracture& fracture, const Field& field) {
  const Shape shape = face_shape(mesh.shape);
  std::vector<char> zeros(field.is_constant() ? 1 : fracture.faces.size() / nodes_per_cell(shape));
  for (int k = 0; k < std::ssize(zeros); ++k) {
    const Point x = centroid_of(mesh.nodes, nodes_of(fracture.faces, shape, k));
    zeros[k] = vanishes_at(field, {x, 0, k}) ? 1 : 0;
  }
  return zeros;
}

/// Of the conductivities and exchanges, which the two-level method's coarse space follows.
Hash compartments_key(const Reading& reading) {
  const Mesh& mesh = *reading.result.mesh;
  const Problem& problem = reading.result.problem;
  Hash hash;
  const TensorField& conductivity = problem.rock.conductivity;
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    const Tensor k = conductivity({mesh.centroid(cell), 0, cell});
    for (const double entry : {k.xx, k.yy, k.zz, k.xy, k.xz, k.yz}) hash.add(entry);
  }
  const Shape shape = face_shape(mesh.shape);
  for (const Fracture& fracture : problem.fractures) {
    for (int k = 0; k < std::ssize(fracture.faces) / nodes_per_cell(shape); ++k) {
      hash.add(fracture.coefficients.exchange(
          {centroid_of(mesh.nodes, nodes_of(fracture.faces, shape, k)), 0, k}));
    }
  }
  return hash;
}

/// Of which cells are out of the flow.
Hash impermeable_key(const Reading& reading) {
  const Mesh& mesh = *reading.result.mesh;
  const Problem& problem = reading.result.problem;
  const ConductingCells conducting(mesh, problem.rock.conductivity);
  Hash hash;
  if (conducting.all()) return hash;
  hash.add(conducting.count()).add(conducting.flags());
  // Sources and storage decide which isolated clusters stay.
  for (const Fracture& fracture : problem.fractures) {
    for (const Field* field : {&fracture.coefficients.source, &fracture.coefficients.storage}) {
      hash.add(zeros_on_faces(mesh, fracture, *field));
      // A grid of its own reads the field at other places.
      if (fracture.cells[0] > 0 && !field->is_constant())
        reading.root["fracture"].value().add_to(hash);
    }
  }
  return hash;
}

}  // namespace

Hash fingerprint_of(const Reading& reading, const std::vector<PlannedFracture>& fractures) {
  Value root = reading.root.value();
  root.at("time", "") = {};
  // These change no result, and may be added to a run that is then resumed.
  root.erase("observed");
  // A checkpoint holds the output times themselves, since later ones may be added.
  for (const char* key : {"units", "compare", "times"}) {
    if (!reading.root["output"][key]) continue;
    root.at("output", "").erase(key);
    if (root.find("output")->keys.empty()) root.erase("output");
  }
  Hash hash;
  root.add_to(hash);
  // Checkpoints hold the fingerprints of cases with given steps of backward Euler.
  if (const TimeOptions& time = reading.result.options.time;
      time.automatic || time.order > 1 || time.steady_start) {
    hash.add(time.automatic).add(time.tolerance).add(time.steady_start);
    hash.add(time.order == (time.automatic ? 1 : 2));
  }
  if (reading.result.options.time.steady_flow) hash.add(std::string_view("steady flow"));
  for (const PlannedFracture& fracture : fractures) {
    hash.add(std::string_view(fracture.name));
    for (const std::vector<Point>& piece : fracture.pieces) hash.add(piece);
    if (fracture.columns) fracture.columns->add_to(hash);
  }
  if (reading.root["mesh"]["polygon"].is(Value::Kind::table)) hash.add(reading.outline);
  // Checkpoints hold the fingerprints of cases that have none.
  if (reading.values_from_files != Hash()) hash.add(reading.values_from_files);
  return hash;
}

Hash layout_key_of(const Reading& reading) {
  const CaseInput& result = reading.result;
  Hash hash;
  hash.add(result.options.subdomains).add(static_cast<int>(result.options.rock_operator));
  for (const Fracture& fracture : result.problem.fractures)
    hash.add(fracture.cells[0]).add(fracture.cells[1]);
  for (const Boundary& boundary : result.problem.boundaries)
    hash.add(static_cast<int>(boundary.kind))
        .add(boundary.conductance.has_value())
        .add(boundary.shared_pressure);
  hash.add(wells_layout_key(reading));
  if (result.options.cuts == Cuts::iterated) hash.add(compartments_key(reading));
  for (const Setting& entry : reading.root["boundary"].items()) {
    for (const char* key : {"on", "where", "applies_to"})
      (entry[key] ? entry[key].value() : Value()).add_to(hash);
  }
  return hash.add(impermeable_key(reading));
}

}  // namespace fracflow::detail
