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
  const auto add_flux = [&](int e) {
    const Element& element = network.elements[e];
    flux.add(element.measure,
             norm(combine(element.basis, &increment.q[e * network.stride], element.faces)),
             noise * norm(element.descent[0]) / slopes[e].along, norm(momentum.flow()[e]));
  };
  for (int e = 0; e < network.cells; ++e) {
    add_flux(e);
    pressure.add(network.elements[e].measure, std::abs(increment.x[e]), noise,
                 iterate.x[e] + (offset.empty() ? 0 : offset[e]));
  }
  // A bore has no measure beside the fractures', and its pressure is what users come for.
  RelativeNorm wells;
  for (int e = network.ground_elements; e < count_of(network.elements); ++e) {
    const bool is_link = network.elements[e].faces == 2;
    if (is_link) add_flux(e);
    wells.add(is_link ? 0 : 1, std::abs(increment.x[e]), noise, largest);
  }
  return {flux.ratio(), pressure.ratio() + wells.ratio()};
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
