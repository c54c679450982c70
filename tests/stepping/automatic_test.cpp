#include <algorithm>
#include <fracflow/flow_nodes.hpp>
#include <map>
#include <numeric>

#include "graphs/sweep.hpp"
#include "stepping/theis.hpp"
#include "support/checks.hpp"
#include "support/crossing_fractures.hpp"

namespace test {
namespace {

using Curve = std::vector<std::pair<double, double>>;

struct CurveErrors {
  double pressure = 0;
  double derivative = 0;
};

/// The derivative is by the logarithm of the time since `start`, from each point to the next.
CurveErrors errors_of(const Curve& curve, const TheisTest& theis, double start) {
  CurveErrors worst;
  for (std::size_t k = 1; k < curve.size(); ++k) {
    const auto [t0, p0] = curve[k - 1];
    const auto [t1, p1] = curve[k];
    if (t0 - start < TheisTest::first || t1 - start > TheisTest::stop) continue;
    worst.pressure = std::max(worst.pressure, std::abs(p1 / theis.exact(t1) - 1));
    worst.derivative =
        std::max(worst.derivative, std::abs((p1 - p0) / (theis.exact(t1) - theis.exact(t0)) - 1));
  }
  return worst;
}

/// Pumped at two rates and then shut, in the crossing fractures.
Problem stepped_rates(const Mesh& mesh) {
  Problem problem = crossing_fractures(mesh);
  problem.wells = {
      {.name = "w", .at = {0.3, 0.7, 0}, .value = scheduled({0, 0.13, 0.5}, {-1, -3, 0})}};
  return problem;
}

const Options coarse_steps{
    .subdomains = 3,
    .time = {.automatic = true, .tolerance = 5e-3, .output_times = {0.02, 0.3, 0.51}}};

}  // namespace

TEST_CASE("automatic steps follow a well test and its recovery over six decades") {
  const TheisTest theis;
  Options options{.subdomains = 1, .time = {.automatic = true}};
  for (const double start : {0.0, TheisTest::stop}) {
    for (int k = 0; k <= 60; ++k)
      options.time.output_times.push_back(start + std::pow(10, k / 10.0));
  }
  Curve of_steps;
  Curve of_outputs;
  const Result result =
      Simulation(theis.mesh, theis.problem, options).run({TheisTest::end}, [&](const Solution& at) {
        (at.report().interpolated ? of_outputs : of_steps)
            .emplace_back(at.time(), at.pressure()[theis.gauge]);
      });
  REQUIRE(result.converged());
  for (const Curve* curve : {&of_steps, &of_outputs}) {
    REQUIRE(curve->size() > 100);
    for (const double start : {0.0, TheisTest::stop}) {
      const CurveErrors errors = errors_of(*curve, theis, start);
      CHECK(errors.pressure < 0.01);
      CHECK(errors.derivative < 0.03);
    }
  }
  CHECK(std::ranges::count(result.steps, TheisTest::stop, &StepReport::time) == 1);
  CHECK(result.solution.time() == TheisTest::end);
  CHECK(result.outputs.size() == options.time.output_times.size());
  CHECK(result.steps.size() < 400);
  CHECK(result.work.subdomain_factorizations <= 8);
  CHECK(worst_imbalance(result) < 1e-8);
}

TEST_CASE("automatic steps meet their tolerance when the data swing, ramp or jump unannounced") {
  // In a closed box with an even source, p is the source's integral.
  struct Data {
    std::function<double(double)> source, integral;
  };
  const std::vector<Data> all{
      {[](double t) { return 30 * std::cos(30 * t); }, [](double t) { return std::sin(30 * t); }},
      {[](double t) { return 4 * t * t * t; }, [](double t) { return t * t * t * t; }},
      {[](double t) { return t > 0.6 ? 2.5 : 0; },
       [](double t) { return 2.5 * std::max(t - 0.6, 0.0); }}};
  for (const Data& data : all) {
    for (const double tolerance : {1e-2, 1e-3, 1e-5}) {
      const Problem problem{.rock = {.storage = 1.0, .source = [&](const Point&, double t) {
                                       return data.source(t);
                                     }}};
      double worst = 0;
      const Result result =
          Simulation(box_mesh(Shape::rectangle, {0, 0, 0}, {1e-3, 1e-3, 0}, {1, 1, 1}), problem,
                     {.time = {.automatic = true, .tolerance = tolerance, .first_time = 0.01}})
              .run({1}, [&](const Solution& at) {
                worst = std::max(worst, std::abs(at.pressure()[0] - data.integral(at.time())));
              });
      REQUIRE(result.converged());
      CHECK(worst < 3 * tolerance);
      const auto warns = [](const StepReport& step) { return !step.warnings.empty(); };
      CHECK(std::ranges::any_of(result.steps, warns) == (&data == &all[2]));
    }
  }
}

TEST_CASE("automatic steps meet a brief pulse after a long calm") {
  for (const double start : {0.13, 0.61, 0.97}) {
    const auto source = [start](const Point&, double t) {
      return t > start && t < start + 0.006 ? 500 : 0;
    };
    const Result result =
        solve(box_mesh(Shape::rectangle, {0, 0, 0}, {1e-3, 1e-3, 0}, {1, 1, 1}),
              {.rock = {.storage = 1.0, .source = source}}, {1}, {.time = {.automatic = true}});
    REQUIRE(result.converged());
    CHECK(result.solution.pressure()[0] == near(3, 3e-3));
  }
}

TEST_CASE("automatic steps have the same bits on any threads, and after a restore at any step") {
  for (const int order : {1, 2}) {
    const Mesh mesh = crossing_mesh(Shape::triangle);
    Options options = coarse_steps;
    options.time.order = order;
    options.time.steady_start = order == 2;
    std::vector<std::vector<std::byte>> saved;
    const Result whole =
        Simulation(mesh, stepped_rates(mesh), options, {.threads = 1})
            .run({1}, [&](const Solution& at) {
              if (at.report().interpolated) {
                check_refused([&] { static_cast<void>(at.save()); }, {"interpolated"});
              } else {
                saved.push_back(at.save());
              }
            });
    REQUIRE(whole.converged());
    REQUIRE(saved.size() > 20);
    Simulation resumed(mesh, stepped_rates(mesh), options, {.threads = 3});
    CHECK(resumed.run({1}).solution.save() == saved.back());
    for (std::size_t k = 0; k + 1 < saved.size(); k += order == 2 ? 1 : 7) {
      resumed.restore(saved[k]);
      CHECK(resumed.run({1}).solution.save() == saved.back());
    }
  }
}

TEST_CASE("a sweep's members, and a host's graph, take the automatic steps of a lone run") {
  const auto mesh = std::make_shared<const Mesh>(crossing_mesh(Shape::rectangle));
  detail::SweepFamily family{mesh, {}};
  for (const double beta : {0.0, 1.0, 30.0, 0.5, 2.0}) {
    Problem problem = stepped_rates(*mesh);
    problem.fractures[0].coefficients.law = Law::forchheimer(beta);
    family.members.push_back({problem, coarse_steps, {1}});
  }
  for (const int m : {3, 4}) {
    family.members[m].options.time = {.order = 2, .steady_start = true};
    family.members[m].times = uniform_times(1, 3);
  }
  std::map<int, std::vector<std::byte>> swept;
  detail::sweep(family, {},
                [&](int m, const Result& result) { swept[m] = result.solution.save(); });
  for (int m = 0; m < std::ssize(family.members); ++m) {
    const detail::SweepMember& member = family.members[m];
    const Result lone = solve(*mesh, member.problem, member.times, member.options);
    CHECK(swept[m] == lone.solution.save());

    Simulation simulation(mesh, member.problem, member.options);
    tbb::flow::graph graph;
    StepNode node(graph, simulation);
    for (const double time : member.times) tbb::flow::input_port<0>(node).try_put(time);
    graph.wait_for_all();
    CHECK(simulation.solution().save() == swept[m]);
  }
}

TEST_CASE("a host's own change is a jump, and it may take back a stretch of automatic steps") {
  const Mesh mesh = crossing_mesh(Shape::triangle);
  const Options options{.time = {.automatic = true, .first_time = 0.01}};
  Problem problem = stepped_rates(mesh);
  // Under data that vary freely, the steps would depend on how far each call goes.
  problem.rock.source = [](const Point& x) { return x[0] - x[1]; };
  problem.boundaries[0].value = 0.5;
  const Result whole = solve(mesh, problem, {1}, options);

  problem.wells[0].value = -1.0;
  Simulation driven(mesh, problem, options);
  const std::vector<std::byte> before = driven.step_to(0.13).solution.save();
  CHECK(driven.step_to(0.4).steps.size() > 1);
  driven.reject_step();
  CHECK(driven.solution().save() == before);
  driven.set_well("w", -3.0);
  driven.step_to(0.5);
  driven.set_well("w", 0.0);
  CHECK(driven.step_to(1).solution.save() == whole.solution.save());
}

TEST_CASE("a stop or a failure in either stage leaves the last whole step") {
  const Mesh mesh = crossing_mesh(Shape::triangle);
  const Solution whole = solve(mesh, stepped_rates(mesh), {1}, coarse_steps).solution;
  for (const int round : {5, 6}) {
    std::stop_source source;
    std::atomic<int> rounds = 0;
    Simulation simulation(mesh, stepped_rates(mesh), coarse_steps,
                          {.stop = source.get_token(), .before_node = [&](std::string_view name) {
                             if (name == "collect" && ++rounds == round) source.request_stop();
                           }});
    const Result stopped = simulation.run({1});
    CHECK(stopped.status == Status::cancelled);
    CHECK(stopped.solution.step() == 2);
    simulation.set_stop({});
    Options hasty = coarse_steps;
    hasty.max_iterations = 1;
    simulation.set_options(hasty);
    const Result failed = simulation.run({1});
    CHECK(failed.status == Status::max_iterations);
    CHECK(failed.steps.back().time == stopped.steps.back().time);
    simulation.set_options(coarse_steps);
    CHECK(simulation.run({1}).solution.save() == whole.save());
  }
}

TEST_CASE("bad options of time stepping are refused") {
  const Mesh mesh = crossing_mesh(Shape::triangle);
  const auto refused = [&](const TimeOptions& time, std::string_view part) {
    check_refused([&] { Simulation(mesh, crossing_fractures(mesh), {.time = time}); }, {part});
  };
  refused({.tolerance = 0}, "tolerance of the time steps is 0");
  refused({.order = 3}, "1 or 2");
  refused({.output_times = {2, 1}}, "an output time is 1");
  refused({.first_time = -1}, "first_time is -1");
}

}  // namespace test
