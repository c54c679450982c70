#pragma once

#include <cstdint>
#include <optional>

#include "mesh/polygon.hpp"
#include "network/network_file.hpp"

namespace fracflow::detail {

struct RandomNetwork {
  struct Lognormal {
    double median = 1;
    /// The standard deviation of the logarithm.
    double sigma = 1;
  };
  /// Normals in Fisher's law. In 2D a fracture is the trace of its plane on z = 0.
  struct Fisher {
    /// The mean normal, of length 1.
    Point pole{0, 0, 1};
    double kappa = std::numeric_limits<double>::infinity();
  };

  int count = 20;
  std::uint64_t seed = 1;
  /// Lengths, or in 3D diameters, lie between these, with a density like length^−exponent unless
  /// they are lognormal.
  double shortest = 0;
  double longest = 0;
  /// The sets' directions in degrees from the x axis, or none for any direction. Each fracture
  /// strays from its set's by up to `spread`; in 3D it leans from the vertical by as much.
  std::vector<double> strikes;
  double spread = 10;
  double exponent = 1;
  std::optional<Lognormal> lognormal{};
  /// In place of the strikes.
  std::optional<Fisher> fisher{};
};

/// Segments or octagons whose centres are spread evenly over the box. Ids count from 1. A seed
/// gives the same network with every compiler.
[[nodiscard]] FractureMap generate_network(const RandomNetwork& recipe, const Box& box,
                                           int dimension);

/// The same, but as many as come nearest to a length or area of `intensity` for each area or volume
/// of the domain, and only those that reach into it. The domain is the `outline` in 2D, and the box
/// in 3D, where the outline is empty. Gives none if it would take more than `most`.
[[nodiscard]] FractureMap generate_to_intensity(const RandomNetwork& recipe, double intensity,
                                                const Box& box, const Polygon& outline, int most);

}  // namespace fracflow::detail
