#pragma once

#include <filesystem>
#include <fracflow/solution.hpp>
#include <optional>
#include <string>
#include <vector>

#include "io/frame.hpp"

namespace fracflow::io {

/// Writes the rock or the fractures as VTK's unstructured grid, in raw binary.
class VtuWriter {
 public:
  /// Keeps what is the same at every step. The solution's mesh must outlive it.
  VtuWriter(const Solution& solution, Medium medium, const Frame& frame);

  void write(const std::filesystem::path& path, const Solution& solution) const;

 private:
  Medium medium_;
  Frame frame_;
  const Mesh& mesh_;
  std::vector<Point> moved_nodes_;
  std::vector<int> offsets_;
  std::vector<std::uint8_t> types_;
  std::vector<int> regions_;
  std::vector<int> subdomains_;
};

/// "rock_000012.vtu"
[[nodiscard]] std::string vtu_name(Medium medium, int step);

struct WrittenStep {
  std::int64_t step;
  double time;
};

/// ParaView's list of the files.
[[nodiscard]] std::string pvd_text(const std::vector<WrittenStep>& steps, bool with_fractures);

}  // namespace fracflow::io
