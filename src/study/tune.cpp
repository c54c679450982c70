#include "study/tune.hpp"

#include <map>

#include "graphs/solver.hpp"

namespace fracflow::detail {
namespace {

constexpr int lanczos_steps = 400;

/// MoLDD's matrix on the network's unknowns, with S on the fracture cells.
Task moldd_product(LinearSystem& system, const Network& network, const ElementMatrices& elements,
                   const Vector& x, Vector& y) {
  co_await system.robin_to_neumann(x, y);
  elements.add_product(network, x, y);
}

Task moldd_solve(LinearSystem& system, const ElementMatrices& elements, bool matrix_free,
                 const Vector& x, Vector& y) {
  Task factorisation =
      system.factorise(elements, Part::whole, matrix_free ? Inner::minres : Inner::direct, true);
  co_await factorisation;
  y = x;
  co_await system.solve(y);
}

/// Widens the range of ξ′ by the speeds of a solution.
void widen_slopes(const FractureModel& model, const Solution& solution, Extremes& slopes) {
  const std::span<const Point> flows = solution.fracture_flow();
  for (int cell = 0; cell < count_of(flows); ++cell) {
    const CellLaw& law = model.laws[cell];
    const double slope = law.slope(norm(flows[cell])) - law.resistivity;
    slopes = {std::min(slopes.smallest, slope), std::max(slopes.largest, slope)};
  }
}

/// Finds the best fixed parameters on a grid of factors 2^(1/4), by a pattern search.
class Search {
 public:
  Search(Simulation& simulation, Options options, const std::vector<double>& times,
         const std::function<void(const Trial&)>& tried)
      : simulation_(simulation), options_(std::move(options)), times_(times), tried_(tried) {}

  Trial run(double L_u, double L_p, int most_iterations) {
    options_.L_u = L_u;
    options_.L_p = L_p;
    options_.max_iterations = most_iterations;
    simulation_.set_options(options_);
    simulation_.restart();
    const Result result = simulation_.run(times_);
    Trial trial{L_u, L_p, result.converged(), 0};
    for (const StepReport& step : result.steps) {
      trial.iterations += step.iterations;
      // A huge L stops early, far from the solution.
      trial.converged = trial.converged && step.error_estimate <= 100 * options_.tolerance;
    }
    if (tried_) tried_(trial);
    return trial;
  }

  /// An `L_p` of 0 stays so.
  Trial best_near(double L_u, double L_p) {
    const int limit = options_.max_iterations;
    std::map<std::pair<int, int>, Trial> known;
    std::pair<int, int> best{0, 0};
    const auto cost = [](const Trial& trial) {
      return trial.converged ? trial.iterations : std::numeric_limits<int>::max();
    };
    const auto improves = [&](int i, int j) {
      if (known.contains({i, j})) return false;
      const int to_beat = known.empty() ? limit : std::min(limit, cost(known[best]));
      known[{i, j}] = run(L_u * std::exp2(i / 4.0), L_p * std::exp2(j / 4.0), to_beat);
      if (cost(known[{i, j}]) >= cost(known[best])) return false;
      best = {i, j};
      return true;
    };
    const int sideways = L_p > 0 ? 1 : 0;
    improves(0, 0);
    for (int k = 4; k <= 24 && !known[best].converged; k += 4) improves(k, sideways * k);
    for (const int stride : {8, 4, 2, 1}) {
      for (bool moved = true; moved;) {
        const auto [i, j] = best;
        moved = improves(i - stride, j) || improves(i + stride, j) ||
                improves(i, j - sideways * stride) || improves(i, j + sideways * stride);
      }
    }
    options_.max_iterations = limit;
    return known[best];
  }

 private:
  Simulation& simulation_;
  Options options_;
  const std::vector<double>& times_;
  const std::function<void(const Trial&)>& tried_;
};

/// The first few steps. Automatic ones differ in size, so those in the middle of their range, on a
/// logarithmic scale, stand for them.
std::vector<double> times_to_try(const TimeOptions& options, const std::vector<double>& times) {
  constexpr int most_steps = 4;
  if (!options.automatic || times[0] == steady)
    return {times.begin(), times.begin() + std::min(most_steps, count_of(times))};
  const double first = options.first_time > 0 ? options.first_time : default_first_share * times[0];
  return uniform_times(std::sqrt(first * times[0]), most_steps);
}

}  // namespace

Spectrum interface_spectrum(Simulation& simulation, double step_size, double L_u) {
  Solver& solver = Solver::of(simulation);
  const Layout& layout = solver.discrete().layout();
  const Network& network = layout.domain.network;
  const std::shared_ptr<const FractureModel> model =
      solver.discrete().blank_state()->fracture_model;

  Vector measures(layout.plan->size());
  Vector ones(layout.plan->size());
  std::fill_n(ones.begin(), network.free_unknowns, 1.0);
  Vector storage(network.elements.size());
  for (int e = 0; e < network.cells; ++e) {
    measures[e] = network.elements[e].measure;
    storage[e] = model->capacity_in_step(e, step_size, solver.discrete().rock()->always_lumped);
  }
  for (int e = network.ground_elements; e < count_of(network.elements); ++e) {
    if (network.elements[e].faces == 2) continue;
    ones[e] = 0;
    storage[e] = immovable;
  }
  const ElementMatrices elements{Momentum(network, *model).conductances(fixed_slopes(*model, L_u)),
                                 storage};

  LinearMap map;
  const auto extremes = [&](const Vector& weights,
                            const std::function<LinearMap(LinearSystem&)>& make) {
    Extremes found;
    solver.study(step_size, [&](LinearSystem& system) {
      return lanczos(map = make(system), weights, lanczos_steps, found);
    });
    return found;
  };
  const Extremes rock = extremes(measures, [](LinearSystem& system) {
    return [&system](const Vector& x, Vector& y) { return system.robin_to_neumann(x, y); };
  });
  const Extremes matrix = extremes(ones, [&](LinearSystem& system) {
    return
        [&](const Vector& x, Vector& y) { return moldd_product(system, network, elements, x, y); };
  });
  // The matrix's least eigenvalue is too close to its neighbours to find directly: invert it.
  const Extremes inverse = extremes(ones, [&](LinearSystem& system) {
    return [&](const Vector& x, Vector& y) {
      return moldd_solve(system, elements, layout.condensing == Condensing::matrix_free, x, y);
    };
  });
  return {rock.smallest, rock.largest, matrix.largest * inverse.largest};
}

Theory optimal_stabilisation(double least_slope, double greatest_slope, double resistivity) {
  const double m = std::max(least_slope, 0.0);
  const double l = std::max(greatest_slope, m);
  const double c = resistivity;
  const double root = std::sqrt(l * m * (l * m + 4 * m * c + 4 * c * c));
  const double zeta = m > 0 ? std::clamp(1 + (l * m - root) / (4 * m * c), 0.0, 0.999) : 0;
  const double L = l / (2 * (1 - zeta));
  return {least_slope, greatest_slope, L, (L - 2 * m * zeta) / (L + 2 * c)};
}

Tuning tune(Simulation& simulation, const Options& options, const std::vector<double>& times,
            const std::function<void(const Trial&)>& tried) {
  Tuning tuning{.tolerance = options.tolerance};
  const std::vector<double> first_times = times_to_try(options.time, times);
  tuning.steps = count_of(first_times);
  Options trial = options;
  trial.time = {.order = options.time.automatic && options.time.order == 0 ? 2 : options.time.order,
                .steady_start = options.time.steady_start};
  trial.scheme = Scheme::moldd;
  trial.L_u = trial.L_p = std::nullopt;
  simulation.set_options(trial);
  simulation.restart();

  const std::shared_ptr<const FractureModel> model =
      Solver::of(simulation).discrete().state()->fracture_model;
  Extremes slopes{Box::far, -Box::far};
  const Result automatic = simulation.run(
      first_times, [&](const Solution& step) { widen_slopes(*model, step, slopes); });
  tuning.status = automatic.status;
  for (const StepReport& step : automatic.steps) tuning.automatic_iterations += step.iterations;
  if (automatic.converged()) {
    double resistivity = Box::far;
    for (int cell = 0; cell < count_of(model->capacity); ++cell)
      resistivity = std::min(resistivity, model->laws[cell].resistivity);
    tuning.theory = optimal_stabilisation(slopes.smallest, slopes.largest, resistivity);
    tuning.spectrum = interface_spectrum(
        simulation, first_times[0] * (trial.time.order == 2 ? second_order_gamma : 1),
        tuning.theory.L_u);

    tuning.theory_moldd = Search(simulation, trial, first_times, tried)
                              .run(tuning.theory.L_u, 0, trial.max_iterations);
    tuning.best_moldd =
        Search(simulation, trial, first_times, tried).best_near(tuning.theory.L_u, 0);
    trial.scheme = Scheme::itldd;
    tuning.best_itldd = Search(simulation, trial, first_times, tried)
                            .best_near(tuning.best_moldd.L_u,
                                       (tuning.spectrum.smallest + tuning.spectrum.largest) / 2);
  }
  simulation.set_options(options);
  simulation.restart();
  return tuning;
}

}  // namespace fracflow::detail
