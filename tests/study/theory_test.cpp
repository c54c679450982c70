#include <numeric>

#include "examples/paper/paper_case.hpp"
#include "study/tune.hpp"
#include "support/checks.hpp"

namespace test {
namespace {

using Values = std::vector<double>;

/// S by columns, per unit length of the fracture.
std::vector<Values> dense_operator(const paper::Case& setup, double step_size,
                                   const Options& options = {}) {
  Simulation simulation = setup.simulation(options);
  const RobinToNeumann s(simulation, step_size);
  std::vector<Values> columns;
  for (int j = 0; j < s.size(); ++j) {
    Values unit(s.size());
    unit[j] = setup.n;
    columns.push_back(s.apply(unit));
  }
  return columns;
}

detail::Spectrum spectrum_of(const paper::Case& setup, double step_size) {
  Simulation simulation = setup.simulation();
  return detail::interface_spectrum(simulation, step_size, 1);
}

/// The mean factor by which the change of U falls in an iteration of the first step.
double contraction(const paper::Case& setup, Options options) {
  options.tolerance = 1e-11;
  const Result result = setup.simulation(options).step_to(1.0 / setup.steps);
  REQUIRE(result.converged());
  const Values& changes = result.steps[0].flux_changes;
  return std::pow(changes.back() / changes[3], 1.0 / static_cast<double>(changes.size() - 4));
}

/// ξ′ lies between 1 and 3.
Law bounded_law() {
  return Law::custom([](double u) { return 1 + 2 * u / (1 + u); });
}

}  // namespace

TEST_CASE("S is symmetric, and the same from any partition and from solves") {
  const std::vector<Values> s = dense_operator({}, 0.2);
  const std::vector<Values> cut = dense_operator({}, 0.2, {.subdomains = 23});
  const std::vector<Values> solved =
      dense_operator({}, 0.2, {.rock_operator = Operator::matrix_free, .subdomains = 5});
  for (std::size_t j = 0; j < s.size(); ++j) {
    Values row;
    for (const Values& column : s) row.push_back(column[j]);
    CHECK(relative_difference(row, s[j]) < 1e-12);
    CHECK(relative_difference(cut[j], s[j]) < 1e-11);
    CHECK(relative_difference(solved[j], s[j]) < 1e-9);
  }
}

TEST_CASE("the spectrum of S lies between its one-dimensional value and 2 alpha") {
  for (const double alpha : {1.0, 1e2, 1e4}) {
    const detail::Spectrum spectrum = spectrum_of({.n = 32, .exchange = alpha}, 0.2);
    // A uniform λ meets k coth k on each side, with k² = c / (τ K), in series with α.
    const double k = std::sqrt(5.0);
    CHECK(spectrum.smallest == near(2 / (1 / alpha + std::tanh(k) / k), 1e-3));
    CHECK(spectrum.largest < 2 * alpha);
    if (alpha == 1) CHECK(spectrum.largest > 1.9);
  }
}

TEST_CASE("MoLDD contracts no worse than its theorem says, whatever h, tau and alpha") {
  const detail::Theory theory = detail::optimal_stabilisation(1, 3, 1);
  CHECK(theory.L_u >= 1.5);
  for (const double zeta : {0.0, 0.1, 0.2, 0.3, 0.5, 0.7}) {
    const double L = 3 / (2 * (1 - zeta));
    const double bound = (L - 2 * zeta) / (L + 2);
    CHECK(theory.rate <= bound + 1e-12);
    CHECK(contraction({.law = bounded_law()}, {.L_u = L}) <= std::sqrt(bound));
  }
  const double reference = contraction({.law = bounded_law()}, {.L_u = 4});
  for (paper::Case setup : std::vector<paper::Case>{{.n = 32},
                                                    {.n = 128},
                                                    {.steps = 2},
                                                    {.steps = 16},
                                                    {.exchange = 1e2},
                                                    {.exchange = 1e8}}) {
    setup.law = bounded_law();
    CHECK(contraction(setup, {.L_u = 4}) == near(reference, 0.15));
  }
}

TEST_CASE("ItLDD contracts no worse than its theorem says") {
  const paper::Case setup{.law = bounded_law(), .exchange = 10, .fracture_storage = 1};
  const detail::Spectrum s = spectrum_of(setup, 0.2);
  for (const double zeta : {0.1, 0.5}) {
    const double L_u = 3 / (2 * (1 - zeta));
    const double L_p = s.largest / (2 * (1 - zeta));
    const double bound =
        std::max((L_u - 2 * zeta) / (L_u + 2), (L_p - 2 * zeta * s.smallest) / (L_p + 2 / 0.2));
    CHECK(contraction(setup, {.scheme = Scheme::itldd, .L_u = L_u, .L_p = L_p}) <=
          std::sqrt(bound));
  }
}

TEST_CASE("ItLDD needs no L_p when 2 tau alpha is at most the fracture's storage") {
  const auto run = [](double alpha) {
    return paper::Case{.n = 32, .transmissivity = 1e-6, .exchange = alpha, .fracture_storage = 1}
        .run({.scheme = Scheme::itldd,
              .L_u = 1,
              .L_p = 0,
              .tolerance = 1e-6,
              .max_iterations = 5000});
  };
  CHECK(run(2.5).converged());
  CHECK(run(5).status == Status::diverged);
}

TEST_CASE("the condition number grows no faster than 1 / h^2, and is bounded in alpha") {
  double coarser = spectrum_of({.n = 8}, 0.2).condition_number;
  for (const int n : {16, 32, 64}) {
    const double condition = spectrum_of({.n = n}, 0.2).condition_number;
    CHECK(condition > 2 * coarser);
    CHECK(condition <= 4.05 * coarser);
    coarser = condition;
  }
  CHECK(spectrum_of({.n = 64, .exchange = 1e8}, 0.2).condition_number == near(coarser, 0.01));
}

TEST_CASE("tuning finds the bottom of the V-curve on one basis") {
  const paper::Case setup{.law = paper::forchheimer(50)};
  const Options options = paper::options(Scheme::moldd);
  Simulation simulation = setup.simulation(options);
  const Tuning tuning = detail::tune(simulation, options, setup.times());
  CHECK(simulation.work().subdomain_factorizations == 2);
  CHECK(tuning.best_moldd.L_u > 0.5);
  CHECK(tuning.best_moldd.L_u < 1.1);
  CHECK(tuning.best_moldd.iterations <= 7 + 5 + 5 + 4);
  CHECK(tuning.best_itldd.iterations <= 10 + 9 + 8 + 8);
  CHECK(tuning.theory_moldd.converged);
}

}  // namespace test
