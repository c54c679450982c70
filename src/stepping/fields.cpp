#include "stepping/fields.hpp"

#include "linalg/vectorised.hpp"
#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

struct CellFlow {
  CellVector outflows{};
  Point velocity{};
};

CellFlow cell_flow(const State& state, Shape shape, Address at) {
  const Domain& domain = state.layout->domain;
  const Subdomain& sub = state.layout->parts.subdomains[at.subdomain];
  const auto& [pressure, traces] = state.rock[at.subdomain];
  CellFlow flow;
  if (traces.empty()) return flow;
  const int cell = sub.cells[at.cell];
  const int sides = info(shape).faces;
  const CellGeometry geometry =
      cell_geometry(domain.mesh->nodes, nodes_of(domain.mesh->cells, shape, cell), shape);
  const CellMatrix conductance = state.rock_model->conductance(domain, cell, geometry, shape);
  for (int i = 0; i < sides; ++i) {
    for (int j = 0; j < sides; ++j) {
      flow.outflows[i] +=
          conductance[i][j] * (pressure[at.cell] - traces[sub.faces[at.cell * sides + j]]);
    }
    flow.velocity = flow.velocity + flow.outflows[i] * geometry.basis[i];
  }
  return flow;
}

/// Writes whichever of the two is not null, for a subdomain's cells.
FRACFLOW_VECTORISED void write_flows(const State& state, int subdomain, Point* velocities,
                                     double* outflows) {
  const std::vector<int>& cells = state.layout->parts.subdomains[subdomain].cells;
  with_shape(state.layout->domain.mesh->shape, [&](auto shape) {
    constexpr int sides = info(shape).faces;
    for (int c = 0; c < count_of(cells); ++c) {
      const CellFlow flow = cell_flow(state, shape, {subdomain, c});
      if (velocities != nullptr) velocities[cells[c]] = flow.velocity;
      if (outflows != nullptr)
        std::copy_n(flow.outflows.begin(), sides, outflows + cells[c] * sides);
    }
  });
}

}  // namespace

template <class Value, class Visit>
std::vector<Value> Fields::over_rock(int per_cell, const Visit& visit) const {
  std::vector<Value> values(static_cast<std::size_t>(domain().mesh->cell_count()) * per_cell);
  for_each_index(count_of(state_->rock), [&](int subdomain) { visit(subdomain, values.data()); });
  return values;
}

const Vector& Fields::pressure() const {
  const Datum& datum = state_->datum;
  return pressure_.get([&] {
    return over_rock<double>(1, [&](int subdomain, double* values) {
      const std::vector<int>& cells = state_->layout->parts.subdomains[subdomain].cells;
      const bool level = datum.weight == Point{};
      for (int c = 0; c < count_of(cells); ++c) {
        values[cells[c]] = state_->rock[subdomain].pressure[c] +
                           (level ? datum.pressure : datum.at(domain().mesh->centroid(cells[c])));
      }
    });
  });
}

const std::vector<Point>& Fields::velocity() const {
  return velocity_.get([&] {
    return over_rock<Point>(
        1, [&](int subdomain, Point* values) { write_flows(*state_, subdomain, values, nullptr); });
  });
}

const Vector& Fields::face_flux() const {
  return face_flux_.get([&] {
    return over_rock<double>(info(domain().mesh->shape).faces, [&](int subdomain, double* values) {
      write_flows(*state_, subdomain, nullptr, values);
    });
  });
}

const std::vector<int>& Fields::subdomain() const {
  return subdomain_.get([&] {
    const std::vector<Address>& addresses = state_->layout->parts.addresses;
    std::vector<int> values(addresses.size());
    std::ranges::transform(addresses, values.begin(), &Address::subdomain);
    return values;
  });
}

const Vector& Fields::fracture_pressure() const {
  return fracture_pressure_.get([&] {
    Vector values(domain().network.cells);
    for (int cell = 0; cell < count_of(values); ++cell) {
      values[cell] = state_->interface.iterate.x[cell] +
                     state_->datum.at(domain().network.grid.mesh.centroid(cell));
    }
    return values;
  });
}

Point Fields::flow_in(int fracture_cell) const {
  const Network& network = domain().network;
  return combine(network.elements[fracture_cell].basis,
                 &state_->interface.iterate.q[fracture_cell * network.stride], network.stride);
}

const std::vector<Point>& Fields::fracture_flow() const {
  return fracture_flow_.get([&] {
    std::vector<Point> values(domain().network.cells);
    for (int cell = 0; cell < count_of(values); ++cell) values[cell] = flow_in(cell);
    return values;
  });
}

const std::vector<int>& Fields::fracture_subdomain() const {
  return fracture_subdomain_.get([&] {
    std::vector<int> values(domain().network.cells);
    for (int cell = 0; cell < count_of(values); ++cell) {
      values[cell] = state_->layout->parts.addresses[domain().rock_cell_beside(cell)].subdomain;
    }
    return values;
  });
}

Point Fields::gradient(int cell) const {
  const CellFlow flow =
      cell_flow(*state_, domain().mesh->shape, state_->layout->parts.addresses[cell]);
  return state_->datum.weight - state_->rock_model->resistivity[cell] * flow.velocity;
}

double Fields::sample(const Point& x, Medium in) const {
  const State& state = *state_;
  const int cell = state.layout->locator(in).find(x);
  if (cell < 0) return std::numeric_limits<double>::quiet_NaN();
  if (in == Medium::fracture) {
    const double resistivity =
        state.fracture_model->laws[cell].resistivity * (1 + state.interface.inertia[cell]);
    return state.datum.at(x) + state.interface.iterate.x[cell] -
           resistivity * dot(flow_in(cell), x - domain().network.grid.mesh.centroid(cell));
  }
  const Point centre = domain().mesh->centroid(cell);
  const Address at = state.layout->parts.addresses[cell];
  return state.datum.at(centre) + state.rock[at.subdomain].pressure[at.cell] +
         dot(gradient(cell), x - centre);
}

}  // namespace fracflow::detail
