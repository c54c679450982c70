#pragma once

#include <fracflow/problem.hpp>
#include <memory>
#include <optional>
#include <string>

#include "model/schedule.hpp"
#include "transport/column.hpp"
#include "transport/control_volumes.hpp"

namespace fracflow::detail {

inline constexpr int tracer_kind = 0;
inline constexpr int heat_kind = 1;

/// The coefficients of the tracer or the heat, read and checked. See <fracflow/transport.hpp>.
struct TransportModel {
  /// Throws InputError.
  TransportModel(std::shared_ptr<const ControlVolumes> on, const Problem& problem, int of_kind);
  TransportModel(const TransportModel&) = delete;
  TransportModel& operator=(const TransportModel&) = delete;

  [[nodiscard]] bool disperses() const { return dispersivity[0] > 0 || dispersivity[1] > 0; }
  [[nodiscard]] bool diffuses() const { return !conductivity.empty(); }
  /// Of the water that enters a node where no value is given.
  [[nodiscard]] double ambient(int node) const { return kind == heat_kind ? initial[node] : 0; }

  std::shared_ptr<const ControlVolumes> volumes;
  int kind;
  bool is_sharp = true;
  std::array<double, 2> dispersivity{};
  double decay = 0;
  /// From the volumes of a unit of thickness, and from those times values, to the user's.
  double thickness;
  double amount_scale;
  int boundaries;

  /// For each node: θ times its measure, less its columns; and its value at time 0.
  Vector capacity;
  Vector initial;
  /// For each node, D times its aperture or section. Empty if nothing diffuses or disperses.
  Vector conductivity;
  /// By link.
  std::vector<Column> columns;
  int layers = 0;
  /// For each opening, the value of what flows in.
  std::vector<std::optional<CheckedField>> inlets;
  /// The times at which those jump, and whether any varies without telling when.
  Vector changes;
  bool may_hide_jumps = false;

 private:
  void read_inlets(const Problem& problem);

  std::vector<std::optional<Field>> inlet_fields_;
};

/// Whether ControlVolumes need their geometry.
[[nodiscard]] bool needs_geometry(const Problem& problem);
/// The defaults that a problem's transport relies on, a line for each.
[[nodiscard]] std::vector<std::string> remarks_on_transport(const Domain& domain,
                                                            const Problem& problem);
/// An estimate of its memory; 0 without a tracer or heat.
[[nodiscard]] double transport_bytes(const Domain& domain, const Problem& problem);

}  // namespace fracflow::detail
