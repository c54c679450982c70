#include "network/random_network.hpp"

#include <numbers>
#include <random>

namespace fracflow::io {

FractureMap generate_network(const RandomNetwork& recipe, const detail::Box& box, int dimension) {
  using namespace detail;
  constexpr double pi = std::numbers::pi;
  constexpr double degree = pi / 180;
  // The standard fixes the engine's numbers, but not those of its distributions.
  std::mt19937_64 engine(recipe.seed);
  const auto between = [&](double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine() >> 11), -53);
  };

  FractureMap fractures;
  for (int k = 0; k < recipe.count; ++k) {
    Point centre{};
    for (int a = 0; a < dimension; ++a) centre[a] = between(box.low[a], box.high[a]);
    const double radius =
        std::exp(between(std::log(recipe.shortest), std::log(recipe.longest))) / 2;
    const bool in_sets = !recipe.strikes.empty();
    const double strike = in_sets ? degree * (recipe.strikes[k % recipe.strikes.size()] +
                                              between(-recipe.spread, recipe.spread))
                                  : between(0, pi);
    const Point half = radius * Point{std::cos(strike), std::sin(strike), 0};
    std::vector<Point> piece{centre - half, centre + half};
    if (dimension == 3) {
      const double dip = in_sets ? degree * (90 + between(-recipe.spread, recipe.spread))
                                 : std::acos(between(-1, 1));
      piece = ellipse_polygon(centre, radius, radius, between(0, pi), strike, dip, 8);
    }
    fractures.push_back({std::to_string(k + 1), {piece}, {}, 0});
  }
  return fractures;
}

}  // namespace fracflow::io
