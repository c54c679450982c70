#pragma once

/// A case file, read into what a Simulation takes. docs/case-file.md has every key.

#include <cmath>
#include <filesystem>
#include <fracflow/mesh.hpp>
#include <fracflow/options.hpp>
#include <fracflow/problem.hpp>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "case/observation.hpp"
#include "formats/frame.hpp"
#include "formats/notes.hpp"
#include "formats/units.hpp"
#include "mesher/merge.hpp"
#include "store/hash.hpp"

namespace fracflow {
class MeshedCase;
}

namespace fracflow::detail {

struct Probe {
  std::string name{};
  Medium in = Medium::rock;
  std::vector<Point> points{};
  /// The distance from the first point, along the line through the others.
  std::vector<double> arc_lengths{};
  std::string origin{};
};

struct ShownUnit {
  std::string name{};
  /// In the case's own units.
  double size = 1;
};

/// Those of the report. Tables keep the case's own.
struct ShownUnits {
  ShownUnit pressure{"Pa"};
  ShownUnit time{"s"};
  ShownUnit rate{"m³/s"};
  /// The case does not tell that its numbers are SI.
  bool assumed = true;
};

struct OutputSettings {
  bool fields = true;
  /// In steps; 0 goes by the time since the data last changed.
  int every = 1;
  bool report = true;
  /// In steps; 0 goes by the clock.
  int checkpoint_every = 0;
  ShownUnits units{};
  std::vector<Comparison> compared{};
};

/// A mesh with the faces of a case's fractures.
struct MadeMesh {
  /// Of all that it depends on.
  std::string key{};
  std::shared_ptr<const Mesh> mesh{};
  std::vector<std::vector<int>> faces{};
  /// From a mesher: the fractures' length or area within the domain, as given, and what it changed.
  double network_size = 0;
  Notes notes{};
  /// In the order of their notes. A checkpoint does not hold them.
  std::vector<Merge> merges{};
};

struct CaseInput {
  [[nodiscard]] static const CaseInput& of(const MeshedCase& input);

  std::string title{};
  Frame frame{};
  std::shared_ptr<const Mesh> mesh{};
  Problem problem{};
  Options options{};
  /// The ends of the steps, or {steady}.
  std::vector<double> times{};
  std::vector<Probe> probes{};
  OutputSettings output{};
  /// Whatever was clipped, snapped, merged, dropped or assumed on the way.
  Notes notes{};
  /// Null unless a mesher made the mesh, which another machine or release may not make again.
  std::shared_ptr<const MadeMesh> generated{};
  /// Of all its settings, network files and values from files, but not its times.
  Hash fingerprint{};
  /// Cases with one mesh and one such key differ in values only.
  Hash layout_key{};
  Conventions conventions{};
  std::vector<Observation> observed{};
  /// The case file, for messages; empty for a host's own problem.
  std::string file{};

  [[nodiscard]] bool is_transient() const { return std::isfinite(times[0]); }
  [[nodiscard]] bool has_transient_flow() const {
    return is_transient() && !options.time.steady_flow;
  }
  [[nodiscard]] bool has_transport() const { return problem.tracer || problem.heat; }
};

/// In the order of a table's columns: outflows, wells' pressures, and probes of one point; then
/// the concentrations, and the temperatures, of all those.
[[nodiscard]] std::vector<Quantity> quantities_of(const CaseInput& input);

struct LabelledMesh;
struct MapStore;

/// Lets variants of a case share the meshes, tables and maps that they have in common.
struct MeshStore {
  struct Tabulated {
    Field field;
    Hash values;
  };

  std::map<std::filesystem::path, std::shared_ptr<const LabelledMesh>> files;
  std::map<std::string, std::shared_ptr<const MadeMesh>> made;
  std::map<std::string, Tabulated> tables;
  /// For a checkpoint of format 1, which does not hold its mesh: mesh as its release did.
  bool as_in_format_1 = false;
  /// Called before a mesh is made, which around fractures may take long, with its key in `made`.
  std::function<void(const std::string& key, bool around_fractures)> before_meshing;
  std::shared_ptr<MapStore> maps;
  /// Every file that a case has named, and those that go with it.
  std::set<std::filesystem::path> named_files;
};

/// Reads and meshes a case. Each override is "KEY=VALUE", as after --set. Throws InputError.
[[nodiscard]] CaseInput load_case(const std::filesystem::path& file,
                                  const std::vector<std::string>& overrides = {},
                                  MeshStore* meshes = nullptr);
/// The same from the file's bytes.
[[nodiscard]] CaseInput parse_case(std::string bytes, const std::filesystem::path& file,
                                   const std::vector<std::string>& overrides, MeshStore& meshes);

}  // namespace fracflow::detail
