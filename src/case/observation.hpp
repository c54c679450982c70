#pragma once

/// What can be measured in a run, and measurements of it.

#include <string>
#include <vector>

namespace fracflow::detail {

/// One number at each time, such as "outflow.xmin".
struct Quantity {
  enum class Kind { outflow, well_pressure, probe, concentration, temperature };

  Kind kind = Kind::outflow;
  /// Of a boundary, a well or a probe.
  std::string name{};

  bool operator==(const Quantity&) const = default;
  [[nodiscard]] bool is_pressure() const {
    return kind == Kind::well_pressure || kind == Kind::probe;
  }
  /// As it heads a column.
  [[nodiscard]] std::string label() const;
};

struct Observation {
  Quantity of{};
  /// Increasing; a steady run has one value, at time 0.
  std::vector<double> times{};
  std::vector<double> values{};
  /// The values are falls from that at time 0.
  bool as_drawdown = false;
  /// One standard deviation, or 0 if none is given.
  double error = 0;
  std::string origin{};
};

}  // namespace fracflow::detail
