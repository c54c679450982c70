#pragma once

/// A case file, read into what a Simulation takes. docs/case-file.md has every key.

#include <cmath>
#include <filesystem>
#include <fracflow/mesh.hpp>
#include <fracflow/options.hpp>
#include <fracflow/problem.hpp>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "formats/frame.hpp"
#include "formats/notes.hpp"
#include "store/hash.hpp"

namespace fracflow::io {

struct Probe {
  std::string name{};
  Medium in = Medium::rock;
  std::vector<Point> points{};
  /// The distance from the first point, along the line through the others.
  std::vector<double> arc_lengths{};
  std::string origin{};
};

struct OutputSettings {
  bool fields = true;
  int every = 1;
  bool report = true;
  /// In steps; 0 goes by the clock.
  int checkpoint_every = 0;
};

struct Case {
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
  /// The fractures' length or area within the domain, as given. Empty if the mesh did not have to
  /// be made around them, so that they have the size of their faces.
  std::optional<double> network_size{};
  /// Of all its settings, network files and values from files, but not its times.
  detail::Hash fingerprint{};
  /// Cases with one mesh and one such key differ in values only.
  detail::Hash layout_key{};

  [[nodiscard]] bool is_transient() const { return std::isfinite(times[0]); }
};

struct LabelledMesh;

/// Lets variants of a case share the meshes and the tables that they have in common.
struct MeshStore {
  struct Made {
    std::shared_ptr<const Mesh> mesh;
    std::vector<std::vector<int>> faces;
    std::optional<double> network_size{};
  };

  struct Tabulated {
    Field field;
    detail::Hash values;
  };

  std::map<std::filesystem::path, std::shared_ptr<const LabelledMesh>> files;
  std::map<std::string, Made> made;
  std::map<std::string, Tabulated> tables;
  /// Called before a mesh is made, which with Gmsh may take long.
  std::function<void(bool with_gmsh)> before_meshing;
};

/// Reads and meshes a case. Each override is "KEY=VALUE", as after --set. Throws InputError.
[[nodiscard]] Case load_case(const std::filesystem::path& file,
                             const std::vector<std::string>& overrides = {},
                             MeshStore* meshes = nullptr);
/// The same from the file's bytes.
[[nodiscard]] Case parse_case(std::string bytes, const std::filesystem::path& file,
                              const std::vector<std::string>& overrides, MeshStore& meshes);

}  // namespace fracflow::io
