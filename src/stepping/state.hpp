#pragma once

#include <fracflow/solution.hpp>
#include <memory>
#include <span>

#include "interface/iteration.hpp"
#include "stepping/layout.hpp"
#include "subdomain/rock_sweeps.hpp"

namespace fracflow::detail {

struct Cargo;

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

/// The rock's cells, by subdomain, and the network's free unknowns.
struct Pressures {
  std::vector<Vector> rock;
  Vector network;
};

/// What one automatic step hands to the next.
struct Pace {
  /// The size of the ladder's rung 0, or 0 before the first automatic step.
  double unit = 0;
  /// When the data last jumped, and the greatest change of any pressure since.
  double changed_at = 0;
  double response = 0;
  /// The size of the last step, and the most that its error allows the next; 0 after a jump.
  double last = 0;
  double allowed = 0;
  /// How many steps in a row have had that size.
  std::int64_t repeats = 0;
  /// The greatest |∂p/∂t| at the end of the last step.
  double slope = 0;
};

/// All that is known at the end of a step. It never changes once the step is finished.
struct State {
  std::shared_ptr<const Layout> layout;
  std::shared_ptr<const RockModel> rock_model;
  std::shared_ptr<const FractureModel> fracture_model;

  int step = 0;
  Datum datum;
  /// For each subdomain.
  std::vector<SubdomainState> rock;
  InterfaceState interface;
  /// Of a first stage: what each well's control adds to its bore's old value in the second.
  Vector bore_shifts;
  /// The τ of the matrices that led here.
  double solved_size = HUGE_VAL;
  /// The last few distinct ones.
  Vector step_sizes;
  StepReport report;
  /// False for initial values, which have no traces and no flow.
  bool is_solved = false;
  Pace pace;
  /// Those at `pace.changed_at`; null unless an automatic step led here.
  std::shared_ptr<const Pressures> at_change;
  /// The tracer and the heat. Null without them, and in a state that only the flow has reached.
  std::shared_ptr<const Cargo> cargo;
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
