#include <numbers>

#include "case/reading.hpp"
#include "support/program.hpp"

namespace test {
namespace {

using namespace detail;

constexpr double one_degree = std::numbers::pi / 180;
constexpr const char* square = "box = [[0, 0], [100, 100]]";
constexpr const char* cube = "box = [[0, 0, 0], [100, 100, 100]]";

struct Drawn {
  Polygon corners;
  Fracture fracture;

  [[nodiscard]] double length() const { return norm(corners[corners.size() / 2] - corners[0]); }
  [[nodiscard]] Point normal() const { return 1 / area_of(corners) * area_vector(corners); }
  [[nodiscard]] double aperture() const { return (*fracture.coefficients.aperture)({}); }
};

/// Reads these entries, but makes no mesh.
std::vector<Drawn> drawn_from(std::string_view domain, std::string_view entries) {
  const detail::Value root = detail::parse_toml(
      fmt::format("mesh = {{ {}, size = 1 }}\nfluid.viscosity = 1\nfracture = [{}]", domain,
                  entries),
      "case.toml");
  detail::CaseInput result{.times = {steady}};
  detail::MeshStore meshes;
  detail::Reading reading{detail::Setting(root), "", result, meshes};
  detail::read_domain(reading);
  std::vector<Drawn> all;
  for (const detail::PlannedFracture& planned : detail::plan_fractures(reading))
    all.push_back({planned.pieces[0], detail::read_fracture(reading, planned)});
  return all;
}

std::vector<Drawn> set_of(std::string_view domain, std::string_view keys,
                          std::string_view aperture = "1") {
  return drawn_from(domain, fmt::format("{{ random = {{ {} }}, aperture = {} }}", keys, aperture));
}

/// Kolmogorov's test, which a true sample fails once in a thousand seeds.
void check_law(const std::vector<Drawn>& set, const std::function<double(const Drawn&)>& value,
               const std::function<double(double)>& share_below) {
  std::vector<double> shares(set.size());
  std::ranges::transform(set, shares.begin(),
                         [&](const Drawn& one) { return share_below(value(one)); });
  std::ranges::sort(shares);
  const auto count = static_cast<double>(shares.size());
  double gap = 0;
  for (int k = 0; k < count; ++k)
    gap = std::max({gap, shares[k] - k / count, (k + 1) / count - shares[k]});
  CHECK(gap * std::sqrt(count) < 1.95);
}

double gauss_share(double z) { return (1 + std::erf(z / std::sqrt(2))) / 2; }

}  // namespace

TEST_CASE("a set of the first release keeps its fractures") {
  const auto third = [](const char* domain, std::string_view more) {
    return set_of(domain, fmt::format("count = 3, seed = 7, length = [3, 40]{}", more))[2]
        .corners[0];
  };
  const char* strikes = ", strikes = [10, 70], spread = 12";
  CHECK(third(square, "")[0] == near(28.877374542065077, 1e-14));
  CHECK(third(square, strikes)[1] == near(69.525944292558762, 1e-14));
  CHECK(third(cube, "")[2] == near(87.365038641836605, 1e-14));
  CHECK(third(cube, strikes)[2] == near(119.0817648931928, 1e-14));
}

TEST_CASE("lengths follow their laws") {
  check_law(set_of(square, "count = 5000, length = [1, 50]"), &Drawn::length,
            [](double l) { return std::log(l) / std::log(50); });
  for (const double a : {0.0, 2.6}) {
    check_law(set_of(cube, fmt::format("count = 5000, length = [2, 50], exponent = {}", a)),
              &Drawn::length, [a](double l) {
                return (std::pow(l, 1 - a) - std::pow(2, 1 - a)) /
                       (std::pow(50, 1 - a) - std::pow(2, 1 - a));
              });
  }
  const auto lognormal = [](double l) { return gauss_share(std::log(l / 8) / 0.7); };
  check_law(set_of(square, "count = 5000, median = 8, sigma = 0.7"), &Drawn::length, lognormal);
  check_law(set_of(square, "count = 5000, median = '800 cm', sigma = 0.7, length = [6, 30]"),
            &Drawn::length, [&](double l) {
              return (lognormal(l) - lognormal(6)) / (lognormal(30) - lognormal(6));
            });
}

TEST_CASE("normals follow Fisher's law about the pole of their dip") {
  // A plane that dips 60° to the east-south-east holds its strike, 030, and its line of dip.
  const Point strike{0.5, std::sqrt(0.75), 0};
  const Point down{0.5 * std::sqrt(0.75), -0.25, -std::sqrt(0.75)};
  const Point pole = cross(down, strike);
  for (const Drawn& one : set_of(cube, "count = 3, dip = 60, dip_direction = '120 degrees'"))
    CHECK(norm(one.normal() - pole) < 1e-12);
  for (const double kappa : {1.5, 2000.0}) {
    const std::vector<Drawn> set =
        set_of(cube, fmt::format("count = 5000, dip = 60, dip_direction = 120, kappa = {}", kappa));
    check_law(
        set, [&](const Drawn& one) { return dot(one.normal(), pole); },
        [&](double c) {
          return (std::exp(kappa * (c - 1)) - std::exp(-2 * kappa)) / (1 - std::exp(-2 * kappa));
        });
    check_law(
        set,
        [&](const Drawn& one) {
          return std::atan2(dot(one.normal(), down), dot(one.normal(), strike));
        },
        [](double turn) { return 0.5 + turn / (360 * one_degree); });
  }
}

TEST_CASE("in 2D a set is seen on a map, or in a section") {
  const auto slope = [](const Drawn& one) {
    const Point along = one.corners[1] - one.corners[0];
    return std::atan(along[1] / along[0]) / one_degree;
  };
  CHECK(slope(set_of(square, "count = 1, dip = 70, dip_direction = 120")[0]) == near(60, 1e-12));
  CHECK(slope(set_of(square, "count = 1, dip = 20")[0]) == near(-20, 1e-12));
  // A tight set's strikes are normal, with a variance of 1 / (kappa sin² dip).
  check_law(set_of(square, "count = 5000, dip = 30, dip_direction = 170, kappa = 1600"), slope,
            [](double angle) { return gauss_share((angle - 10) * one_degree * 20); });
}

TEST_CASE("a set has its intensity within the domain") {
  // Sampled at the middles of a fine grid on each fracture.
  const auto sampled = [](const std::vector<Drawn>& set,
                          const std::function<bool(const Point&)>& is_inside) {
    double size = 0;
    for (const auto& [c, fracture] : set) {
      for (std::size_t side = 0; c.size() == 8 && side < 8; ++side) {
        const Point middle = 0.5 * (c[0] + c[4]);
        for (int i = 0; i < 400; ++i) {
          const Point rim = c[side] + (i % 10 + 0.5) / 10 * (c[(side + 1) % 8] - c[side]);
          const int ring = i / 10;
          size += is_inside(middle + std::sqrt((ring + 0.5) / 40) * (rim - middle))
                      ? area_of(c) / 3200
                      : 0;
        }
      }
      for (int i = 0; c.size() == 2 && i < 1000; ++i)
        size += is_inside(c[0] + (i + 0.5) / 1000 * (c[1] - c[0])) ? norm(c[1] - c[0]) / 1000 : 0;
    }
    return size;
  };
  // Each tolerance is half of the largest fracture.
  const Box box{{0, 0, 0}, {100, 100, 100}};
  CHECK(sampled(set_of(cube, "intensity = 0.2, length = [20, 40]"),
                [&](const Point& x) { return box.holds(x); }) == near(2e5, 3e-3));
  CHECK(sampled(set_of("polygon = [[0, 0], [100, 0], [100, 40], [40, 40], [40, 100], [0, 100]]",
                       "intensity = '2000/km', length = [10, 60]"),
                [&](const Point& x) { return box.holds(x) && std::min(x[0], x[1]) < 40; }) ==
        near(2 * 6400, 2.5e-3));
}

TEST_CASE("sets with one seed have their own centres") {
  const std::vector<Drawn> both = drawn_from(square,
                                             "{ random = { count = 1, dip = 20 }, aperture = 1 }, "
                                             "{ random = { count = 1, dip = 80 }, aperture = 1 }");
  CHECK(norm(both[0].corners[0] + both[0].corners[1] - both[1].corners[0] - both[1].corners[1]) >
        1);
  CHECK(both[0].corners == set_of(square, "count = 1, dip = 20")[0].corners);
}

TEST_CASE("a fracture's formulas know its length") {
  CHECK(drawn_from(square, "{ points = [[0, 0], [3, 4], [3, 204]], aperture = 'length' }")[0]
            .aperture() == 205);
  const Fracture flat =
      drawn_from(cube,
                 "{ points = [[0, 0, 1], [4, 0, 1], [4, 1, 1], [0, 1, 1]], aperture = 'x * "
                 "Length', law = { type = 'formula', m = 'u * length^2' } }")[0]
          .fracture;
  CHECK((*flat.coefficients.aperture)({{3, 0, 1}}) ==
        near(12 / std::sqrt(std::numbers::pi), 1e-14));
  CHECK(flat.coefficients.law.function()(2, {}) == near(32 / std::numbers::pi, 1e-14));
}

TEST_CASE("gauss is normal, and each fracture keeps its own") {
  const std::vector<Drawn> set = set_of(square, "count = 5000, seed = 3", "'exp(gauss)'");
  check_law(set, &Drawn::aperture, [](double a) { return gauss_share(std::log(a)); });
  // The sum of independent normal numbers is normal.
  check_law(
      set,
      [&](const Drawn& one) {
        return std::log(one.aperture() * set[(&one - set.data() + 1) % 5000].aperture());
      },
      [](double sum) { return gauss_share(sum / std::sqrt(2)); });
  CHECK(set[0].fracture.coefficients.transmissivity({}) ==
        near(std::pow(set[0].aperture(), 3) / 12, 1e-14));
  // Users' results depend on this number.
  CHECK(std::log(set[0].aperture()) == near(-2.72855, 2e-6));
  CHECK(set_of(square, "count = 1, seed = 4", "'exp(gauss)'")[0].aperture() != set[0].aperture());

  const std::string line = "{ points = [[0, 0], [1, 1]], aperture = 'exp(gauss)' }";
  const std::vector<Drawn> more =
      drawn_from(square, "{ points = [[0, 0], [2, 1]], aperture = 1 }, " + line +
                             ", { random = { count = 3, seed = 3 }, aperture = 'exp(gauss)' }");
  CHECK(more[1].aperture() == drawn_from(square, line)[0].aperture());
  for (int k = 0; k < 3; ++k) CHECK(more[2 + k].aperture() == set[k].aperture());
}

TEST_CASE("a set that makes no sense is refused") {
  const auto refuses = [](std::string_view keys, std::initializer_list<std::string_view> parts) {
    check_refused([&] { set_of(cube, keys); }, parts);
  };
  refuses("count = 5, intensity = 1", {"case.toml:3", "remove one"});
  refuses("count = 5, exponent = -2", {"exponent is -2", "length^-a"});
  refuses("count = 5, median = 3", {"sigma is missing", "lognormal"});
  refuses("count = 5, median = 3, sigma = 1, exponent = 2", {"power law"});
  refuses("count = 5, median = 3, sigma = 0.1, length = [30, 40]", {"hardly any"});
  refuses("count = 5, dip = 40", {"dip_direction is missing", "in 3D"});
  refuses("count = 5, strike = 30, dip = 40", {"strike is 30", "dip_direction"});
  refuses("count = 5, dip = 120, dip_direction = 40", {"dip is 120", "0 to 90"});
  refuses("count = 5, kappa = 10", {"scatter about dip"});
  refuses("count = 5, dip = 0, strikes = [10]", {"strikes", "remove it"});
  check_refused([] { set_of(square, "intensity = 1e6, length = 1"); },
                {"more than 1000000 fractures"});
  check_refused([] { set_of(square, "count = 50", "'gauss'"); },
                {"aperture is 'gauss'", "above 0", "fracture '"});
}

}  // namespace test
