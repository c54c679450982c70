/// The schemes. In all but Newton's, ξ(Uᵏ) is replaced by ξ(Uᵏ⁻¹) + L_u (Uᵏ − Uᵏ⁻¹).

#include "interface/schemes.hpp"

namespace fracflow::detail {
namespace {

/// The paper's loop, whose matrix never changes but at wells.
Task fixed_iteration(Iteration& iteration, double L_u) {
  co_await iteration.use_fixed_slopes(L_u);
  co_await iteration.update_law();
  for (;;) {
    co_await iteration.adapt_slopes();
    co_await iteration.solve();
    if (iteration.stops()) break;
    co_await iteration.take_increment();
  }
}

/// The same with Anderson acceleration and, unless one is given, an L_u for each cell that follows
/// the local ξ′.
Task accelerated_iteration(Iteration& iteration, std::optional<double> L_u) {
  if (L_u) co_await iteration.use_fixed_slopes(*L_u);
  co_await iteration.update_law();
  for (;;) {
    co_await iteration.adapt_slopes();
    co_await iteration.solve();
    if (iteration.stops()) break;
    co_await iteration.take_accelerated_step();
  }
}

/// The monolithic LDD scheme: S λᵏ is in the matrix.
Task moldd(Iteration& iteration) {
  const std::optional<double> L_u = iteration.options().L_u;
  return L_u ? fixed_iteration(iteration, *L_u) : accelerated_iteration(iteration, L_u);
}

/// The iterative LDD scheme: S λᵏ is replaced by S λᵏ⁻¹ + L_p (λᵏ − λᵏ⁻¹).
Task itldd(Iteration& iteration) {
  const Options& options = iteration.options();
  co_await iteration.split_off_rock();
  if (options.L_u && options.L_p) {
    co_await fixed_iteration(iteration, *options.L_u);
  } else {
    co_await accelerated_iteration(iteration, options.L_u);
  }
}

Task newton(Iteration& iteration) {
  co_await iteration.update_law();
  for (;;) {
    co_await iteration.use_jacobian();
    co_await iteration.solve();
    if (iteration.stops()) break;
    co_await iteration.search_along_increment();
  }
}

}  // namespace

Task solve_interface(Iteration& iteration) {
  const Scheme chosen = iteration.options().scheme;
  do {
    Task scheme = chosen == Scheme::moldd   ? moldd(iteration)
                  : chosen == Scheme::itldd ? itldd(iteration)
                                            : newton(iteration);
    co_await scheme;
    co_await iteration.finish();
  } while (iteration.must_go_on());
}

}  // namespace fracflow::detail
