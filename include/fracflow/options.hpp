#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

namespace fracflow {

enum class Scheme { moldd, itldd, newton };

/// How the Robin-to-Neumann operator S is applied: from the multiscale flux basis, or by a solve
/// in each subdomain.
enum class Operator { basis, matrix_free };

/// The solver of each iteration's linear system. Where `direct` or `minres` cannot serve (S has no
/// matrix, or Newton's Jacobian is not symmetric), GMRES does, with a note.
enum class Inner { direct, gmres, minres };

/// What becomes of the face pressures on the cuts between subdomains. Eliminating them makes each
/// iteration cheap; iterating on them keeps time and memory in proportion to a 3D mesh.
enum class Cuts { automatic, eliminated, iterated };

/// How a run goes through its times.
struct TimeOptions {
  /// Takes as many steps to each of the times as `tolerance` needs, and not one.
  bool automatic = false;
  /// For automatic steps: the error in any pressure, over the greatest change of pressure since the
  /// data last jumped.
  double tolerance = 1e-3;
  /// 1 is backward Euler, and 2 a method of two stages. 0 means 2 if automatic, and else 1.
  int order = 0;
  /// Begins at the steady state with the wells shut, and not at the initial values.
  bool steady_start = false;
  /// Increasing times at which results are wanted. They are interpolated within the steps.
  std::vector<double> output_times{};
  /// How soon after the start, and after each change, automatic steps must be accurate. 0 means the
  /// first of `output_times`, or else a millionth of the run.
  double first_time = 0;
  /// Only the tracer and the heat are transient. The flow is the steady state of each step's data,
  /// and is solved again only if those change.
  bool steady_flow = false;

  bool operator==(const TimeOptions&) const = default;
};

/// What is computed.
struct Options {
  Scheme scheme = Scheme::moldd;
  /// Empty means automatic and accelerated. With numbers the scheme is exactly the paper's.
  std::optional<double> L_u{};
  std::optional<double> L_p{};
  /// Bounds the estimated relative error of λ and U; in the paper's schemes, their relative change.
  double tolerance = 1e-8;
  int max_iterations = 1000;
  Operator rock_operator = Operator::basis;
  Inner inner = Inner::direct;
  /// 0 chooses from the mesh alone.
  int subdomains = 0;
  TimeOptions time{};
  /// `automatic` chooses from the mesh, the scheme and the steps, never from the machine. A
  /// Simulation does not know its steps yet, and reckons with 16. The matrix-free operator ignores
  /// it.
  Cuts cuts = Cuts::automatic;
};

/// One execution of a node of a flow graph. The views last for the call that receives them.
struct NodeRun {
  std::string_view name{};
  /// Counts the simulation's node runs; `after` has the ids of those that this one waited for.
  std::int64_t id = 0;
  std::span<const std::int64_t> after{};
  int thread = 0;
  /// Seconds since the simulation was made.
  double start = 0;
  double end = 0;
  /// The node only passed its message on, because its result was already there or not needed.
  bool idle = false;
};

/// How it is computed. Nothing here changes a bit of the result.
/// The callbacks are called from several threads at once.
struct Runtime {
  /// 0 runs in the caller's task arena; more makes an arena of that size.
  int threads = 0;
  /// Sets the process's BLAS to one thread, and leaves it so. A threaded BLAS under the graph is
  /// slower, and its results may depend on its thread count.
  bool pin_blas = true;
  /// A folder for factorisations and bases, or empty. Processes may share it.
  std::string cache{};
  /// Abandons the step in hand, with Status::cancelled. Finished steps stay.
  std::stop_token stop{};
  std::function<void(std::string_view name)> before_node{};
  std::function<void(const NodeRun&)> after_node{};
  /// Remarks that belong to no step, such as a damaged cache entry.
  std::function<void(std::string_view)> note{};
};

}  // namespace fracflow
