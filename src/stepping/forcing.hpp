#pragma once

#include <fracflow/problem.hpp>
#include <vector>

#include "model/schedule.hpp"
#include "stepping/state.hpp"

namespace fracflow::detail {

/// The sources, boundary values and wells of one step or stage, and the flows that they
/// come to. Pressures are in excess of the state's datum.
class Forcing {
 public:
  /// `state` is the step's own, with its time, models and datum set. Both must outlive this.
  /// The step should be accurate from `first_time` after a change on, or if that is 0 at its end.
  Forcing(const Problem& problem, const State& state, double step_size, const Moment& moment,
          bool wells_shut, double first_time);

  /// Keeps `forcing.source` if `source_is_known`.
  void read_subdomain(int subdomain, bool source_is_known, SubdomainForcing& forcing) const;
  /// Also sets the given pressures in `interface`, which must be the last step's.
  [[nodiscard]] InterfaceForcing read_fractures(InterfaceState& interface);
  /// InterfaceState::lead of the solved step.
  [[nodiscard]] Vector fracture_leads(const InterfaceState& old) const;
  /// State::bore_shifts of a solved first stage. The second goes on as if the first's rates had
  /// lasted for 1 − γ of the step, which may drive a bore with storage past its limit. Its well
  /// eases off instead, and `account` then gives the mean rate over that time.
  [[nodiscard]] Vector ease_wells(const InterfaceState& start, double gamma);

  /// Fills in the outflows, wells' pressures, mass imbalance and blockages of the solved step.
  void account(const State& old, const std::vector<SubdomainFlows>& rock_flows,
               StepReport& report) const;

 private:
  /// The excess pressure, or the outflow through `area`.
  [[nodiscard]] double boundary_value(int boundary, const Point& x, double area) const;
  /// Into the gallery of a boundary with a shared pressure.
  [[nodiscard]] double gallery_inflow(int boundary) const;
  void read_boundaries(Iterate& iterate, InterfaceForcing& forcing) const;
  void read_wells(Iterate& iterate, InterfaceForcing& forcing);
  void account_for_wells(const State& old, Balance& balance, StepReport& report) const;
  void warn_of_well(int well, const Vector& inflows, StepReport& report) const;

  const Problem& problem_;
  const State& state_;
  const Domain& domain_;
  double step_size_;
  Moment moment_;
  /// Every well has the rate 0, whatever its control.
  bool wells_shut_;
  double first_time_;
  CheckedField source_;
  std::vector<CheckedField> boundaries_;
  /// The rate or the pressure that each is given, and what comes of it.
  Vector well_values_;
  std::vector<WellControl> controls_;
  /// What `ease_wells` has added to the rates, if it was called.
  Vector easings_;
  Balance fracture_sources_;
};

/// The datum that passes through the first given pressure.
[[nodiscard]] Datum datum_at_anchor(const Domain& domain, const Problem& problem, double time);

}  // namespace fracflow::detail
