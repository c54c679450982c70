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

Changes relative_changes(const Network& network, const Momentum& momentum, const Slopes& slopes,
                         const Iterate& iterate, const Iterate& increment, const Vector& offset) {
  double largest = 0;
  for (const double x : iterate.x) largest = std::max(largest, std::abs(x));
  const double noise = 64 * std::numeric_limits<double>::epsilon() * largest;
  RelativeNorm flux;
  RelativeNorm pressure;
  for (int e = 0; e < network.cells; ++e) {
    const Element& element = network.elements[e];
    flux.add(element.measure,
             norm(combine(element.basis, &increment.q[e * network.stride], element.faces)),
             noise * norm(element.descent[0]) / slopes[e].along, norm(momentum.flow()[e]));
    pressure.add(element.measure, std::abs(increment.x[e]), noise,
                 iterate.x[e] + (offset.empty() ? 0 : offset[e]));
  }
  return {flux.ratio(), pressure.ratio()};
}

std::string advice_on(const StepReport& report, const Options& options, bool solver_failed) {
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
