#pragma once

/// The pictures in a checkpoint of version 1.

#include <string>
#include <vector>

#include "results/picture.hpp"

namespace fracflow::detail {

/// It has a byte for each pixel of the slices, and for each stroke: a fracture cell that they cut.
struct Format1Picture {
  struct Scales {
    double time;
    /// The pressures of the levels 1 and 255.
    double low;
    double high;
    /// The flow of level 255.
    double fastest;
  };

  Scales scales{};
  std::vector<unsigned char> pressure{};
  std::vector<unsigned char> flow{};
  std::vector<unsigned char> inertia{};
};

/// Finds again where such pictures were taken. Its arithmetic must stay that of their release.
class Format1Camera {
 public:
  Format1Camera(const Solution& any, const std::vector<Well>& wells);

  /// Those of its slices.
  [[nodiscard]] const std::vector<double>& levels() const { return levels_; }
  /// As `camera`, which has the same levels, would have taken it. What it does not tell has no
  /// value: the fractures' pressure, and all of the cells that no slice cuts.
  [[nodiscard]] Picture convert(const Format1Picture& old, const Camera& camera) const;

 private:
  std::vector<double> levels_;
  std::size_t pixels_ = 0;
  int fracture_cells_;
  std::vector<int> stroke_cells_;
};

}  // namespace fracflow::detail
