/// Transport as a graph: its bits, its overlap with the flow, and how it stops and goes on.

#include <atomic>
#include <chrono>
#include <fracflow/flow_nodes.hpp>
#include <thread>

#include "graphs/sweep.hpp"
#include "parallel/threads.hpp"
#include "set_ups.hpp"

namespace test {
namespace {

using Bits = std::vector<std::byte>;

struct Course {
  Options options;
  std::vector<double> times;
};

std::vector<Course> courses() {
  const std::vector<double> given = uniform_times(0.8, 4);
  return {
      {{.subdomains = 4}, given},
      {{.subdomains = 4, .time = {.order = 2, .steady_start = true}}, given},
      {{.time = {.automatic = true, .tolerance = 0.02, .output_times = {0.3}}}, {0.8}},
      {given_in_steady_flow, given},
      {{.time = {.automatic = true, .tolerance = 0.02, .output_times = {0.3}, .steady_flow = true}},
       {0.8}}};
}

const Mesh& busy_mesh() {
  static const Mesh mesh = crossing_mesh(Shape::triangle, 8);
  return mesh;
}

/// Its flow changes only by a schedule.
Problem scheduled_problem() {
  Problem problem = busy_problem(busy_mesh(), TransportScheme::sharp, true);
  problem.rock.source = 0.1;
  problem.boundaries[0].value = 0.5;
  return problem;
}

std::vector<double> times_after(const Course& course, double time) {
  return {std::ranges::upper_bound(course.times, time), course.times.end()};
}

}  // namespace

TEST_CASE("transport has the same bits on any number of threads, and leaves the flow's alone") {
  for (const Course& course : courses()) {
    Problem problem = scheduled_problem();
    const Result one = solve(busy_mesh(), problem, course.times, course.options, {.threads = 1});
    check_sound(one);
    CHECK(one.solution.time() == 0.8);
    CHECK(one.solution.step() == std::ssize(one.steps));
    CHECK(
        one.solution.save() ==
        solve(busy_mesh(), problem, course.times, course.options, {.threads = 4}).solution.save());
    if (course.options.time.steady_flow) continue;
    problem.tracer.reset();
    problem.heat.reset();
    const Result bare = solve(busy_mesh(), problem, course.times, course.options);
    CHECK(std::ranges::equal(bare.solution.pressure(), one.solution.pressure()));
    CHECK(bare.solution.concentration().empty());
  }
  // So many cells are shared out in several pieces.
  const Mesh mesh = crossing_mesh(Shape::triangle, 80);
  const Problem problem = busy_problem(mesh, TransportScheme::sharp, true);
  CHECK(solve(mesh, problem, {1e-4}, {}, {.threads = 1}).solution.save() ==
        solve(mesh, problem, {1e-4}, {}, {.threads = 4}).solution.save());
}

TEST_CASE("a saved state goes on with the same bits") {
  for (const Course& course : courses()) {
    std::vector<Solution> steps;
    double last = -1;
    Simulation whole(busy_mesh(), scheduled_problem(), course.options);
    const Result result = whole.run(course.times, [&](const Solution& at) {
      CHECK(at.time() > std::exchange(last, at.time()));
      if (!at.report().interpolated) steps.push_back(at);
    });
    const Solution& middle = steps[steps.size() / 3];
    Simulation resumed(busy_mesh(), scheduled_problem(), course.options);
    resumed.restore(middle.save());
    CHECK(resumed.solution().report().heat->stored == middle.report().heat->stored);
    CHECK(resumed.run(times_after(course, middle.time())).solution.save() ==
          result.solution.save());
  }
}

TEST_CASE("a steady flow is solved once, or once for each of its rates") {
  Problem problem = scheduled_problem();
  const auto solves = [&](const Options& options, const std::vector<double>& times) {
    const Result result = solve(busy_mesh(), problem, times, options);
    return std::ranges::count_if(result.steps,
                                 [](const StepReport& step) { return step.iterations > 0; });
  };
  CHECK(solves(courses().back().options, {0.8}) == 2);
  problem.wells[0].value = 1.0;
  CHECK(solves(given_in_steady_flow, uniform_times(1, 5)) == 1);
}

TEST_CASE("a steady flow follows a formula in time under automatic steps") {
  Slot slot(Shape::triangle, {1, 1, 1}, {20, 2}, 1, 1);
  slot.problem.tracer = TracerTransport{};
  slot.problem.boundaries[0].value = [](const Point&, double t) { return 2 - t; };
  const Result result = solve(slot.mesh, slot.problem, {2}, automatic_in_steady_flow());
  check_sound(result);
  CHECK(result.steps.back().tracer->entered == near(2, 0.006));
}

TEST_CASE("a steady flow is that of the present data, after a step is rejected or restored") {
  for (const bool restores : {false, true}) {
    Slot slot(Shape::triangle, {1, 1, 1}, {4, 2}, 1, 1);
    slot.problem.tracer = TracerTransport{};
    slot.problem.boundaries[0].name = "inlet";
    Simulation simulation(slot.mesh, slot.problem, given_in_steady_flow);
    const Bits first = simulation.step_to(1).solution.save();
    REQUIRE(simulation.step_to(2).converged());
    simulation.set_boundary("inlet", 3.0);
    restores ? simulation.restore(first) : simulation.reject_step();
    CHECK(simulation.step_to(2).steps.back().tracer->entered == near(4, 1e-9));
  }
}

TEST_CASE("a step's transport runs while the next step's flow does") {
  if (detail::threads_at_hand() < 2) return;
  std::atomic<int> flows = 0;
  std::atomic<bool> has_waited = false;
  std::atomic<bool> overlapped = false;
  const auto before_node = [&](std::string_view name) {
    if (name == "solved") ++flows;
    if (name != "tracer" || has_waited.exchange(true)) return;
    // The first step's tracer waits for the second step's interface, which must not wait for it.
    for (int k = 0; k < 20'000 && flows < 2; ++k)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    overlapped = flows >= 2;
  };
  check_sound(
      solve(busy_mesh(), scheduled_problem(), {0.1, 0.2}, {}, {.before_node = before_node}));
  CHECK(overlapped);
}

TEST_CASE("after a stop or an exception in transport, the simulation stands at a whole step") {
  for (const Course& course : courses()) {
    const Bits whole =
        solve(busy_mesh(), scheduled_problem(), course.times, course.options).solution.save();
    for (const bool throws : {false, true}) {
      std::stop_source stop;
      int legs = 0;
      const auto before_node = [&](std::string_view name) {
        if (name != "heat" || ++legs != 3) return;
        if (throws) throw std::runtime_error("planted");
        stop.request_stop();
      };
      Simulation simulation(busy_mesh(), scheduled_problem(), course.options,
                            {.stop = stop.get_token(), .before_node = before_node});
      if (throws) {
        CHECK_THROWS_WITH(simulation.run(course.times), "planted");
      } else {
        CHECK(simulation.run(course.times).status == Status::cancelled);
      }
      CHECK(simulation.solution().step() <= 2);
      simulation.set_stop({});
      CHECK(simulation.run(times_after(course, simulation.solution().time())).solution.save() ==
            whole);
    }
  }
}

TEST_CASE("a rejected step takes its tracer back") {
  Simulation simulation(busy_mesh(), scheduled_problem());
  const Bits first = simulation.step_to(0.1).solution.save();
  const Bits second = simulation.step_to(0.2).solution.save();
  simulation.reject_step();
  CHECK(simulation.solution().save() == first);
  CHECK(simulation.step_to(0.2).solution.save() == second);
}

TEST_CASE("a TransportNode gives run's bits, and so does a StepNode alone") {
  for (const Course& course : courses()) {
    const Result whole = solve(busy_mesh(), scheduled_problem(), course.times, course.options);
    for (const bool is_apart : {true, false}) {
      Simulation simulation(busy_mesh(), scheduled_problem(), course.options);
      {
        tbb::flow::graph graph;
        StepNode step(graph, simulation);
        std::optional<TransportNode> transport;
        tbb::flow::queue_node<Result> results(graph);
        if (is_apart) {
          tbb::flow::make_edge(step, transport.emplace(graph, simulation));
          tbb::flow::make_edge(*transport, results);
        } else {
          tbb::flow::make_edge(step, results);
        }
        for (const double time : course.times) tbb::flow::input_port<0>(step).try_put(time);
        graph.wait_for_all();
        Result result;
        std::size_t steps = 0;
        for (const double time : course.times) {
          REQUIRE(results.try_get(result));
          CHECK(result.solution.time() == time);
          steps += result.steps.size();
        }
        CHECK(steps == whole.steps.size());
        CHECK(result.outputs.size() == whole.outputs.size());
        CHECK(result.solution.save() == whole.solution.save());
      }
      CHECK(simulation.solution().save() == whole.solution.save());
    }
  }
}

TEST_CASE("the members of a sweep carry their own tracers") {
  for (const Course& course : courses()) {
    detail::SweepFamily family{std::make_shared<const Mesh>(busy_mesh()), {}};
    for (const double porosity : {0.1, 0.2, 0.3}) {
      family.members.push_back({scheduled_problem(), course.options, course.times});
      family.members.back().problem.rock.porosity = porosity;
    }
    int done = 0;
    detail::sweep(family, {}, [&](int member, const Result& result) {
      const Result alone =
          solve(busy_mesh(), family.members[member].problem, course.times, course.options);
      CHECK(relative_difference(result.solution.concentration(), alone.solution.concentration()) <
            1e-5);
      ++done;
    });
    CHECK(done == 3);
  }
}

}  // namespace test
