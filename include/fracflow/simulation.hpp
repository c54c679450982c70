#pragma once

#include <cstddef>
#include <fracflow/mesh.hpp>
#include <fracflow/options.hpp>
#include <fracflow/problem.hpp>
#include <fracflow/solution.hpp>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fracflow {

/// As a time or a step size: the steady state. It takes the data of the present time, and does not
/// move the clock.
inline constexpr double steady = std::numeric_limits<double>::infinity();

/// The ends of `steps` equal steps from 0 to `end`.
[[nodiscard]] std::vector<double> uniform_times(double end, int steps);

/// Steps from time 0 through `times`; by default, finds the steady state. Throws InputError.
[[nodiscard]] Result solve(Mesh mesh, Problem problem, const std::vector<double>& times = {steady},
                           const Options& options = {}, const Runtime& runtime = {});

/// Of what is solved: impermeable cells and isolated fractures do not count.
struct Sizes {
  int rock_cells = 0;
  int fracture_cells = 0;
  /// Points in 2D; line cells and points in 3D.
  int intersections = 0;
  int subdomains = 0;
  /// The fractures' unknowns and the face pressures on the cuts between subdomains.
  int interface_unknowns = 0;
  /// An estimate of the peak memory of a run with one step size.
  std::size_t bytes = 0;
  /// What Options::cuts has come to.
  Cuts cuts = Cuts::eliminated;
};

namespace detail {
class Solver;
}

/// A run that its host drives. It owns copies of what it is given. One thread at a time may use
/// it; separate simulations may run at once. After a step that fails or is cancelled, or an
/// exception from a callback, it stands at its last finished step and can be used again.
class Simulation {
 public:
  /// Checks the problem and partitions the mesh; factors nothing yet. Throws InputError.
  Simulation(Mesh mesh, Problem problem, const Options& options = {}, const Runtime& runtime = {});
  /// The same on a mesh that is shared, not copied.
  Simulation(std::shared_ptr<const Mesh> mesh, Problem problem, const Options& options = {},
             const Runtime& runtime = {});
  Simulation(Simulation&&) noexcept;
  Simulation& operator=(Simulation&&) noexcept;
  ~Simulation();

  /// Steps through `times`. `observer` gets each finished step, in order, while the next one is
  /// being solved; it must not call this simulation. A basis is built once for each step size.
  /// It also gets a steady start, as step 0, and the output times that fall within a step. With
  /// automatic steps, a tracer or heat may take shorter ones than the flow, and it gets those too.
  Result run(const std::vector<double>& times,
             const std::function<void(const Solution&)>& observer = {});
  /// One step, or with automatic ones as many as it takes. The bases of the last four step sizes
  /// are kept.
  Result step_to(double time);
  /// Takes back the last finished step; of automatic ones, all those to the last of the times.
  void reject_step();
  /// Goes back to time 0, keeping the bases.
  void restart();
  /// Goes on from what Solution::save gave for the same mesh and problem. Throws InputError.
  void restore(std::span<const std::byte> saved);

  /// These hold from the next step. None but a new `exchange` refactors a subdomain.
  void set_rock_source(Field source);
  void set_boundary(std::string_view name, Field value);
  void set_well(std::string_view name, Field value);
  void set_fracture(std::string_view name, FractureCoefficients coefficients);
  /// For each of Problem::fractures, at the cost of one.
  void set_fractures(std::vector<FractureCoefficients> coefficients);
  /// `subdomains`, `rock_operator` and `cuts` must stay as they are.
  void set_options(const Options& options);
  /// Replaces Runtime::stop, to go on after a cancellation.
  void set_stop(std::stop_token stop);

  [[nodiscard]] const Problem& problem() const;
  [[nodiscard]] Solution solution() const;
  [[nodiscard]] Sizes sizes() const;
  [[nodiscard]] Work work() const;
  /// The flow graph of run(), as Graphviz DOT.
  [[nodiscard]] std::string graph() const;

 private:
  friend class detail::Solver;
  std::unique_ptr<detail::Solver> solver_;
};

}  // namespace fracflow
