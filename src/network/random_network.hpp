#pragma once

#include <cstdint>

#include "network/network_file.hpp"

namespace fracflow::io {

struct RandomNetwork {
  int count = 20;
  std::uint64_t seed = 1;
  /// Lengths, or in 3D diameters, are spread evenly in their logarithm.
  double shortest = 0;
  double longest = 0;
  /// The sets' directions in degrees from the x axis, or none for any direction. Each fracture
  /// strays from its set's by up to `spread`; in 3D it leans from the vertical by as much.
  std::vector<double> strikes;
  double spread = 10;
};

/// Segments or octagons whose centres are spread evenly over the box. Ids count from 1. A seed
/// gives the same network with every compiler.
[[nodiscard]] FractureMap generate_network(const RandomNetwork& recipe, const detail::Box& box,
                                           int dimension);

}  // namespace fracflow::io
