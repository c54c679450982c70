/// The pressure at a point: linear in its cell, and within the range of the values around it.

#include "stepping/fields.hpp"

namespace fracflow::detail {
namespace {

/// A cell's linear pressure, in excess of the datum, and the values that bound it.
class Reconstruction {
 public:
  Reconstruction(const Mesh& mesh, int cell, double value, const Point& gradient)
      : mesh_(mesh),
        cell_(cell),
        centre_(mesh.centroid(cell)),
        value_(value),
        gradient_(gradient) {}

  void add_bound(const Point& x, double value) {
    low_ = std::min(low_, value - value_);
    high_ = std::max(high_, value - value_);
    misfit_ = std::max(misfit_, std::abs(value - value_ - rise_to(x)));
  }

  /// A cell that lags has the gradient of a later time, so that is flattened as a whole.
  [[nodiscard]] double at(const Point& x, bool lags) const {
    // A linear field is right as it is, even in a corner beyond all the values.
    if (misfit_ <= 1e-6 * (high_ - low_)) return value_ + rise_to(x);
    double share = 1;
    for (const int node : nodes_of(mesh_.cells, mesh_.shape, cell_)) {
      const double rise = rise_to(mesh_.nodes[node]);
      if (lags && rise != 0) share = std::min(share, std::clamp(rise, low_, high_) / rise);
    }
    return value_ + std::clamp(share * rise_to(x), low_, high_);
  }

 private:
  [[nodiscard]] double rise_to(const Point& x) const { return dot(gradient_, x - centre_); }

  const Mesh& mesh_;
  int cell_;
  Point centre_;
  double value_;
  Point gradient_;
  /// Less `value_`.
  double low_ = 0;
  double high_ = 0;
  double misfit_ = 0;
};

double excess_in_rock(const Fields& fields, int cell, const Point& x) {
  const State& state = fields.state();
  const Domain& domain = fields.domain();
  const Mesh& mesh = *domain.mesh;
  const int sides = info(mesh.shape).faces;
  const std::vector<Address>& addresses = state.layout->parts.addresses;
  const auto value_in = [&](int c) {
    return state.rock[addresses[c].subdomain].pressure[addresses[c].cell];
  };
  if (!state.is_solved) return value_in(cell);
  Reconstruction linear(mesh, cell, value_in(cell), fields.gradient(cell) - state.datum.weight);
  for (const int other : state.layout->cells_around(cell, Medium::rock)) {
    if (!domain.conducting.has(other)) continue;
    linear.add_bound(mesh.centroid(other), value_in(other));
    for (int h = other * sides; h < (other + 1) * sides; ++h) {
      const Wall* wall = domain.faces.wall(h);
      if (wall != nullptr && (wall->boundary >= 0 || wall->fracture_face >= 0))
        linear.add_bound(centroid_of(mesh.nodes, nodes_of_half_face(mesh, h)), fields.trace(h));
    }
  }
  const Vector& lead = state.rock[addresses[cell].subdomain].lead;
  return linear.at(x, value_or_zero(lead, addresses[cell].cell) != 0);
}

double excess_in_fracture(const Fields& fields, int cell, const Point& x) {
  const State& state = fields.state();
  const InterfaceState& interface = state.interface;
  const Network& network = fields.domain().network;
  const Mesh& mesh = network.grid.mesh;
  const double resistivity =
      state.fracture_model->laws[cell].resistivity * (1 + interface.inertia[cell]);
  Reconstruction linear(mesh, cell, interface.pressure_in(cell),
                        -resistivity * fields.flow_in(cell));
  const std::vector<int> around = state.layout->cells_around(cell, Medium::fracture);
  for (const int other : around)
    linear.add_bound(mesh.centroid(other), interface.pressure_in(other));
  for (const FractureEnd& end : network.ends) {
    if (end.at.face >= 0 && std::ranges::binary_search(around, end.at.element))
      linear.add_bound(end.centroid, interface.iterate.x[network.behind(end.at)]);
  }
  return linear.at(x, value_or_zero(interface.lead, cell) != 0);
}

}  // namespace

double Fields::sample(const Point& x, Medium in) const {
  const int cell = state_->layout->cell_at(x, in);
  if (cell < 0) return std::numeric_limits<double>::quiet_NaN();
  return state_->datum.at(x) +
         (in == Medium::rock ? excess_in_rock : excess_in_fracture)(*this, cell, x);
}

}  // namespace fracflow::detail
