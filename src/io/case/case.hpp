#pragma once

/// A case file, read into what a Simulation takes. docs/case-file.md has every key.

#include <filesystem>
#include <fracflow/mesh.hpp>
#include <fracflow/options.hpp>
#include <fracflow/problem.hpp>
#include <memory>
#include <string>
#include <vector>

namespace fracflow::io {

struct Probe {
  std::string name{};
  Medium in = Medium::rock;
  std::vector<Point> points{};
  /// The distance from the first point, along the line through the others.
  std::vector<double> arc_lengths{};
};

struct OutputSettings {
  bool fields = true;
  int every = 1;
  bool report = true;
  /// In steps; 0 goes by the clock.
  int checkpoint_every = 0;
};

struct Case {
  std::shared_ptr<const Mesh> mesh{};
  Problem problem{};
  Options options{};
  /// The ends of the steps, or {steady}.
  std::vector<double> times{};
  std::vector<Probe> probes{};
  OutputSettings output{};
  /// Whatever was clipped, snapped, merged, dropped or assumed on the way.
  std::vector<std::string> notes{};
};

/// Reads and meshes a case. Each override is "KEY=VALUE", as after --set. Throws InputError.
[[nodiscard]] Case load_case(const std::filesystem::path& file,
                             const std::vector<std::string>& overrides = {});

}  // namespace fracflow::io
