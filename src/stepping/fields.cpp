#include "stepping/fields.hpp"

#include "linalg/vectorised.hpp"
#include "parallel/for_each.hpp"
#include "transport/cargo.hpp"

namespace fracflow::detail {
namespace {

constexpr double no_pressure = std::numeric_limits<double>::quiet_NaN();

/// The x with rows[a]·x = b[a].
Point solve_rows(const std::array<Point, 3>& rows, const Point& b) {
  const Point first = cross(rows[1], rows[2]);
  return 1 / dot(rows[0], first) *
         (b[0] * first + b[1] * cross(rows[2], rows[0]) + b[2] * cross(rows[0], rows[1]));
}

/// One cell of a solved state.
struct CellView {
  CellView(const State& solved, Shape cell_shape, Address at)
      : state(solved),
        shape(cell_shape),
        sub(solved.layout->parts.subdomains[at.subdomain]),
        values(solved.rock[at.subdomain]),
        local(at.cell),
        cell(sub.cells[at.cell]),
        faces(&sub.faces[at.cell * info(cell_shape).faces]) {}

  [[nodiscard]] CellVector outflows() const {
    const CellMatrix conductance =
        state.rock_model->in_step(state.layout->domain, cell, shape, state.solved_size).conductance;
    CellVector flows{};
    for (int i = 0; i < info(shape).faces; ++i) {
      for (int j = 0; j < info(shape).faces; ++j)
        flows[i] += conductance[i][j] * (values.driving_pressure(local) - values.traces[faces[j]]);
    }
    return flows;
  }

  [[nodiscard]] double trace(int side) const {
    const double behind = values.traces[faces[side]];
    if (faces[side] < sub.interior) return behind;
    // There the unknown is the pressure of a fracture or the outside, behind a resistance.
    const double resistance =
        state.rock_model->resistance_behind(state.layout->domain, cell * info(shape).faces + side);
    return resistance > 0 ? behind + outflows()[side] * resistance : behind;
  }

  /// The mean of K⁻¹u, which is minus the gradient of the linear function through the face
  /// pressures.
  [[nodiscard]] Point descent() const {
    const Domain& domain = state.layout->domain;
    const ShapeInfo& kind = info(shape);
    CellVector traces{};
    for (int j = 0; j < kind.faces; ++j) traces[j] = trace(j);
    const std::span<const int> nodes = nodes_of(domain.mesh->cells, shape, cell);
    std::array<Point, 3> edges{{{}, {}, {0, 0, 1}}};
    Point falls{};
    for (int a = 0; a < kind.dimension; ++a) {
      edges[a] = domain.mesh->nodes[nodes[kind.axes[a]]] - domain.mesh->nodes[nodes[0]];
      falls[a] = kind.simplex ? kind.dimension * (traces[a + 1] - traces[0])
                              : traces[2 * a] - traces[2 * a + 1];
    }
    return solve_rows(edges, falls);
  }

  const State& state;
  Shape shape;
  const Subdomain& sub;
  const SubdomainState& values;
  int local;
  int cell;
  const int* faces;
};

FRACFLOW_VECTORISED void write_velocities(const State& state, int subdomain, Point* velocities) {
  const CellValues<Tensor>& resistivity = state.rock_model->resistivity;
  const Tensor uniform = inverse_of(resistivity[0]);
  with_shape(state.layout->domain.mesh->shape, [&](auto shape) {
    for (int c = 0; c < count_of(state.rock[subdomain].pressure); ++c) {
      const CellView view(state, shape, {subdomain, c});
      velocities[view.cell] =
          (resistivity.values.size() == 1 ? uniform : inverse_of(resistivity[view.cell])) *
          view.descent();
    }
  });
}

FRACFLOW_VECTORISED void write_outflows(const State& state, int subdomain, double* outflows) {
  with_shape(state.layout->domain.mesh->shape, [&](auto shape) {
    constexpr int sides = info(shape).faces;
    for (int c = 0; c < count_of(state.rock[subdomain].pressure); ++c) {
      const CellView view(state, shape, {subdomain, c});
      std::copy_n(view.outflows().begin(), sides, outflows + view.cell * sides);
    }
  });
}

}  // namespace

template <class Value, class Visit>
std::vector<Value> Fields::over_rock(int per_cell, const Visit& visit, Value impermeable) const {
  std::vector<Value> values(static_cast<std::size_t>(domain().mesh->cell_count()) * per_cell,
                            impermeable);
  for_each_index(count_of(state_->rock), [&](int subdomain) { visit(subdomain, values.data()); });
  return values;
}

const Vector& Fields::pressure() const {
  const Datum& datum = state_->datum;
  return pressure_.get([&] {
    return over_rock<double>(
        1,
        [&](int subdomain, double* values) {
          const std::vector<int>& cells = state_->layout->parts.subdomains[subdomain].cells;
          const bool level = datum.weight == Point{};
          for (int c = 0; c < count_of(cells); ++c) {
            values[cells[c]] =
                state_->rock[subdomain].pressure[c] +
                (level ? datum.pressure : datum.at(domain().mesh->centroid(cells[c])));
          }
        },
        no_pressure);
  });
}

const std::vector<Point>& Fields::velocity() const {
  return velocity_.get([&] {
    return over_rock<Point>(1, [&](int subdomain, Point* values) {
      if (state_->is_solved) write_velocities(*state_, subdomain, values);
    });
  });
}

const Vector& Fields::face_flux() const {
  return face_flux_.get([&] {
    return over_rock<double>(info(domain().mesh->shape).faces, [&](int subdomain, double* values) {
      if (state_->is_solved) write_outflows(*state_, subdomain, values);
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
      values[cell] = state_->interface.pressure_in(cell) +
                     state_->datum.at(domain().network.grid.mesh.centroid(cell));
    }
    return values;
  });
}

Point Fields::flow_in(int fracture_cell) const {
  const Network& network = domain().network;
  return combine(element_of(network.grid.mesh, fracture_cell).basis,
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
      const FractureFace& face = domain().face_of_cell(cell);
      values[cell] = face.exchanges ? state_->layout->parts.addresses[face.cell].subdomain : -1;
    }
    return values;
  });
}

const Vector& Fields::carried(int kind, Medium in) const {
  return carried_[kind][static_cast<int>(in)].get([&] {
    const Plume* plume = state_->cargo ? state_->cargo->plumes[kind].get() : nullptr;
    return plume != nullptr ? cell_means(*plume, in) : Vector();
  });
}

Point Fields::gradient(int cell) const {
  if (!state_->is_solved) return state_->datum.weight;
  return state_->datum.weight -
         CellView(*state_, domain().mesh->shape, state_->layout->parts.addresses[cell]).descent();
}

double Fields::outflow(int half_face) const {
  const Shape shape = domain().mesh->shape;
  const int sides = info(shape).faces;
  return CellView(*state_, shape, state_->layout->parts.addresses[half_face / sides])
      .outflows()[half_face % sides];
}

double Fields::trace(int half_face) const {
  const Shape shape = domain().mesh->shape;
  const int sides = info(shape).faces;
  return CellView(*state_, shape, state_->layout->parts.addresses[half_face / sides])
      .trace(half_face % sides);
}

}  // namespace fracflow::detail
