#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <fracflow/flow_nodes.hpp>
#include <random>
#include <thread>

#include "support/checks.hpp"
#include "support/crossing_fractures.hpp"

namespace test {
namespace {

namespace flow = tbb::flow;

struct HostFault {};

enum class Upset {
  stop,
  throw_before,
  throw_after,
  throw_from_law,
  throw_from_source,
  throw_from_observer,
  cancel_graph
};

/// A run that is upset once, at a seeded point, and then taken to its end.
class Trial {
 public:
  explicit Trial(unsigned seed) : random_(seed) {
    problem_.fractures[0].coefficients.law = Law::custom([this](double u) {
      strike(Upset::throw_from_law);
      return 0.3 * u;
    });
    problem_.rock.source = [this](const Point& x, double t) {
      strike(Upset::throw_from_source);
      return x[0] * t;
    };
  }

  std::vector<std::byte> undisturbed(Scheme scheme) {
    return solve(mesh_, problem_, times_, options(scheme), {.threads = 1}).solution.save();
  }

  std::vector<std::byte> disturbed(Scheme scheme) {
    const int threads = std::array{1, 2, 3, 8, 32}[random_() % 5];
    upset_ = static_cast<Upset>(random_() % 7);
    const bool in_host_graph = upset_ == Upset::cancel_graph ||
                               (upset_ != Upset::throw_from_observer && random_() % 2 == 0);
    Simulation simulation(mesh_, problem_, options(scheme), runtime(threads));
    countdown_ = 1 + static_cast<int>(random_() % (upset_ == Upset::throw_from_observer ? 3 : 250));
    if (in_host_graph) {
      tbb::task_arena(threads).execute([&] { drive_nodes(simulation); });
    } else {
      until_finished(simulation, [&] {
        simulation.run(remaining(simulation),
                       [&](const Solution&) { strike(Upset::throw_from_observer); });
      });
    }
    return simulation.solution().save();
  }

  [[nodiscard]] bool was_upset() const { return countdown_ <= 0; }

 private:
  static Options options(Scheme scheme) {
    return {.scheme = scheme, .tolerance = 1e-6, .subdomains = 5};
  }

  Runtime runtime(int threads) {
    return {.threads = threads,
            .stop = stop_.get_token(),
            .before_node =
                [this](std::string_view) {
                  for (const Upset upset : {Upset::stop, Upset::throw_before, Upset::cancel_graph})
                    strike(upset);
                },
            .after_node = [this](const NodeRun&) { strike(Upset::throw_after); }};
  }

  void strike(Upset where) {
    if (where != upset_ || --countdown_ != 0) return;
    if (where == Upset::cancel_graph) return graph_->cancel();
    if (where != Upset::stop) throw HostFault();
    stop_.request_stop();
  }

  [[nodiscard]] std::vector<double> remaining(const Simulation& simulation) const {
    return {times_.begin() + simulation.solution().step(), times_.end()};
  }

  void until_finished(Simulation& simulation, const std::function<void()>& go_on) {
    for (int attempt = 0; attempt < 2; ++attempt) {
      try {
        go_on();
      } catch (const HostFault&) {
        // The second attempt takes over.
      }
      simulation.set_stop({});
    }
  }

  void drive_nodes(Simulation& simulation) {
    flow::graph graph;
    graph_ = &graph;
    StepNode step(graph, simulation);
    until_finished(simulation, [&] {
      graph.reset();
      for (const double time : remaining(simulation)) flow::input_port<0>(step).try_put(time);
      graph.wait_for_all();
    });
  }

  std::mt19937 random_;
  Mesh mesh_ = crossing_mesh(Shape::triangle);
  Problem problem_ = crossing_fractures(mesh_);
  std::vector<double> times_{0.1, 0.2, 0.5, 0.6};
  Upset upset_ = Upset::stop;
  std::atomic<int> countdown_ = std::numeric_limits<int>::max();
  std::stop_source stop_;
  flow::graph* graph_ = nullptr;
};

}  // namespace

TEST_CASE("four simulations at once, cancelled or thrown from at random, end with the same bits") {
  std::vector<std::vector<std::byte>> expected;
  for (const Scheme scheme : {Scheme::moldd, Scheme::itldd, Scheme::newton})
    expected.push_back(Trial(0).undisturbed(scheme));
  constexpr unsigned seeds = 240;
  std::atomic<unsigned> upset = 0;
  std::vector<std::jthread> hosts;
  for (unsigned host = 0; host < 4; ++host) {
    hosts.emplace_back([&, host] {
      for (unsigned seed = host; seed < seeds; seed += 4) {
        Trial trial(seed);
        const bool same = trial.disturbed(static_cast<Scheme>(seed % 3)) == expected[seed % 3];
        CHECK_MESSAGE(same, "seed ", seed);
        upset += trial.was_upset() ? 1 : 0;
      }
    });
  }
  hosts.clear();
  CHECK(upset > seeds * 9 / 10);
}

}  // namespace test
