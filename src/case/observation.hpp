#pragma once

/// What can be measured in a run, measurements of it, and other runs' values.

#include <string>
#include <vector>

#include "formats/measures.hpp"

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
  [[nodiscard]] Measure measure(const Conventions& conventions) const;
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

/// A quantity of another run, which the report draws beside this one's.
struct Comparison {
  Quantity of{};
  /// The other run's.
  std::string name{};
  /// Increasing; a steady run has one value, at time 0.
  std::vector<double> times{};
  std::vector<double> values{};
};

}  // namespace fracflow::detail
