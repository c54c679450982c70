#include "subdomain/rock_sweeps.hpp"

#include <type_traits>

namespace fracflow::detail {
namespace {

/// One lane of an interleaved vector.
struct Strided {
  double* first;
  std::ptrdiff_t stride;

  double& operator[](int i) const { return first[i * stride]; }
};

template <class Kernel>
void with_sides(const Subdomain& sub, const Kernel& kernel) {
  const std::size_t sides = sub.faces.size() / sub.cells.size();
  if (sides == 3) return kernel(std::integral_constant<int, 3>());
  if (sides == 4) return kernel(std::integral_constant<int, 4>());
  kernel(std::integral_constant<int, 6>());
}

/// Leaves each cell's supply in the place of its pressure.
void load_faces(const Subdomain& sub, const CellOperators& cells, const SweepLane& lane,
                Strided load) {
  const SubdomainForcing& forcing = *lane.forcing;
  Vector& supply = lane.state->pressure;
  supply = lane.old->pressure;
  for (int c = 0; c < count_of(supply); ++c) supply[c] *= cells.capacity[c];
  if (!forcing.source.empty()) add(supply, 1, forcing.source);
  for (int k = 0; k < count_of(sub.wells); ++k)
    load[sub.wells[k].face] += cells.well_shares[k] * supply[sub.wells[k].cell];
  with_sides(sub, [&](auto sides) {
    for (int c = 0; c < count_of(supply); ++c) {
      const double supplied = supply[c];
      for (int j = 0; j < sides; ++j)
        load[sub.faces[c * sides + j]] += cells.shares[c * sides + j] * supplied;
    }
  });
  for (const auto& [face, inflow] : forcing.face_sources) load[face] += inflow;
  // The faces with a given pressure come last, among the faces and in `boundary` alike.
  const int given = count_of(sub.boundary) - sub.size;
  for (int k = 0; k < given + sub.unknowns; ++k) load[sub.boundary[k].face] -= forcing.boundary[k];
  for (const auto [row, column, value] : cells.given_rows) {
    if (column < sub.unknowns) load[column] -= value * forcing.boundary[given + row];
  }
}

void recover(const Subdomain& sub, const CellOperators& cells, const SweepLane& lane,
             Strided solved) {
  const SubdomainForcing& forcing = *lane.forcing;
  Vector& traces = lane.state->traces;
  Vector& outflow = lane.flows->outflow;
  Balance balance;
  traces.resize(sub.size);
  for (int face = 0; face < sub.unknowns; ++face) traces[face] = solved[face];
  outflow = forcing.boundary;
  const int given = count_of(sub.boundary) - sub.size;
  for (int face = sub.unknowns; face < sub.size; ++face) {
    traces[face] = forcing.boundary[given + face];
    outflow[given + face] = solved[face];
  }
  for (const auto [row, column, value] : cells.given_rows) {
    outflow[given + row] -= value * traces[column];
    balance.terms += std::abs(value * traces[column]);
  }
  Vector& pressure = lane.state->pressure;
  // A link supplies its cell with its conductance times the bore's pressure.
  for (int k = 0; k < count_of(sub.wells); ++k) {
    const Subdomain::WellPort& port = sub.wells[k];
    pressure[port.cell] += cells.well_shares[k] / cells.compliance[port.cell] * traces[port.face];
  }
  with_sides(sub, [&](auto sides) {
    for (int c = 0; c < count_of(pressure); ++c) {
      double p = cells.compliance[c] * pressure[c];
      for (int j = 0; j < sides; ++j)
        p += cells.shares[c * sides + j] * traces[sub.faces[c * sides + j]];
      pressure[c] = p;
      balance.add(cells.capacity[c] * (lane.old->pressure[c] - p));
      balance.terms += cells.capacity[c] * std::abs(p);
    }
  });
  Vector& lead = lane.state->lead;
  lead.assign(cells.lags.empty() ? 0 : pressure.size(), 0);
  for (const auto& [c, lag] : cells.lags) {
    lead[c] = lag * (pressure[c] - lane.old->pressure[c]);
    pressure[c] -= lead[c];
  }
  for (const double source : forcing.source) balance.add(source);
  for (const double flow : outflow) balance.add(-flow);
  lane.flows->balance = balance;
}

}  // namespace

RockSweeps::RockSweeps(const Decomposition& parts, int problems)
    : parts_(parts),
      lanes_(problems == 1 ? 1 : batch_lanes),
      faces_(parts.subdomains.size()),
      fronts_(parts.fronts.size()) {}

void RockSweeps::forward(const Condensation& rock, int subdomain, Lanes lanes) {
  const Subdomain& sub = parts_.subdomains[subdomain];
  const int node = parts_.tree.leaves[subdomain];
  Vector& load = faces_[subdomain];
  load.assign(static_cast<std::size_t>(sub.size) * lanes_, 0);
  for (int k = 0; k < count_of(lanes); ++k) {
    if (lanes[k] != nullptr) load_faces(sub, rock.cells(subdomain), *lanes[k], {&load[k], lanes_});
  }
  rock.forward(subdomain, load.data(), lanes_);
  Vector& front = fronts_[node];
  front.assign(parts_.fronts[node].size() * lanes_, 0);
  for (const auto [face, position, weight] : sub.projection) {
    for (int k = 0; k < lanes_; ++k)
      front[position * lanes_ + k] += weight * load[face * lanes_ + k];
  }
}

void RockSweeps::reduce(const Condensation& rock, int node) {
  const Front& front = parts_.fronts[node];
  fronts_[node].assign(front.size() * lanes_, 0);
  for (const int child : front.children)
    pass_up(parts_.fronts[child], fronts_[child], fronts_[node], lanes_);
  rock.factor_at(node).forward(fronts_[node].data(), lanes_);
}

void RockSweeps::add_load(int lane, Vector& load) const {
  for (const auto& [node, unknowns] : parts_.blocks) {
    const int pivots = parts_.fronts[node].pivots;
    for (int k = 0; k < count_of(unknowns); ++k)
      load[unknowns[k]] += fronts_[node][(pivots + k) * lanes_ + lane];
  }
}

void RockSweeps::expand(const Condensation& rock, int node, Solutions interface) {
  const Front& front = parts_.fronts[node];
  if (parts_.is_block(node)) {
    const std::vector<int>& unknowns = parts_.blocks[parts_.block_of[node]].unknowns;
    for (int lane = 0; lane < count_of(interface); ++lane) {
      for (int k = 0; k < count_of(unknowns); ++k) {
        fronts_[node][(front.pivots + k) * lanes_ + lane] =
            interface[lane] == nullptr ? 0 : (*interface[lane])[unknowns[k]];
      }
    }
  } else {
    pass_down(front, fronts_[node], fronts_[front.parent], lanes_);
  }
  if (front.pivots > 0) rock.factor_at(node).backward(fronts_[node].data(), lanes_);
}

void RockSweeps::backward(const Condensation& rock, int subdomain, Lanes lanes) {
  const Subdomain& sub = parts_.subdomains[subdomain];
  const int node = parts_.tree.leaves[subdomain];
  Vector& solved = faces_[subdomain];
  std::fill_n(solved.begin() + sub.interior * lanes_, sub.port_count() * lanes_, 0.0);
  for (const auto [face, position, weight] : sub.projection) {
    for (int k = 0; k < lanes_; ++k)
      solved[face * lanes_ + k] += weight * fronts_[node][position * lanes_ + k];
  }
  rock.backward(subdomain, solved.data(), lanes_);
  for (int k = 0; k < count_of(lanes); ++k) {
    if (lanes[k] == nullptr) continue;
    recover(sub, rock.cells(subdomain), *lanes[k], {&solved[k], lanes_});
    ++rock.counters().subdomain_solves;
  }
}

}  // namespace fracflow::detail
