#pragma once

/// What is told of a tracer and of heat. Boundary entries of one name count as one opening.

#include <fracflow/solution.hpp>
#include <optional>
#include <string>
#include <vector>

#include "case/case.hpp"

namespace fracflow::detail {

struct History;

/// A tracer or heat, and the names under which it is reported.
struct Carried {
  /// "tracer", "concentration"
  const char* name;
  const char* value_name;
  Quantity::Kind quantity;
  std::optional<TransportReport> StepReport::*report;
  std::span<const double> (Solution::*field)(Medium) const;
  std::vector<double> (Solution::*sample)(std::span<const Point>, Medium) const;

  [[nodiscard]] bool is_heat() const { return quantity == Quantity::Kind::temperature; }
};
/// Those that the problem has.
[[nodiscard]] std::vector<Carried> carried_in(const Problem& problem);

struct NamedOpening : TransportReport::Opening {
  std::string name;

  /// Whether more than round-off leaves by it.
  [[nodiscard]] bool is_outlet() const { return outflow > 1e-9 * inflow; }
};
/// The boundaries and then the wells. Without a report, their values are NaN.
[[nodiscard]] std::vector<NamedOpening> openings_of(const Problem& problem,
                                                    const std::optional<TransportReport>& report);

/// For each opening: the share of the tracer, entered or there at first, that has left by it; or
/// its thermal power, which is the heat that its water takes above that of the injected water.
[[nodiscard]] std::vector<double> yields_of(const Problem& problem, const Carried& carried,
                                            const StepReport& step);

/// The curve of an outlet, or of a probe of one point.
struct Breakthrough {
  static constexpr std::array shares{0.01, 0.1, 0.5};

  std::string name;
  /// In openings_of, or -1 for a probe.
  int opening = -1;
  /// When it first went each of `shares` of the way, or NaN. For a tracer that is the way to its
  /// peak; for heat, to the injected temperature.
  std::array<double, shares.size()> arrivals{NAN, NAN, NAN};
  /// Where it is furthest from its first value.
  double peak = NAN;
  double peak_time = NAN;
  /// The last of yields_of.
  double yield = NAN;
};
[[nodiscard]] std::vector<Breakthrough> breakthroughs_of(const CaseInput& input,
                                                         const Carried& carried,
                                                         const History& history);

}  // namespace fracflow::detail
