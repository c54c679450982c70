#pragma once

#include <filesystem>
#include <fracflow/solution.hpp>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "formats/frame.hpp"
#include "formats/vtu_array.hpp"

namespace fracflow::detail {

/// Writes the rock or the fractures as VTK's unstructured grid, in binary.
class VtuWriter {
 public:
  /// Compresses what is the same at every step.
  VtuWriter(const Solution& solution, Medium medium, const Frame& frame);

  void write(const std::filesystem::path& path, const Solution& solution);

 private:
  using Packing = VtuArray::Packing;

  Medium medium_;
  Frame frame_;
  std::size_t node_count_;
  std::size_t cell_count_;
  VtuArray nodes_{Packing::compressed};
  VtuArray cells_{Packing::compressed};
  VtuArray offsets_{Packing::compressed};
  VtuArray types_{Packing::compressed};
  VtuArray regions_{Packing::compressed};
  VtuArray subdomains_{Packing::compressed};
  VtuArray velocity_{Packing::stored};
  /// By name.
  std::map<std::string, VtuArray> scalars_;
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
