#pragma once

#include <fracflow/solution.hpp>
#include <memory>
#include <span>

#include "interface/iteration.hpp"
#include "stepping/layout.hpp"
#include "subdomain/rock_sweeps.hpp"

namespace fracflow::detail {

/// A fluid at rest. The unknowns are pressures in excess of it, so gravity drops out of the
/// equations, and a large background pressure costs no digits.
struct Datum {
  Point origin{};
  double pressure = 0;
  Point weight{};

  [[nodiscard]] double at(const Point& x) const { return pressure + dot(weight, x - origin); }
  [[nodiscard]] double excess(double p, const Point& x) const {
    return (p - pressure) - dot(weight, x - origin);
  }
};

/// All that is known at the end of a step. It never changes once the step is finished.
struct State {
  std::shared_ptr<const Layout> layout;
  std::shared_ptr<const RockModel> rock_model;
  std::shared_ptr<const FractureModel> fracture_model;

  int step = 0;
  Datum datum;
  /// For each subdomain. Before the first step there are no traces.
  std::vector<SubdomainState> rock;
  InterfaceState interface;
  /// The last few distinct ones.
  Vector step_sizes;
  StepReport report;
};

/// Sets `state`, whose layout and models are given, to the problem's initial values.
void set_initial_values(State& state, const Problem& problem);

/// The stored form does not depend on the partition.
[[nodiscard]] std::vector<std::byte> save_state(const State& state);
/// Sets `state`, whose layout and models are given. Throws BadRecord.
void load_state(State& state, std::span<const std::byte> saved);

void write_report(RecordWriter& record, const StepReport& report);
[[nodiscard]] StepReport read_report(RecordReader& record);

}  // namespace fracflow::detail
