#include <fracflow/solution.hpp>

#include "stepping/fields.hpp"
#include "stepping/well_flows.hpp"
#include "transport/cargo.hpp"

namespace fracflow {
namespace {

std::vector<double> sample_carried(const detail::State& state, int kind,
                                   std::span<const Point> points, Medium in) {
  std::vector<double> values(points.size(), NAN);
  const detail::Plume* plume = state.cargo ? state.cargo->plumes[kind].get() : nullptr;
  for (std::size_t k = 0; k < points.size() && plume != nullptr; ++k) {
    int cell = state.layout->cell_at(points[k], in);
    if (cell < 0 && in == Medium::rock) cell = plume->model->volumes->impermeable_at(points[k]);
    if (cell >= 0) values[k] = value_in_cell(*plume, in, cell, points[k]);
  }
  return values;
}

}  // namespace

const char* to_string(Status status) {
  constexpr std::array names{"converged", "diverged", "max_iterations", "cancelled"};
  return names[static_cast<int>(status)];
}

Solution::Solution(std::shared_ptr<const detail::Fields> fields) : fields_(std::move(fields)) {}

const StepReport& Solution::report() const { return fields_->state().report; }
int Solution::step() const { return fields_->state().step; }

const Mesh& Solution::mesh() const { return *fields_->domain().mesh; }
std::span<const double> Solution::pressure() const { return fields_->pressure(); }
std::span<const Point> Solution::velocity() const { return fields_->velocity(); }
std::span<const int> Solution::subdomain() const { return fields_->subdomain(); }
std::span<const double> Solution::face_flux() const { return fields_->face_flux(); }

const Mesh& Solution::fracture_mesh() const { return fields_->domain().network.grid.mesh; }
std::span<const double> Solution::fracture_pressure() const { return fields_->fracture_pressure(); }
std::span<const Point> Solution::fracture_flow() const { return fields_->fracture_flow(); }
std::span<const int> Solution::fracture_subdomain() const { return fields_->fracture_subdomain(); }
std::span<const double> Solution::fracture_inertia() const {
  return fields_->state().interface.inertia;
}

std::span<const double> Solution::fracture_face_flux() const {
  const detail::Network& network = fields_->domain().network;
  return std::span(fields_->state().interface.iterate.q).first(network.cells * network.stride);
}

std::vector<double> Solution::sample(std::span<const Point> points, Medium in) const {
  std::vector<double> values;
  values.reserve(points.size());
  for (const Point& x : points) values.push_back(fields_->sample(x, in));
  return values;
}

std::span<const double> Solution::concentration(Medium in) const {
  return fields_->carried(detail::tracer_kind, in);
}

std::span<const double> Solution::temperature(Medium in) const {
  return fields_->carried(detail::heat_kind, in);
}

std::vector<double> Solution::sample_concentration(std::span<const Point> points, Medium in) const {
  return sample_carried(fields_->state(), detail::tracer_kind, points, in);
}

std::vector<double> Solution::sample_temperature(std::span<const Point> points, Medium in) const {
  return sample_carried(fields_->state(), detail::heat_kind, points, in);
}

std::vector<WellInflow> Solution::well_inflows() const {
  return detail::flow_log(fields_->state());
}

std::vector<std::byte> Solution::save() const { return detail::save_state(fields_->state()); }

}  // namespace fracflow
