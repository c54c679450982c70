#include "network/random_network.hpp"

#include <numbers>

#include "network/random_numbers.hpp"

namespace fracflow::detail {
namespace {

/// Users' networks depend on the order of the draws.
class FractureSource {
 public:
  FractureSource(const RandomNetwork& recipe, const Box& box, int dimension)
      : recipe_(recipe), box_(box), dimension_(dimension), random_(recipe.seed) {}

  Polygon next() {
    Point centre{};
    for (int a = 0; a < dimension_; ++a) centre[a] = random_.between(box_.low[a], box_.high[a]);
    const double radius = length() / 2;
    const auto [strike, dip] = recipe_.fisher ? around_pole(*recipe_.fisher) : around_strikes();
    if (dimension_ == 3)
      return ellipse_polygon(centre, radius, radius, random_.between(0, pi), strike, dip, 8);
    const Point half = radius * Point{std::cos(strike), std::sin(strike), 0};
    return {centre - half, centre + half};
  }

 private:
  static constexpr double pi = std::numbers::pi;
  static constexpr double degree = pi / 180;

  /// In radians, as ellipse_polygon takes them.
  struct Attitude {
    double strike;
    double dip;
  };

  double length() {
    if (!recipe_.lognormal)
      return random_.power_law(recipe_.shortest, recipe_.longest, recipe_.exponent);
    const auto [median, sigma] = *recipe_.lognormal;
    return median * std::exp(sigma * random_.normal(std::log(recipe_.shortest / median) / sigma,
                                                    std::log(recipe_.longest / median) / sigma));
  }

  Attitude around_strikes() {
    const std::vector<double>& strikes = recipe_.strikes;
    const auto near = [&](double mean) {
      return degree * (mean + random_.between(-recipe_.spread, recipe_.spread));
    };
    const double strike =
        strikes.empty() ? random_.between(0, pi) : near(strikes[turn_++ % strikes.size()]);
    if (dimension_ == 2) return {strike, 0};
    return {strike, strikes.empty() ? std::acos(random_.between(-1, 1)) : near(90)};
  }

  Attitude around_pole(const RandomNetwork::Fisher& law) {
    const double cosine = random_.fisher_cosine(law.kappa);
    const double turn = random_.between(0, 2 * pi);
    Point across = cross(law.pole, std::abs(law.pole[2]) < 0.5 ? Point{0, 0, 1} : Point{1, 0, 0});
    across = 1 / norm(across) * across;
    const Point aside = std::cos(turn) * across + std::sin(turn) * cross(law.pole, across);
    const Point normal = cosine * law.pole + std::sqrt(1 - cosine * cosine) * aside;
    return {std::atan2(normal[0], -normal[1]),
            std::atan2(std::hypot(normal[0], normal[1]), normal[2])};
  }

  const RandomNetwork& recipe_;
  Box box_;
  int dimension_;
  RandomNumbers random_;
  std::size_t turn_ = 0;
};

/// The line through a and b is inside from each odd crossing of the outline to the next.
double length_inside(const Point& a, const Point& b, const Polygon& outline) {
  const Point along = b - a;
  std::vector<double> crossings;
  for (std::size_t k = 0; k < outline.size(); ++k) {
    const Point from = outline[k] - a;
    const Point to = outline[(k + 1) % outline.size()] - a;
    const double left = cross(along, from)[2];
    const double next_left = cross(along, to)[2];
    if ((left > 0) == (next_left > 0)) continue;
    const Point crossing = from + left / (left - next_left) * (to - from);
    const double share = dot(crossing, along) / dot(along, along);
    crossings.push_back(share > 0 ? std::min(share, 1.0) : 0);
  }
  std::ranges::sort(crossings);
  double share = 0;
  for (std::size_t k = 1; k < crossings.size(); k += 2) share += crossings[k] - crossings[k - 1];
  return share * norm(along);
}

void add_numbered(FractureMap& fractures, Polygon piece) {
  MappedFracture& fracture = fractures.emplace_back();
  fracture.id = std::to_string(fractures.size());
  fracture.pieces.push_back(std::move(piece));
}

}  // namespace

FractureMap generate_network(const RandomNetwork& recipe, const Box& box, int dimension) {
  FractureSource source(recipe, box, dimension);
  FractureMap fractures;
  for (int k = 0; k < recipe.count; ++k) add_numbered(fractures, source.next());
  return fractures;
}

FractureMap generate_to_intensity(const RandomNetwork& recipe, double intensity, const Box& box,
                                  const Polygon& outline, int most) {
  const int dimension = outline.empty() ? 3 : 2;
  const Point widths = box.high - box.low;
  const auto size_inside = [&](const Polygon& piece) {
    return dimension == 2 ? length_inside(piece[0], piece[1], outline)
                          : area_of(clip_to_box(piece, box));
  };
  // They are counted first, so that too many take no memory.
  std::vector<bool> reaches_in;
  double missing =
      intensity * (dimension == 2 ? area_of(outline) : widths[0] * widths[1] * widths[2]);
  FractureSource trial(recipe, box, dimension);
  for (bool has_any = false;;) {
    const double size = size_inside(trial.next());
    if (has_any && size / 2 > missing) break;
    if (std::ssize(reaches_in) == most) return {};
    reaches_in.push_back(size > 0);
    has_any = has_any || size > 0;
    missing -= size;
  }
  FractureSource source(recipe, box, dimension);
  FractureMap fractures;
  for (const bool is_kept : reaches_in) {
    Polygon piece = source.next();
    if (is_kept) add_numbered(fractures, std::move(piece));
  }
  return fractures;
}

}  // namespace fracflow::detail
