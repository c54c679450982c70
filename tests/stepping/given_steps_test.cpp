#include <cmath>
#include <numeric>

#include "support/checks.hpp"
#include "support/crossing_fractures.hpp"

namespace test {
namespace {

double stored_in(const Solution& solution, double rock_storage, double fracture_storage) {
  double volume = 0;
  for (int c = 0; c < solution.mesh().cell_count(); ++c)
    volume += rock_storage * solution.mesh().measure(c) * solution.pressure()[c];
  for (int c = 0; c < solution.fracture_mesh().cell_count(); ++c) {
    volume +=
        fracture_storage * solution.fracture_mesh().measure(c) * solution.fracture_pressure()[c];
  }
  return volume;
}

/// The fracture along y = 1/2, with the rock's storage 2 and its own 3.
Problem along_x(const Mesh& mesh) {
  return {.rock = {.storage = 2.0},
          .fractures = {{.name = "f",
                         .faces = faces_on(mesh, {{0, 0.5, 0}, {2, 0.5, 0}}),
                         .coefficients = {.aperture = 1.0, .storage = 3.0}}}};
}

/// The fracture is fed with U(t), and p = G(U)(2 − x) everywhere, where G is the gradient that the
/// law asks for. The cells hold that exactly, so all the error is that of the steps.
struct FedFracture {
  Law law;
  std::function<double(double)> gradient;

  static double flow(double t) { return 1.2 - std::cos(2 * t); }
  [[nodiscard]] double slope(double t) const { return gradient(flow(t)); }
  [[nodiscard]] double exact(const Point& x, double t) const { return slope(t) * (2 - x[0]); }

  [[nodiscard]] Problem problem(const Mesh& mesh) const {
    const auto filling = [this](double storage) {
      return [this, storage](const Point& x, double t) {
        return storage * (exact(x, t + 1e-5) - exact(x, t - 1e-5)) / 2e-5;
      };
    };
    Problem problem = along_x(mesh);
    problem.rock.source = filling(2);
    problem.rock.initial = [this](const Point& x) { return exact(x, 0); };
    problem.fractures[0].coefficients.source = filling(3);
    problem.fractures[0].coefficients.law = law;
    problem.boundaries = {{.on = Boundary::On::xmax},
                          {.on = Boundary::On::xmin,
                           .kind = Boundary::Kind::flux,
                           .value = [this](const Point&, double t) { return -slope(t); },
                           .applies_to = Medium::rock},
                          {.on = Boundary::On::xmin,
                           .kind = Boundary::Kind::flux,
                           .value = [](const Point&, double t) { return -flow(t); },
                           .applies_to = Medium::fracture}};
    return problem;
  }

  /// The greatest at the end, and at a time within a step.
  [[nodiscard]] std::array<double, 2> errors(int order, int steps) const {
    const Mesh mesh = crossing_mesh(Shape::triangle, 16);
    std::array<double, 2> worst{};
    const TimeOptions time{.order = order, .output_times = {0.5 + 0.6 / steps}};
    Simulation(mesh, problem(mesh), {.tolerance = 1e-11, .time = time})
        .run(uniform_times(1, steps), [&](const Solution& at) {
          if (!at.report().interpolated && at.step() < steps) return;
          double& error = worst[at.report().interpolated ? 1 : 0];
          for (int c = 0; c < mesh.cell_count(); ++c)
            error =
                std::max(error, std::abs(at.pressure()[c] - exact(mesh.centroid(c), at.time())));
        });
    return worst;
  }
};

}  // namespace

TEST_CASE("a schedule delivers its exact volume, whatever the steps and wherever it acts") {
  const Mesh mesh = crossing_mesh(Shape::triangle);
  const Field rates = scheduled({0, 0.1, 0.15, 0.5, 0.77}, {-1, 4, -2, 0.5, 0});
  const double volume = -0.1 + 4 * 0.05 - 2 * 0.35 + 0.5 * 0.27;
  const auto boundary = [&](Boundary::Kind kind) {
    return [&rates, kind](Problem& p) {
      p.boundaries = {{.on = Boundary::On::xmin, .kind = kind, .value = rates}};
    };
  };
  // Each with what a unit of its value brings in.
  const std::vector<std::pair<std::function<void(Problem&)>, double>> feeds{
      {[&](Problem& p) {
         p.wells = {{.at = {0.3, 0.2, 0}, .value = rates}};
       },
       1},
      {[&](Problem& p) {
         p.wells = {{.at = {0.3, 0.5, 0}, .in = Medium::fracture, .value = rates}};
       },
       1},
      {boundary(Boundary::Kind::rate), 1},
      {boundary(Boundary::Kind::flux), -2},
      {[&](Problem& p) { p.rock.source = rates; }, 2},
      {[&](Problem& p) { p.fractures[0].coefficients.source = rates; }, 2}};
  const std::vector<std::pair<TimeOptions, int>> courses{
      {{}, 1},
      {{}, 2},
      {{}, 7},
      {{.order = 2}, 1},
      {{.order = 2}, 10},
      {{.automatic = true, .first_time = 0.01}, 1}};
  for (const auto& [feed, share] : feeds) {
    for (const auto& [time, steps] : courses) {
      Problem problem = along_x(mesh);
      feed(problem);
      const Result result = solve(mesh, problem, uniform_times(1, steps), {.time = time});
      CHECK(stored_in(result.solution, 2, 3) == near(share * volume, 1e-10));
      double left = 0;
      for (const StepReport& step : result.steps) {
        for (const double part : step.boundary_volume) left += part;
        for (const double part : step.well_volume) left += part;
      }
      if (problem.boundaries.size() + problem.wells.size() > 0)
        CHECK(left == near(-share * volume, 1e-10));
    }
  }
  check_refused([] { static_cast<void>(scheduled({1}, {1})); }, {"from 0"});
  check_refused([] { static_cast<void>(scheduled({0, 2, 1}, {1, 2, 3})); }, {"time 1", "increase"});
}

TEST_CASE("the volumes through a pressure boundary add up to what is stored") {
  const Mesh mesh = crossing_mesh(Shape::rectangle);
  Problem problem = along_x(mesh);
  problem.fractures[0].coefficients.law = Law::forchheimer(2.0);
  problem.boundaries = {{.on = Boundary::On::xmin, .value = scheduled({0, 0.4}, {1, 3})}};
  for (const TimeOptions& time :
       {TimeOptions{.order = 2}, {.automatic = true, .first_time = 0.01}}) {
    const Result result = solve(mesh, problem, uniform_times(1, 5), {.time = time});
    double entered = 0;
    for (const StepReport& step : result.steps) entered -= step.boundary_volume[0];
    CHECK(stored_in(result.solution, 2, 3) == near(entered, 1e-10));
    CHECK(worst_imbalance(result) < 1e-10);
  }
}

TEST_CASE("steps and the times within them converge at their order, under any law") {
  const std::vector<FedFracture> laws{
      {Law(), [](double u) { return u; }},
      {Law::forchheimer(2.0), [](double u) { return u + 2 * u * u; }},
      {Law::power(1.0, 3.5), [](double u) { return u + std::pow(u, 2.5); }}};
  for (const FedFracture& fed : laws) {
    for (const int order : {1, 2}) {
      const std::array<double, 2> coarse = fed.errors(order, 40);
      const std::array<double, 2> fine = fed.errors(order, 80);
      for (const int k : {0, 1}) CHECK(std::log2(coarse[k] / fine[k]) == near(order, 0.06));
    }
  }
}

TEST_CASE("both stages share a basis, and output times change no step") {
  const Mesh mesh = crossing_mesh(Shape::brick);
  Options options{.subdomains = 2, .time = {.order = 2}};
  const Result plain = solve(mesh, crossing_fractures(mesh), uniform_times(1, 4), options);
  CHECK(plain.work.subdomain_factorizations == 2);
  CHECK(plain.work.subdomain_solves == 2 * 2 * 4);
  options.time.output_times = {0.1, 0.5, 0.6, 0.7, 3};
  const Result sampled = solve(mesh, crossing_fractures(mesh), uniform_times(1, 4), options);
  CHECK(sampled.solution.save() == plain.solution.save());
  REQUIRE(sampled.outputs.size() == 4);
  CHECK(sampled.outputs[1].boundary_outflow == plain.steps[1].boundary_outflow);
  CHECK(!sampled.outputs[1].interpolated);
  CHECK(sampled.outputs[2].time == 0.6);
}

TEST_CASE("a steady start has the wells shut, and stays until one opens") {
  const Mesh mesh = crossing_mesh(Shape::triangle);
  Problem problem = along_x(mesh);
  problem.rock.initial = 1e3;
  problem.boundaries = {{.on = Boundary::On::xmin, .value = 5.0},
                        {.on = Boundary::On::xmax, .value = 1.0}};
  const Solution natural = solve(mesh, problem).solution;
  for (const bool automatic : {false, true}) {
    const Options options{
        .time = {.automatic = automatic, .steady_start = true, .first_time = 0.1}};
    problem.wells = {{.at = {0.3, 0.2, 0}, .value = -1.0}};
    std::vector<Solution> seen;
    const Result result = Simulation(mesh, problem, options).run({1}, [&](const Solution& at) {
      seen.push_back(at);
    });
    CHECK(seen.size() == result.steps.size() + 1);
    CHECK((seen[0].step() == 0 && seen[0].time() == 0 && seen[0].report().well_outflow[0] == 0));
    CHECK(relative_difference(seen[0].face_flux(), natural.face_flux()) < 1e-10);
    CHECK(result.steps[0].well_outflow[0] == near(1, 1e-12));

    problem.wells[0].value = scheduled({0, 1}, {0, -1});
    const Result waiting = solve(mesh, problem, {1}, options);
    CHECK(relative_difference(waiting.solution.pressure(), natural.pressure()) < 1e-10);
    CHECK(waiting.steps.size() < 50);
  }
  problem.boundaries.clear();
  problem.wells = {{.at = {0.3, 0.2, 0}, .kind = Well::Kind::pressure, .radius = 1e-3}};
  check_refused(
      [&] { static_cast<void>(solve(mesh, problem, {1}, {.time = {.steady_start = true}})); },
      {"nothing fixes", "with the wells shut"});
}

}  // namespace test
