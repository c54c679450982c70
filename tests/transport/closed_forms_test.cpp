/// Transport against exact solutions. Errors are shares of the range, which is 1.

#include <fmt/format.h>

#include <complex>
#include <numbers>

#include "set_ups.hpp"

namespace test {
namespace {

using Exact = std::function<double(double time)>;

/// The greatest error of the outlet's value at the times. Without `steps` they are automatic.
double outlet_error(const Slot& slot, const std::vector<double>& times, const Exact& exact,
                    int steps = 0) {
  Options options = automatic_in_steady_flow(times);
  options.time.automatic = steps == 0;
  const Result result =
      solve(slot.mesh, slot.problem, uniform_times(times.back(), std::max(steps, 1)), options);
  check_sound(result);
  REQUIRE(result.outputs.size() == times.size());
  double error = 0;
  for (const StepReport& at : result.outputs) {
    const double value = (at.heat ? at.heat : at.tracer)->boundaries[1].value;
    error = std::max(error, std::abs(value - exact(at.time)));
  }
  MESSAGE(fmt::format("{} cells of shape {}, {} steps: {:.2f} %", slot.mesh.cell_count(),
                      static_cast<int>(slot.mesh.shape), result.steps.size(), 100 * error));
  return error;
}

const std::vector<double> tang_times{1.5e6, 2e6, 5e6, 1e7, 1e8};

Slot tang(Shape shape, double width, std::array<int, 2> cells) {
  Slot slot(shape, {10, width, 1}, cells, 1e-4, 1e-9);
  slot.problem.rock.porosity = 0.01;
  slot.problem.tracer = {.diffusion = 1e-10};
  return slot;
}

/// Tang, Frind and Sudicky (1981), with the retardations of the fracture and of the rock.
double tang_value(double t, double x = 10, double z = 0, double of_fracture = 1,
                  double of_rock = 1) {
  const double since = t - of_fracture * x / 1e-5;
  if (since <= 0) return 0;
  return std::erfc((0.01 * std::sqrt(of_rock * 1e-10) * x / 1e-9 + z * std::sqrt(of_rock / 4e-10)) /
                   std::sqrt(since));
}

Slot hot_slot(Shape shape, double width, std::array<int, 2> cells) {
  Slot slot(shape, {100, width, 10}, cells, 1e-3, 1e-5);
  slot.problem.rock.thermal_conductivity = 3.0;
  slot.problem.rock.heat_capacity = 2.65e6;
  slot.problem.heat = {.fluid_heat_capacity = 4.2e6};
  return slot;
}

/// Lauwerier (1955).
double lauwerier(double t) {
  return std::erfc(std::sqrt(3 * 2.65e6) * 100 / (4.2e6 * 1e-5 * std::sqrt(t - 1e4)));
}

/// Gringarten, Witherspoon and Ohnishi (1975) for fractures 20 apart, by Talbot's contour.
double gringarten(double t) {
  constexpr int nodes = 24;
  const double scaled = (t - 1e4) / (4 * 3 * 2.65e6 * 1e4 / std::pow(4.2e6 * 1e-5, 2));
  const auto term = [&](std::complex<double> s) {
    return std::exp(scaled * s - std::sqrt(s) * std::tanh(0.7 * std::sqrt(s))) / s;
  };
  const double r = 0.4 * nodes / scaled;
  double sum = term(r).real() / 2;
  for (int k = 1; k < nodes; ++k) {
    const double angle = k * std::numbers::pi / nodes;
    const double cot = 1 / std::tan(angle);
    sum += (term(r * angle * std::complex(cot, 1.0)) *
            std::complex(1.0, angle + (angle * cot - 1) * cot))
               .real();
  }
  return r / nodes * sum;
}

/// The standard deviation of the times at which the tracer leaves.
double front_width(Slot slot, TransportScheme scheme, int steps) {
  slot.problem.tracer = {.scheme = scheme};
  constexpr double end = 3;
  const Result result = solve(slot.mesh, slot.problem, uniform_times(end, std::max(steps, 1)),
                              steps > 0 ? given_in_steady_flow : automatic_in_steady_flow());
  check_sound(result);
  double before = 0;
  double time = 0;
  std::array<double, 2> moments{};
  for (const StepReport& step : result.steps) {
    const double rise = step.tracer->boundaries[1].value - before;
    const double middle = (time + step.time) / 2;
    moments = {moments[0] + rise * middle, moments[1] + rise * middle * middle};
    before += rise;
    time = step.time;
  }
  CHECK(moments[0] == near(1, scheme == TransportScheme::sharp ? 0.02 : 0.1));
  return std::sqrt(moments[1] - moments[0] * moments[0]);
}

}  // namespace

TEST_CASE("matrix diffusion follows Tang's solution, on cells far wider than it reaches") {
  const auto exact = [](double t) { return tang_value(t); };
  // It reaches 0.007 by the first time and 0.1 by the last.
  for (const Shape shape : all_shapes)
    CHECK(outlet_error(tang(shape, 4, {20, 2}), tang_times, exact) < 0.03);
  CHECK(outlet_error(tang(Shape::triangle, 40, {10, 2}), tang_times, exact) < 0.03);
  CHECK(outlet_error(tang(Shape::triangle, 4, {20, 2}), tang_times, exact, 400) < 0.03);
  for (const Shape shape : {Shape::triangle, Shape::rectangle})
    CHECK(outlet_error(tang(shape, 0.8, {40, 40}), tang_times, exact) < 0.02);
  // Here the cells themselves resolve it.
  CHECK(outlet_error(tang(Shape::rectangle, 0.25, {40, 100}), {1.5e6, 2e6, 5e6, 1e7}, exact) <
        0.01);
}

TEST_CASE(
    "matrix diffusion is the same in tight rock, on a fracture's own grid, and without cells") {
  const auto exact = [](double t) { return tang_value(t); };
  Slot slot = tang(Shape::triangle, 4, {7, 2});
  slot.problem.rock.conductivity = 1e-16;
  slot.problem.fractures[0].cells = {30, 0};
  CHECK(outlet_error(slot, tang_times, exact) < 0.03);
  slot = tang(Shape::tetrahedron, 4, {7, 2});
  slot.problem.rock.conductivity = 1e-16;
  slot.problem.fractures[0].cells = {20, 2};
  CHECK(outlet_error(slot, tang_times, exact) < 0.03);
  slot = tang(Shape::triangle, 4, {20, 2});
  slot.mesh.cells.clear();
  CHECK(outlet_error(slot, tang_times, exact) < 0.03);
}

TEST_CASE("sorption delays the tracer in the fracture and in the rock") {
  Slot slot = tang(Shape::triangle, 4, {20, 2});
  slot.problem.rock.retardation = 4.0;
  slot.problem.fractures[0].retardation = 3.0;
  CHECK(outlet_error(slot, {5e6, 1e7, 1e8}, [](double t) { return tang_value(t, 10, 0, 3, 4); }) <
        0.03);
}

TEST_CASE("a probe in the rock sees the profile within a cell") {
  const Slot slot = tang(Shape::triangle, 4, {20, 2});
  const Result result = solve(slot.mesh, slot.problem, {1e7}, automatic_in_steady_flow());
  for (const double z : {0.002, 0.01, 0.02, 0.04, 0.08, 0.2}) {
    const double value = result.solution.sample_concentration(std::vector<Point>{{5.25, z, 0}})[0];
    CHECK(std::abs(value - tang_value(1e7, 5.25, z)) < 0.03);
  }
}

TEST_CASE("heat in a fracture follows Lauwerier's solution") {
  const std::vector<double> times{2e7, 5e7, 1e8, 3e8, 1e9};
  for (const Shape shape : all_shapes) {
    CHECK(outlet_error(hot_slot(shape, 200, {20, 2}), {2e7, 5e7}, lauwerier) < 0.03);
    CHECK(outlet_error(hot_slot(shape, 240, {10, 6}), times, lauwerier) < 0.03);
    CHECK(outlet_error(hot_slot(shape, 240, {20, 48}), times, lauwerier) < 0.03);
  }
}

TEST_CASE("conduction is right at all times, also while it reaches about as far as a cell") {
  std::vector<double> times{1e7};
  while (times.back() < 8e8) times.push_back(1.25 * times.back());
  for (const Shape shape : all_shapes) {
    const bool is_box = shape == Shape::rectangle || shape == Shape::brick;
    for (const int across : {6, 16})
      CHECK(outlet_error(hot_slot(shape, 240, {20, across}), times, lauwerier) <
            (is_box ? 0.01 : 0.03));
  }
}

TEST_CASE("heat in parallel fractures follows Gringarten's solution") {
  CHECK(gringarten(1e8) == near(0.460878, 1e-5));
  const std::vector<double> times{2e7, 5e7, 1e8, 2e8, 3e8};
  for (const Shape shape : all_shapes) {
    CHECK(outlet_error(hot_slot(shape, 20, {10, 2}), times, gringarten) < 0.03);
    CHECK(outlet_error(hot_slot(shape, 20, {40, 8}), times, gringarten) < 0.02);
  }
}

TEST_CASE("dispersion and diffusion follow the solution of Ogata and Banks") {
  const std::vector<double> times{4e5, 7e5, 1e6, 1.5e6, 2e6};
  const auto check = [&](const Slot& slot, Medium in) {
    double error = 0;
    Simulation simulation(slot.mesh, slot.problem, automatic_in_steady_flow(times));
    check_sound(simulation.run({times.back()}, [&](const Solution& at) {
      if (std::ranges::count(times, at.time()) == 0) return;
      const double spread = 2 * std::sqrt(1e-5 * at.time());
      const double exact = (std::erfc((10 - 1e-5 * at.time()) / spread) +
                            std::exp(10) * std::erfc((10 + 1e-5 * at.time()) / spread)) /
                           2;
      const Point x{10, in == Medium::rock ? 0.3 : 0, slot.mesh.dimension() == 3 ? 0.4 : 0};
      error = std::max(error, std::abs(at.sample_concentration(std::vector{x}, in)[0] - exact));
    }));
    MESSAGE(fmt::format("shape {}: {:.2f} %", static_cast<int>(slot.mesh.shape), 100 * error));
    CHECK(error > 0);
    CHECK(error < 0.02);
  };
  for (const Shape shape : all_shapes) {
    Slot slot(shape, {40, 2, 1}, {40, 2}, 1e-3, 1e-8);
    slot.problem.tracer = {.dispersivity = {1, 0}};
    check(slot, Medium::fracture);
    slot.problem.fractures.clear();
    slot.problem.rock = {.conductivity = 0.25 * 1e-5 * 40, .porosity = 0.25};
    slot.problem.tracer = {.dispersivity = {1, 0.1}};
    check(slot, Medium::rock);
    slot.problem.tracer = {.diffusion = 1e-5};
    check(slot, Medium::rock);
  }
}

TEST_CASE("a tracer decays on its way, and at rest") {
  Slot slot(Shape::triangle, {1, 1, 1}, {40, 2}, 1, 1);
  slot.problem.tracer = {.half_life = 0.5};
  CHECK(outlet_error(slot, {3}, [](double) { return 0.25; }) < 0.002);
  slot.problem.boundaries[0].value = 0.0;
  slot.problem.tracer->initial = 1.0;
  const Result result = solve(slot.mesh, slot.problem, {1.5}, automatic_in_steady_flow());
  check_sound(result);
  CHECK(result.solution.concentration(Medium::fracture)[7] == near(0.125, 0.01));
  CHECK(result.steps.back().tracer->decayed == near(0.875, 0.002));
}

TEST_CASE("conduction converges to the exact rate on every shape, however skewed its cells") {
  for (const Shape shape : all_shapes) {
    const int n = dimension_of(shape) == 2 ? 24 : 8;
    const Mesh mesh = box_mesh(shape, {0, 0, 0}, {1, 1, 1}, {n, n, n});
    const auto wave = [](const Point& x) { return std::cos(std::numbers::pi * x[0]); };
    const Problem problem{.rock = {.thermal_conductivity = 1.0, .heat_capacity = 1.0},
                          .boundaries = {{.on = Boundary::On::ymin}},
                          .heat = HeatTransport{.initial = wave, .fluid_heat_capacity = 1}};
    const Result result = solve(mesh, problem, {0.1}, automatic_in_steady_flow());
    check_sound(result, -1, 1);
    std::array<double, 2> sums{};
    for (int cell = 0; cell < mesh.cell_count(); ++cell) {
      const double at_first = wave(mesh.centroid(cell));
      sums = {sums[0] + at_first * result.solution.temperature()[cell],
              sums[1] + at_first * at_first};
    }
    const double rate = -std::log(sums[0] / sums[1]) / (0.1 * std::pow(std::numbers::pi, 2));
    MESSAGE(fmt::format("shape {}: {:.4f} of the rate", static_cast<int>(shape), rate));
    CHECK(rate == near(1, 0.03));
  }
}

TEST_CASE("the default scheme keeps a front under half as wide as upwinding, at any step") {
  for (const Shape shape : {Shape::triangle, Shape::tetrahedron}) {
    for (const int cells : {50, 200}) {
      const Slot slot(shape, {1, 0.1, 1.0 / cells}, {cells, 2}, 1, 1);
      for (const int steps : {0, 30, 100, 300, 1500}) {
        const double sharp = front_width(slot, TransportScheme::sharp, steps);
        const double upwind = front_width(slot, TransportScheme::upwind, steps);
        MESSAGE(fmt::format("{} cells, {} steps: {:.2f}", cells, steps, sharp / upwind));
        CHECK(sharp < upwind / 2);
      }
    }
  }
}

}  // namespace test
