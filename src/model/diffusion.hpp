#pragma once

#include <cmath>

namespace fracflow::detail {

/// The scales on which a change of pressure spreads, in rock or along a fracture.
struct Diffusion {
  double conductivity;
  double storage;

  /// √(Kt/c); infinite without storage.
  [[nodiscard]] double spread(double time) const {
    return std::sqrt(conductivity * time / storage);
  }
  /// The storage that the rock on both sides has by then added to a fracture, from behind the
  /// resistance 1/α.
  [[nodiscard]] double uptake(double time, double resistance = 0) const {
    return 2 / (1 / std::sqrt(conductivity * storage * time) + resistance / time);
  }
};

}  // namespace fracflow::detail
