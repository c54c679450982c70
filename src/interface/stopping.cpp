#include "interface/stopping.hpp"

#include <fmt/format.h>

#include "interface/linear_system.hpp"

namespace fracflow::detail {
namespace {

struct RelativeNorm {
  double change = 0;
  double size = 0;

  void add(double measure, double increment, double noise, double value) {
    // Written so that a NaN survives.
    if (!(increment <= noise)) change += measure * (increment - noise) * (increment - noise);
    size += measure * value * value;
  }
  [[nodiscard]] double ratio() const {
    return change == 0 ? 0 : std::sqrt(change / (size > 0 ? size : change));
  }
};

}  // namespace

Task find_relative_changes(Cycle& cycle, const Network& network, const Slopes& slopes,
                           const Iterate& iterate, const Iterate& increment, const Vector& offset,
                           Changes& changes) {
  double largest = 0;
  for (const double x : iterate.x) largest = std::max(largest, std::abs(x));
  const double noise = 64 * std::numeric_limits<double>::epsilon() * largest;
  const Vector sums = co_await cycle.in_slices([&](Slice slice) {
    RelativeNorm flux;
    RelativeNorm pressure;
    // A bore has no measure beside the fractures', and its pressure is what users come for.
    RelativeNorm wells;
    RelativeNorm all;
    slice.for_each(count_of(network.elements), [&](int e) {
      const Element& element = network.elements[e];
      const bool of_well = e >= network.ground_elements;
      const bool is_link = of_well && element.faces == 2;
      const auto speed_of = [&](const Iterate& z) {
        return norm(combine(element.basis, &z.q[e * network.stride], element.faces));
      };
      if (e < network.cells || is_link) {
        flux.add(element.measure, speed_of(increment),
                 noise * norm(element.descent[0]) / slopes[e].along, speed_of(iterate));
      }
      if (e < network.cells) {
        pressure.add(element.measure, std::abs(increment.x[e]), noise,
                     iterate.x[e] + value_or_zero(offset, e));
      }
      if (of_well && !is_link) wells.add(1, std::abs(increment.x[e]), noise, largest);
    });
    slice.for_each(count_of(iterate.x),
                   [&](int u) { all.add(1, std::abs(increment.x[u]), noise, iterate.x[u]); });
    return Vector{flux.change,  flux.size,  pressure.change, pressure.size,
                  wells.change, wells.size, all.change,      all.size};
  });
  const auto ratio = [&](int k) { return RelativeNorm{sums[2 * k], sums[2 * k + 1]}.ratio(); };
  changes = {ratio(0), ratio(1) + ratio(2), ratio(3)};
}

std::string advice_on(const StepReport& report, const Options& options, bool solver_failed,
                      bool iterates_on_cuts) {
  const bool itldd = options.scheme == Scheme::itldd;
  const bool fixed = options.scheme != Scheme::newton && (options.L_u || (itldd && options.L_p));
  const std::string what =
      solver_failed ? fmt::format("the linear solver failed in iteration {}", report.iterations)
      : report.status == Status::diverged
          ? fmt::format("the iteration diverged after {} iterations", report.iterations)
          : fmt::format(
                "after {} iterations the relative change is still {:.2g}, and the tolerance is "
                "{:.2g}",
                report.iterations,
                std::max(report.flux_changes.back(), report.pressure_changes.back()),
                options.tolerance);
  const char* remedy =
      fixed && itldd ? "Set L_u and L_p to \"auto\", or raise them if it diverges and lower them "
                       "if it crawls; `fracflow tune` finds good values"
      : fixed        ? "Set L_u to \"auto\", or raise it if it diverges and lower it if it crawls; "
                       "`fracflow tune` finds a good value"
      : solver_failed && iterates_on_cuts
          ? "Set cuts to \"eliminated\", on a coarser mesh or with more memory if need be"
      : solver_failed && inner_in_use(options) != Inner::direct
          ? "Use the basis with the direct inner solver"
      : report.status == Status::diverged ? "Check that the law is monotone and the coefficients "
                                            "are in one system of units, or take shorter time steps"
      : options.scheme == Scheme::moldd
          ? "Raise max_iterations, take shorter time steps, or try the scheme \"newton\""
          : "Raise max_iterations, or use the default scheme, \"moldd\"";
  return fmt::format("{}. {}", what, remedy);
}

}  // namespace fracflow::detail
