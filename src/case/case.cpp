#include "case/case.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "case/fingerprint.hpp"
#include "case/reading.hpp"
#include "case/source.hpp"
#include "formats/decode.hpp"
#include "formats/limits.hpp"
#include "stepping/choice_of_cuts.hpp"

namespace fracflow::detail {
namespace {

constexpr int case_format = 1;

Value parse_text(std::string bytes, const std::string& file, Notes& notes) {
  const std::string text = decode_text(std::move(bytes), file, notes);
  try {
    return parse_toml(text, file);
  } catch (const InputError& fault) {
    if (notes.empty()) throw;
    // A guess at the code page may be the cause.
    throw InputError(fmt::format("{} ({})", fault.what(), notes.back().text), fault.place());
  }
}

/// Before anything slow is done.
void check_keys(const Setting& root) {
  root.allow({"format", "title", "mesh", "fluid", "rock", "fracture", "boundary", "well", "time",
              "solver", "probe", "output", "observed", "tracer", "heat", "seed", "units"});
  if (root["units"] && !root["units"].says("si"))
    root["units"].refuse("give \"SI\", or remove it; those of the report are output.units");
  if (root["seed"]) static_cast<void>(root["seed"].whole(0));
  if (root["format"] && root["format"].whole(1) > case_format)
    root["format"].refuse(
        fmt::format("this fracflow reads up to format {}; use a newer one", case_format));
  const std::map<std::string, std::vector<std::string>> entries{
      {"rock",
       {"name", "region", "within", "where", "conductivity", "permeability", "storage", "porosity",
        "source", "initial", "retardation", "thermal_conductivity", "heat_capacity"}},
      {"fracture", {"name",         "points",
                    "file",         "region",
                    "random",       "ids",
                    "first_row",    "layout",
                    "columns",      "layer",
                    "crs",          "transmissivity",
                    "exchange",     "aperture",
                    "conductivity", "normal_conductivity",
                    "permeability", "normal_permeability",
                    "storage",      "porosity",
                    "source",       "initial",
                    "law",          "cells",
                    "retardation",  "amends"}},
      {"boundary",
       {"name", "on", "within", "where", "applies_to", "pressure", "head", "flux", "rate",
        "conductance", "shared_pressure", "shared_head", "concentration", "temperature"}},
      {"well", {"name",       "at",           "in",           "rate",
                "pressure",   "head",         "radius",       "path",
                "open",       "skin",         "storage",      "casing_radius",
                "loss",       "min_pressure", "max_pressure", "min_head",
                "max_head",   "max_rate",     "initial",      "concentration",
                "temperature"}},
      {"probe", {"name", "from", "to", "samples", "points", "in"}}};
  for (const auto& [list, keys] : entries) {
    for (const Setting& entry : root[list].items()) entry.allow(keys);
  }
}

/// Gmsh saves only the physical groups, so the rock is easily left out by mistake.
void check_rock_is_meshed(const Reading& reading) {
  if (!reading.file_mesh || !reading.file_mesh->mesh.cells.empty()) return;
  // Heat and a tracer enter rock that has no cells too.
  const auto is_for_transport = [&](const Setting& rock) {
    return (reading.root["tracer"] || reading.root["heat"]) && !rock["conductivity"] &&
           !rock["permeability"];
  };
  if (std::ranges::all_of(reading.root["rock"].items(), is_for_transport) &&
      reading.root["fracture"])
    return;
  const Setting mesh = reading.root["mesh"];
  mesh[mesh["file"] ? "file" : "given"].refuse(fmt::format(
      "the mesh has no cells of the rock, only {}; add a physical group for the rock, since Gmsh "
      "saves only those, or solve the fractures alone, with [[fracture]] and without [[rock]]",
      reading.frame().dimension == 2 ? "curves" : "surfaces in space"));
}

}  // namespace

CaseSource::CaseSource(std::string bytes, std::filesystem::path path) : file(std::move(path)) {
  root = parse_text(std::move(bytes), file.string(), notes);
}

std::string CaseSource::title() const {
  const Setting given = Setting(root)["title"];
  return given ? given.text() : file.stem().string();
}

namespace {

Reading start_reading(const CaseSource& source, CaseInput& result, MeshStore& meshes) {
  Reading reading{Setting(source.root), source.file.parent_path(), result, meshes};
  reading.given = source.from_host;
  reading.stop = source.stop;
  check_keys(reading.root);
  result.title = source.title();
  result.file = source.file.string();
  result.notes = source.notes;
  return reading;
}

}  // namespace

Reading read_up_to_fluid(const CaseSource& source, CaseInput& result, MeshStore& meshes) {
  Reading reading = start_reading(source, result, meshes);
  read_domain(reading);
  read_fluid(reading);
  return reading;
}

CaseInput read_case(const CaseSource& source, MeshStore& meshes) {
  CaseInput result;
  Reading reading = start_reading(source, result, meshes);
  read_time(reading);
  read_solver(reading);
  read_output(reading);
  read_domain(reading);
  check_rock_is_meshed(reading);
  read_fluid(reading);
  read_transport(reading);
  read_boundaries(reading);
  read_wells(reading);
  read_probes(reading);
  read_observed(reading);
  read_compared(reading);
  read_shown_units(reading);

  const std::vector<PlannedFracture> planned = plan_fractures(reading);
  std::vector<Fracture>& fractures = result.problem.fractures;
  for (const PlannedFracture& fracture : planned)
    fractures.push_back(read_fracture(reading, fracture));
  std::vector<std::vector<int>> faces = make_mesh(reading, planned);
  for (std::size_t f = 0; f < fractures.size(); ++f) fractures[f].faces = std::move(faces[f]);
  fit_given_to_mesh(reading);
  std::erase_if(fractures, [](const Fracture& fracture) { return fracture.faces.empty(); });
  read_rock(reading);
  if (result.options.subdomains > result.mesh->cell_count() && !result.mesh->cells.empty()) {
    reading.root["solver"]["subdomains"].refuse(
        fmt::format("give at most the number of cells, {}", result.mesh->cell_count()));
  }
  if (result.options.time.automatic) result.options.time.first_time = first_time(reading);
  result.options.cuts = cuts_for(*result.mesh, result.problem, result.options, result.times);
  result.fingerprint = fingerprint_of(reading, planned);
  result.layout_key = layout_key_of(reading);
  return result;
}

CaseInput parse_case(std::string bytes, const std::filesystem::path& file,
                     const std::vector<std::string>& overrides, MeshStore& meshes) {
  CaseSource source(std::move(bytes), file);
  for (const std::string& assignment : overrides) apply_override(source.root, assignment);
  return read_case(source, meshes);
}

CaseInput load_case(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                    MeshStore* meshes) {
  MeshStore own;
  return parse_case(read_input(file, limits::case_bytes), file, overrides,
                    meshes != nullptr ? *meshes : own);
}

}  // namespace fracflow::detail
