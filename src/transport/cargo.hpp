#pragma once

/// What the water carries, at one time.

#include <fracflow/solution.hpp>
#include <memory>

#include "store/record.hpp"
#include "transport/model.hpp"
#include "transport/pacing.hpp"

namespace fracflow::detail {

/// The tracer or the heat. It never changes once its step is finished.
struct Plume {
  /// The sums behind the report, in the model's own units.
  struct Ledger {
    /// The range of the data so far.
    double low = 0;
    double high = 0;
    /// The sum of the sizes of all changes in the nodes, and that of the initial contents.
    double moved = 0;
    double content = 0;
    /// The change of what is stored, which as a difference of two contents would lose its digits.
    double gained = 0;
    /// What came with water that storage gave beyond the pores' own.
    double overdrawn = 0;
  };

  std::shared_ptr<const TransportModel> model;
  /// For each node, and each layer of each column.
  Vector values;
  Vector layers;
  /// For each node, the water that a transient flow has stored in it; or empty.
  Vector swelling;
  /// For each node, the rate of change in the last step; empty if no step is chosen by it.
  Vector rates;
  TransportPace pace;
  Ledger ledger;
  TransportReport report;
};

struct Cargo {
  /// By kind; null where the problem lacks it.
  std::array<std::shared_ptr<const Plume>, 2> plumes;

  /// Also its warnings, unless they are there.
  void add_to(StepReport& report) const;
};

[[nodiscard]] std::shared_ptr<const Plume> initial_plume(
    std::shared_ptr<const TransportModel> model);
/// `share` of the way from one to the next. It is for looking at, and not for going on from.
[[nodiscard]] std::shared_ptr<const Plume> plume_between(const Plume& first, const Plume& second,
                                                         double share);
/// Sets the least and the greatest value of the report.
void note_extremes(Plume& plume);

/// In the order of the mesh or of the fractures' grid. A cell's mean takes in its layers.
[[nodiscard]] Vector cell_means(const Plume& plume, Medium in);
/// Linear in the cell, within the range of its neighbours; beside a fracture, by the layers.
[[nodiscard]] double value_in_cell(const Plume& plume, Medium in, int cell, const Point& x);

/// The stored form does not depend on the partition. `cargo` may be null.
void write_cargo(RecordWriter& record, const Cargo* cargo);
/// What was not stored is taken from `initial`. Throws BadRecord.
[[nodiscard]] std::shared_ptr<const Cargo> read_cargo(RecordReader& record, const Cargo& initial);
void write_transport_report(RecordWriter& record, const std::optional<TransportReport>& report);
[[nodiscard]] std::optional<TransportReport> read_transport_report(RecordReader& record);

}  // namespace fracflow::detail
