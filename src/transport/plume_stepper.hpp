#pragma once

#include "transport/cargo.hpp"
#include "transport/correction.hpp"

namespace fracflow::detail {

/// Steps of the tracer or the heat. The unknowns are the changes of the values, so that what is
/// uniform stays so exactly, and a temperature's size costs no digits.
///
/// The water that a transient flow stores in a node adds to its capacity. That is what lets a step
/// both conserve and keep to the range of the data.
class PlumeStepper {
 public:
  /// The currents must outlive it.
  PlumeStepper(std::shared_ptr<const TransportModel> model, const Currents& currents);
  PlumeStepper(const PlumeStepper&) = delete;
  PlumeStepper& operator=(const PlumeStepper&) = delete;

  /// After the currents have changed.
  void take_up_flow();
  /// `pace` is that of `old`, or a new one after a jump. Without a `tolerance` it is not kept up.
  [[nodiscard]] std::shared_ptr<const Plume> step(const Plume& old, double from, double to,
                                                  const TransportPace& pace,
                                                  std::optional<double> tolerance);
  /// Whether what flows in changes by more than a tenth of the data's range.
  [[nodiscard]] bool inlets_swing(const Plume& old, double from, double to) const;

 private:
  /// A port or a source, in the step in hand.
  struct Exchange {
    int node;
    /// -1 for a source.
    int opening;
    double outflow;
    double conductance;
    /// Of what flows in, at the step's end and at its start.
    double value;
    double earlier;
    /// What the node would gain besides, to second order.
    double correction = 0;

    [[nodiscard]] double feeding() const { return std::max(-outflow, 0.0) + conductance; }
  };

  /// At the step's start. A node that storage would drain is first topped up, at its own value.
  [[nodiscard]] double capacity(const Plume& old, int node) const;
  /// As limited.
  [[nodiscard]] double correction_of(const Exchange& exchange) const;
  [[nodiscard]] ColumnStep column_step(const Plume& old, int k) const;
  void read_exchanges(double from, double to, Plume::Ledger& ledger);
  void assemble(const Plume& old);
  void add_columns(const Plume& old);
  void correct(const Plume& old, const Plume::Ledger& ledger);
  /// Sets the values. Returns what that has added to them, for each unit of time.
  double cut_to_range(const Plume& old, Plume& next) const;
  /// Returns false if the corrections are not enough.
  bool take_back(double added, const Plume& old, Plume& next);
  void account_for_nodes(const Plume& old, Plume& next) const;
  void account_for_layers(const Plume& old, Plume& next) const;
  void account_for_exchanges(Plume& next) const;
  void keep_pace(const Plume& old, Plume& next, double to, double tolerance) const;

  std::shared_ptr<const TransportModel> model_;
  const ControlVolumes& volumes_;
  const Currents& currents_;
  bool is_corrected_;
  Conduction conduction_;
  UpwindSystem system_;
  Correction correction_;

  double length_ = 0;
  std::vector<Exchange> exchanges_;
  std::vector<std::array<ColumnStep::Terms, 2>> column_terms_;
  Vector load_;
  Vector change_;
  /// Only for a step that is corrected: see Correction::add_to.
  Vector corrected_load_;
  Vector upwinded_;
  Vector predicted_;
  Vector outer_;
  Vector holding_;
};

}  // namespace fracflow::detail
