/// The classical well tests, in dimensionless form: a rate of 2π makes the head p_D.

#include <numbers>

#include "wells/well_tests.hpp"

namespace test {
namespace {

constexpr const char* unit_well = "name = 'w', at = [0, 0], rate = 6.283185307179586";

Case layer_with_well(std::span<const Tabled> table, std::string_view well) {
  return unit_layer(1.1 * table.back().time).add("well", well);
}

/// The half-length is 1, and the fracture stores nothing.
Case with_fracture(Case input, double transmissivity, std::string_view more = {}) {
  return input.add("fracture", fmt::format("name = 'f', points = [[-1, 0], [1, 0]], exchange = "
                                           "inf, transmissivity = {}{}",
                                           transmissivity, more));
}

/// p_D in a bore of finite radius, without storage or skin, by Stehfest's inversion.
double at_wall(double time) {
  constexpr std::array weights{1.0 / 12,     -385.0 / 12,   1279.0,        -46871.0 / 3,
                               505465.0 / 6, -473915.0 / 2, 1127735.0 / 3, -1020215.0 / 3,
                               328125.0 / 2, -65625.0 / 2};
  double sum = 0;
  for (int k = 1; k <= std::ssize(weights) && time > 0; ++k) {
    const double x = std::sqrt(k * std::numbers::ln2 / time);
    sum += weights[k - 1] / k * std::cyl_bessel_k(0, x) / (x * std::cyl_bessel_k(1, x));
  }
  return sum;
}

}  // namespace

TEST_CASE("Theis: the head at an observation well") {
  const std::vector<Tabled> table{{0.1, 0.012457, 0.041042}, {1, 0.52214, 0.38940},
                                  {10, 1.5683, 0.48765},     {100, 2.7084, 0.49875},
                                  {1e3, 3.8585, 0.49988},    {1e4, 5.0097, 0.49999}};
  Case input = layer_with_well(table, fmt::format("{}, radius = 1e-3", unit_well));
  check_table(input.add("probe", "name = 'p', points = [[0.6, 0.8]]"), "probe.p", 1, table);
}

TEST_CASE("Agarwal, Al-Hussainy and Ramey: storage and skin") {
  struct Column {
    double storage;
    double skin;
    std::array<std::array<double, 2>, 6> values;
  };
  for (const auto& [storage, skin, values] :
       std::initializer_list<Column>{{100,
                                      0,
                                      {{{0.095787, 0.092949},
                                        {0.79754, 0.66422},
                                        {3.2681, 1.0988},
                                        {4.9567, 0.55083},
                                        {6.1548, 0.50572},
                                        {7.3116, 0.50068}}}},
                                     {100,
                                      5,
                                      {{{0.099186, 0.098423},
                                        {0.93239, 0.87216},
                                        {5.8015, 3.1927},
                                        {9.8917, 0.63667},
                                        {11.150, 0.51096},
                                        {12.311, 0.50118}}}},
                                     {1e4,
                                      0,
                                      {{{0.098434, 0.097123},
                                        {0.89253, 0.80502},
                                        {4.6773, 2.0458},
                                        {7.2309, 0.58500},
                                        {8.4550, 0.50814},
                                        {9.6139, 0.50091}}}},
                                     {1e4,
                                      5,
                                      {{{0.099388, 0.098815},
                                        {0.94803, 0.90065},
                                        {6.4559, 4.0156},
                                        {12.156, 0.70373},
                                        {13.450, 0.51347},
                                        {14.613, 0.50142}}}}}) {
    std::vector<Tabled> table;
    table.reserve(values.size());
    for (int k = 0; k < 6; ++k)
      table.push_back({storage * std::pow(10, k - 1), values[k][0], values[k][1]});
    const std::string well = fmt::format("{}, radius = 1, skin = {}, casing_radius = {}", unit_well,
                                         skin, std::sqrt(2 * storage));
    INFO(well);
    check_table(layer_with_well(table, well), "well_pressure.w", 1, table);
  }
}

TEST_CASE("Gringarten, Ramey and Raghavan: a fracture of uniform flux") {
  const std::vector<Tabled> table{{1e-3, 0.056050, 0.028025}, {0.01, 0.17725, 0.088623},
                                  {0.1, 0.55875, 0.27315},    {1, 1.4447, 0.46128},
                                  {10, 2.5600, 0.49586},      {100, 3.7075, 0.49958},
                                  {1e3, 4.8585, 0.49996}};
  Case input = with_fracture(unit_layer(1100), 1e-9, ", source = 3.141592653589793");
  input.set("mesh.size_at_fractures", 0.0125)
      .add("probe", "name = 'p', points = [[0, 0]], in = 'fracture'");
  check_table(input, "probe.p", 1, table);
}

TEST_CASE("Cinco-Ley, Samaniego and Dominguez: a fracture of finite or infinite conductivity") {
  constexpr double pi = std::numbers::pi;
  using Values = std::array<std::array<double, 2>, 7>;
  for (const auto& [conductivity, values] :
       std::initializer_list<std::pair<double, Values>>{{0.2 * pi,
                                                         {{{0.5391, 0.1301},
                                                           {0.9278, 0.2121},
                                                           {1.535, 0.3205},
                                                           {2.430, 0.4506},
                                                           {3.533, 0.4943},
                                                           {4.680, 0.4994},
                                                           {5.830, 0.4999}}}},
                                                        {pi,
                                                         {{{0.2448, 0.06072},
                                                           {0.4349, 0.1110},
                                                           {0.8159, 0.2382},
                                                           {1.582, 0.4199},
                                                           {2.652, 0.4900},
                                                           {3.794, 0.4990},
                                                           {4.945, 0.4999}}}},
                                                        {10 * pi,
                                                         {{{0.08652, 0.02871},
                                                           {0.2038, 0.08244},
                                                           {0.5284, 0.2162},
                                                           {1.251, 0.4070},
                                                           {2.307, 0.4879},
                                                           {3.447, 0.4988},
                                                           {4.597, 0.4999}}}},
                                                        {1e7,
                                                         {{{0.05527, 0.02725},
                                                           {0.1697, 0.08119},
                                                           {0.4904, 0.2140},
                                                           {1.208, 0.4054},
                                                           {2.261, 0.4876},
                                                           {3.402, 0.4987},
                                                           {4.552, 0.4999}}}}}) {
    std::vector<Tabled> table;
    table.reserve(values.size());
    for (int k = 0; k < 7; ++k) table.push_back({std::pow(10, k - 3), values[k][0], values[k][1]});
    const std::string curve = fmt::format("F = {}", conductivity);
    INFO(curve);
    const Case layer = layer_with_well(table, fmt::format("{}, radius = 1e-4", unit_well));
    check_table(with_fracture(layer, conductivity), "well_pressure.w", 1, table);
  }
}

TEST_CASE("Cooper, Bredehoeft and Papadopulos: a slug test") {
  using Values = std::array<std::array<double, 2>, 5>;
  for (const auto& [alpha, values] :
       std::initializer_list<std::pair<double, Values>>{{0.1,
                                                         {{{0.92384, -0.039929},
                                                           {0.74595, -0.12935},
                                                           {0.31166, -0.21226},
                                                           {0.030649, -0.035142},
                                                           {0.0025770, -0.0026445}}}},
                                                        {1e-3,
                                                         {{{0.98534, -0.010476},
                                                           {0.91833, -0.062340},
                                                           {0.57290, -0.26173},
                                                           {0.048215, -0.077466},
                                                           {0.0026532, -0.0028045}}}},
                                                        {1e-5,
                                                         {{{0.99417, -0.0049857},
                                                           {0.95710, -0.037319},
                                                           {0.70794, -0.21953},
                                                           {0.083776, -0.15198},
                                                           {0.0027249, -0.0029639}}}}}) {
    std::vector<Tabled> table;
    table.reserve(values.size());
    for (int k = 0; k < 5; ++k) table.push_back({std::pow(10, k - 2), values[k][0], values[k][1]});
    const std::string well = fmt::format(
        "name = 'w', at = [0, 0], rate = 0, initial = 1, casing_radius = 1, radius = {}",
        std::sqrt(alpha));
    INFO(well);
    check_table(layer_with_well(table, well), "well_pressure.w", 1, table);
  }
}

TEST_CASE("Jacob and Lohman: the rate at a constant head") {
  const std::vector<Tabled> table{{0.01, 6.1289, -2.8269},    {1, 0.98377, -0.30674},
                                  {100, 0.34556, -0.055297},  {1e4, 0.19593, -0.018791},
                                  {1e6, 0.13561, -0.0091097}, {1e8, 0.10351, -0.0053296}};
  check_table(layer_with_well(table, "name = 'w', at = [0, 0], radius = 1, head = -1"), "outflow.w",
              0.5 / std::numbers::pi, table);
}

TEST_CASE("a test over six decades and its recovery, with only its end given") {
  constexpr double stop = 1e6;
  // By the first time, the pressure has spread from 140 radii down to one.
  for (const double radius : {0.01, 0.2, 0.3, 1.5}) {
    CAPTURE(radius);
    const auto exact = [&](double t) {
      return at_wall(t / (radius * radius)) - at_wall((t - stop) / (radius * radius));
    };
    Case input = Case::from_text(R"(
mesh = { box = [[-1e4, -1e4], [1e4, 1e4]] }
rock = [{ conductivity = 1, storage = 1 }]
well = [{ name = "w", at = [0, 0], rate = [[0, 6.283185307179586], [1e6, 0]] }]
time = { end = 2e6 }
)");
    const RunResult result = run_quietly(input.set("well.w.radius", radius));
    const std::vector<double>& heads = result.quantities.at("well_pressure.w");
    double worst = 0;
    double worst_derivative = 0;
    for (std::size_t n = 1; n < heads.size(); ++n) {
      const double from = result.times[n - 1];
      const double to = result.times[n];
      if (from - (to > stop ? stop : 0) < 1.9) continue;
      worst = std::max(worst, std::abs(heads[n] / exact(to) - 1));
      worst_derivative = std::max(
          worst_derivative, std::abs((heads[n] - heads[n - 1]) / (exact(to) - exact(from)) - 1));
    }
    MESSAGE(fmt::format("{} steps: {:.2f} %, derivative {:.2f} %", heads.size(), 100 * worst,
                        100 * worst_derivative));
    CHECK(worst < 0.01);
    CHECK(worst_derivative < 0.03);
  }
}

TEST_CASE("a bore through a layer in 3D is right from the first time asked for") {
  const RunResult result = run_quietly(Case::from_text(R"(
mesh = { box = [[-30, -30, 0], [30, 30, 3]], size = 10 }
rock = [{ conductivity = 1, storage = 1 }]
well = [{ name = "w", path = [[0, 0, 3], [0, 0, 0]], radius = 0.1, rate = 18.84955592153876 }]
time = { end = 20 }
output = { times = [0.2, 2, 20] }
)"));
  for (const double time : {0.2, 2.0, 20.0})
    CHECK(value_at(result, "well_pressure.w", time) == near(at_wall(100 * time), 0.01));
}

TEST_CASE("readings of the recovery alone set the first time, from the change before them") {
  const Scratch folder;
  folder.write("rise.csv", fmt::format("time,value\n10010,{}\n", at_wall(1001000) - at_wall(1000)));
  const RunResult result = run_quietly(Case::from_text(R"(
mesh = { box = [[-1e3, -1e3], [1e3, 1e3]] }
rock = [{ conductivity = 1, storage = 1 }]
well = [{ name = "w", at = [0, 0], radius = 0.1, rate = [[0, 6.283185307179586], [1e4, 0]] }]
time = { end = 2e4 }
observed = [{ of = "well_pressure.w", file = "rise.csv" }]
)",
                                                       folder / "case.toml"));
  CHECK(result.misfits.at(0).rmse < 0.01 * (at_wall(1001000) - at_wall(1000)));
}

}  // namespace test
