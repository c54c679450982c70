#include <algorithm>
#include <condition_variable>
#include <map>
#include <mutex>
#include <set>

#include "examples/paper/paper_case.hpp"
#include "support/checks.hpp"
#include "support/crossing_fractures.hpp"

namespace test {
namespace {

/// Holds one run of a node back until others have run. The timeout only turns a hang into a
/// failure.
class Turnstile {
 public:
  Turnstile(std::string held, int held_run, std::map<std::string, int> awaited)
      : held_(std::move(held)), held_run_(held_run), awaited_(std::move(awaited)) {}

  Runtime runtime() {
    return {.threads = 4,
            .before_node =
                [this](std::string_view name) {
                  std::unique_lock lock(mutex_);
                  if (name != held_ || --held_run_ != 0) return;
                  overlapped = changed_.wait_for(lock, std::chrono::seconds(60), [&] {
                    return std::ranges::all_of(awaited_,
                                               [](const auto& left) { return left.second <= 0; });
                  });
                },
            .after_node =
                [this](const NodeRun& run) {
                  const std::scoped_lock lock(mutex_);
                  if (!run.idle) --awaited_[std::string(run.name)];
                  changed_.notify_all();
                }};
  }

  bool overlapped = false;

 private:
  std::string held_;
  int held_run_;
  std::map<std::string, int> awaited_;
  std::mutex mutex_;
  std::condition_variable changed_;
};

void check_overlap(const std::string& held, int held_run,
                   const std::map<std::string, int>& awaited) {
  INFO(held);
  Turnstile turnstile(held, held_run, awaited);
  CHECK(paper::Case()
            .simulation({.subdomains = 4}, turnstile.runtime())
            .run({0.1, 0.2, 0.5})
            .converged());
  CHECK(turnstile.overlapped);
}

}  // namespace

TEST_CASE("results are bit-identical on 1, 2 and 8 threads") {
  for (const Shape shape : {Shape::triangle, Shape::tetrahedron}) {
    const Mesh mesh = crossing_mesh(shape, shape == Shape::triangle ? 24 : 8);
    const Problem problem = crossing_fractures(mesh);
    for (const Scheme scheme : {Scheme::moldd, Scheme::itldd, Scheme::newton}) {
      const auto bits = [&](int threads) {
        return solve(mesh, problem, {0.1, 0.2, 0.5}, {.scheme = scheme, .subdomains = 13},
                     {.threads = threads})
            .solution.save();
      };
      CHECK(bits(2) == bits(1));
      CHECK(bits(8) == bits(1));
    }
  }
  // Large enough for the loops inside nodes to be split.
  const paper::Case large{.n = 15, .steps = 1, .shape = Shape::tetrahedron};
  CHECK(large.run({}, {.threads = 8}).solution.save() ==
        large.run({}, {.threads = 1}).solution.save());
}

TEST_CASE("with one subdomain held back, the others finish their bases and forward sweeps") {
  check_overlap("assemble 0", 1,
                {{"basis 1", 1}, {"basis 2", 1}, {"basis 3", 1}, {"forward 3", 1}});
}

TEST_CASE("no other node waits for more than its data") {
  check_overlap("forward 0", 1, {{"interface factor 0", 1}});
  check_overlap("backward 0", 1, {{"forward 1", 2}, {"forward 3", 2}});
  check_overlap("output", 1, {{"backward 0", 2}, {"backward 3", 2}});
  // The third step has another size, whose bases are built during the second.
  check_overlap("gather", 2, {{"basis 0", 2}, {"basis 3", 2}});
}

TEST_CASE("a traced node starts after those that it names, and the drawing has every node") {
  std::mutex mutex;
  std::map<std::int64_t, double> ends;
  std::set<std::string> names;
  bool in_order = true;
  bool prepared = false;
  const auto after_node = [&](const NodeRun& run) {
    const std::scoped_lock lock(mutex);
    for (const std::int64_t id : run.after)
      in_order = in_order && ends.contains(id) && ends[id] <= run.start;
    ends[run.id] = run.end;
    if (prepared) names.emplace(run.name);
  };
  Simulation simulation =
      paper::Case().simulation({.subdomains = 6}, {.threads = 4, .after_node = after_node});
  prepared = true;
  simulation.run({0.1, 0.2});
  CHECK(in_order);
  CHECK(names.contains("law 0"));
  for (const std::string& name : names) CHECK(contains(simulation.graph(), '"' + name + '"'));
}

TEST_CASE("each step size gets one basis, whatever the rounding of its times") {
  Simulation simulation = paper::Case().simulation({.subdomains = 3});
  const Result result = simulation.run({0.1, 0.2, 0.3, 0.6, 0.7, 1.0, 1.1});
  CHECK(result.work.subdomain_factorizations == 2 * 3);
  CHECK(result.work.subdomain_solves == 7 * 3);
}

TEST_CASE("bad data in a later step leaves the earlier ones finished and observed") {
  const paper::Case setup;
  Problem problem = setup.problem(setup.mesh());
  problem.rock.source = [](const Point&, double t) { return std::sqrt(0.5 - t); };
  Simulation simulation(setup.mesh(), problem, {.subdomains = 8}, {.threads = 4});
  std::vector<int> observed;
  check_refused(
      [&] {
        simulation.run(setup.times(),
                       [&](const Solution& step) { observed.push_back(step.step()); });
      },
      {"source is NaN", "time 0.6"});
  CHECK(observed == std::vector{1, 2});
  CHECK(simulation.solution().step() == 2);
}

}  // namespace test
