#pragma once

#include <filesystem>
#include <fracflow/solution.hpp>
#include <optional>
#include <string>
#include <vector>

#include "formats/frame.hpp"

namespace fracflow::detail {

/// Writes the rock or the fractures as VTK's unstructured grid, in raw binary.
class VtuWriter {
 public:
  /// In two bytes each, if they fit.
  struct Labels {
    explicit Labels(std::span<const int> values);
    std::vector<std::uint16_t> narrow;
    std::vector<int> wide;
  };

  /// Keeps what is the same at every step. The solution's mesh must outlive it.
  VtuWriter(const Solution& solution, Medium medium, const Frame& frame);

  void write(const std::filesystem::path& path, const Solution& solution);

 private:
  Medium medium_;
  Frame frame_;
  const Mesh& mesh_;
  std::vector<Point> moved_nodes_;
  std::vector<int> offsets_;
  std::vector<std::uint8_t> types_;
  Labels regions_;
  Labels subdomains_;
  std::vector<std::array<float, 3>> velocity_;
};

/// "rock_000012.vtu", or for the step −3 "rock_at_000003.vtu".
[[nodiscard]] std::string vtu_name(Medium medium, int step);

struct WrittenStep {
  /// −k stands for the k-th of the output times, which lies within a step.
  std::int64_t step;
  double time;
};

/// ParaView's list of the files.
[[nodiscard]] std::string pvd_text(const std::vector<WrittenStep>& steps,
                                   const std::vector<Medium>& media);

}  // namespace fracflow::detail
