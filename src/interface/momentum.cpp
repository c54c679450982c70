#include "interface/momentum.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "model/law_batch.hpp"
#include "model/warning.hpp"

namespace fracflow::detail {

Slopes fixed_slopes(const FractureModel& model, double L_u) {
  Slopes slopes;
  for (const CellLaw& law : model.laws) {
    const double slope = law.resistivity + (slopes.size() < model.capacity.size() ? L_u : 0);
    slopes.push_back({slope, slope});
  }
  return slopes;
}

Tangent tangent_at(const Element& element, const CellLaw& law, const double* q) {
  Tangent tangent{{law.resistivity, law.resistivity}, product(element.mass, q, element.faces)};
  if (law.is_linear()) return tangent;
  const Point flow = combine(element.basis, q, element.faces);
  const double speed = norm(flow);
  const double secant = law.secant(speed);
  const double slope = speed > 0 ? law.slope(speed) : secant;
  // At rest the law may have no derivative.
  if (speed == 0 && !(secant > 0 && secant < 1e6 * law.resistivity)) return tangent;
  tangent.slope = {slope > 0 ? slope : secant, secant, speed > 0 ? 1 / speed * flow : Point{}};
  for (int j = 0; j < element.faces && speed > 0; ++j)
    tangent.change[j] = (slope - secant) * dot(tangent.slope.direction, element.basis[j]) / speed;
  return tangent;
}

Momentum::Momentum(const Network& network, const FractureModel& model,
                   std::span<const Tangent> tangents)
    : network_(network),
      model_(model),
      tangents_(tangents),
      residual_(network.elements.size() * network.stride),
      flow_(network.elements.size()),
      secants_(flow_.size()),
      greatest_speeds_(flow_.size()),
      proposed_(flow_.size()),
      gaps_(flow_.size()) {}

void Momentum::update(const Iterate& iterate, int begin, int end, bool propose) {
  LawBatch::for_each(begin, end, [&](int e) {
    if (!tangents_.empty()) return update_adjoint(iterate, e);
    const Element& element = network_.elements[e];
    const int first = e * network_.stride;
    const double* q = &iterate.q[first];
    flow_[e] = combine(element.basis, q, element.faces);
    const double speed = norm(flow_[e]);
    greatest_speeds_[e] = std::max(greatest_speeds_[e], speed);
    secants_[e] = model_.laws[e].secant(speed);
    if (std::isnan(secants_[e]) && std::isfinite(speed) && !LawBatch::is_provisional()) {
      throw InputError(
          fmt::format(
              "{}: the law gives NaN at the speed {:.6g}, at {}; define it for every speed from 0",
              model_.names[model_.laws[e].fracture], speed,
              to_text(model_.laws[e].site.x, network_.grid.mesh.dimension() + 1)),
          Place::of(model_.origins[model_.laws[e].fracture]));
    }
    ElementVector drop = drops(element, e, iterate.x);
    const ElementVector weighted = product(element.mass, q, element.faces);
    for (int j = 0; j < element.faces; ++j) {
      drop[j] -= model_.face_resistance[first + j] * q[j];
      residual_[first + j] = drop[j] - secants_[e] * weighted[j];
    }
    if (propose || e >= network_.ground_elements) propose_slope(e, drop, speed);
  });
}

void Momentum::update_adjoint(const Iterate& iterate, int e) {
  const Element& element = network_.elements[e];
  const Tangent& tangent = tangents_[e];
  const int first = e * network_.stride;
  const double* q = &iterate.q[first];
  const ElementVector drop = drops(element, e, iterate.x);
  const ElementVector weighted = product(element.mass, q, element.faces);
  const double along = dot_of(tangent.weighted.data(), q, element.faces);
  for (int j = 0; j < element.faces; ++j) {
    residual_[first + j] = drop[j] - tangent.bias[j] - model_.face_resistance[first + j] * q[j] -
                           tangent.slope.across * weighted[j] - tangent.change[j] * along;
  }
  proposed_[e] = tangent.slope;
  const double excess = norm(combine(element.descent, &residual_[first], element.faces));
  gaps_[e] = element.measure * excess * excess / tangent.slope.along;
}

/// The chord of the law from the element's flow to the one that its pressure drop would drive. Far
/// from the solution that spans the way still to go, and near it it becomes the tangent.
void Momentum::propose_slope(int e, const ElementVector& drop, double speed) {
  const Element& element = network_.elements[e];
  const CellLaw& law = model_.laws[e];
  const Point driving = combine(element.descent, drop.data(), element.faces);
  const double excess = norm(driving - secants_[e] * flow_[e]);
  Slope slope{law.resistivity, law.resistivity};
  if (!law.is_linear()) {
    const double gradient = norm(driving);
    const double driven = law.speed_for(gradient, speed);
    const bool far = std::abs(driven - speed) > 0.1 * speed;
    const double there = far ? law.secant(driven) : secants_[e];
    slope.along =
        far ? (there * driven - secants_[e] * speed) / (driven - speed) : law.slope(speed);
    slope.across = driven > speed ? there : secants_[e];
    if (std::max(speed, driven) > 0)
      slope.direction = driven > speed ? 1 / gradient * driving : 1 / speed * flow_[e];
    // A law that is singular at rest says nothing of the flow to come.
    if (speed == 0 && driven == 0 && slope.along > 1e6 * law.resistivity)
      slope.along = slope.across = law.resistivity;
    if (!(slope.along > 0 && slope.across > 0) || std::isinf(slope.along + slope.across)) {
      slope.along = slope.across = std::max(law.resistivity, std::abs(secants_[e]));
    }
  }
  proposed_[e] = slope;
  gaps_[e] = element.measure * excess * excess / slope.along;
}

Task Momentum::find_drift(Cycle& cycle, const Slopes& slopes, double& drift) const {
  const Vector sums = co_await cycle.in_slices([&](Slice slice) {
    const auto miss = [](double a, double b) { return std::abs(a - b) / std::max(a, b); };
    double weighted = 0;
    double weights = 0;
    slice.for_each(count_of(slopes), [&](int e) {
      const Slope& used = slopes[e];
      const Slope& wanted = proposed_[e];
      const double cosine = dot(used.direction, wanted.direction);
      const double along = used.across + cosine * cosine * (used.along - used.across);
      weighted += gaps_[e] * std::max(miss(along, wanted.along), miss(used.across, wanted.across));
      weights += gaps_[e];
    });
    return Vector{weighted, weights};
  });
  drift = sums[1] > 0 ? 1 / (1 - std::min(sums[0] / sums[1], 0.999)) : 1;
}

ElementMatrix Momentum::resistance(int e, const Slope& slope) const {
  const Element& element = network_.elements[e];
  const double extra = (slope.along - slope.across) * element.measure;
  ElementMatrix matrix{};
  for (int i = 0; i < element.faces; ++i) {
    for (int j = 0; j < element.faces; ++j) {
      matrix[i][j] =
          slope.across * element.mass[i][j] +
          extra * (dot(element.basis[i], slope.direction) * dot(element.basis[j], slope.direction));
    }
    matrix[i][i] += model_.face_resistance[e * network_.stride + i];
  }
  return matrix;
}

std::vector<ElementMatrix> Momentum::conductances(const Slopes& slopes) const {
  std::vector<ElementMatrix> matrices;
  matrices.reserve(slopes.size());
  for (int e = 0; e < count_of(slopes); ++e) {
    invert(matrices.emplace_back(resistance(e, slopes[e])), network_.elements[e].faces);
  }
  return matrices;
}

std::vector<ElementMatrix> Momentum::jacobians(const Iterate& iterate) const {
  std::vector<ElementMatrix> matrices(flow_.size());
  LawBatch::for_each(0, count_of(flow_), [&](int e) {
    const Element& element = network_.elements[e];
    const double speed = norm(flow_[e]);
    const double tangent = model_.laws[e].slope(speed);
    // At rest the law may have no derivative, and where it falls Newton's step would climb.
    const bool regular = speed > 0 && tangent > 0 && secants_[e] > 0;
    ElementMatrix& matrix = matrices[e] =
        resistance(e, regular ? Slope{secants_[e], secants_[e]} : proposed_[e]);
    const ElementVector weighted =
        product(element.mass, &iterate.q[e * network_.stride], element.faces);
    for (int j = 0; j < element.faces && regular; ++j) {
      const double change_of_m =
          (tangent - secants_[e]) * dot(1 / speed * flow_[e], element.basis[j]) / speed;
      for (int i = 0; i < element.faces; ++i) matrix[i][j] += weighted[i] * change_of_m;
    }
    invert(matrix, element.faces);
  });
  return matrices;
}

Iterate Momentum::energy_weights(const Slopes& slopes, const Vector& diagonal) const {
  Iterate weights{diagonal, Vector(residual_.size())};
  for (int e = 0; e < count_of(network_.elements); ++e) {
    const ElementMatrix matrix = resistance(e, slopes[e]);
    for (int j = 0; j < network_.stride; ++j) weights.q[e * network_.stride + j] = matrix[j][j];
  }
  for (Vector* part : {&weights.x, &weights.q}) {
    for (double& weight : *part) weight = std::sqrt(weight);
  }
  return weights;
}

Vector Momentum::inertia() const {
  Vector ratios(network_.cells);
  for (int e = 0; e < network_.cells; ++e) ratios[e] = secants_[e] / model_.laws[e].resistivity - 1;
  return ratios;
}

std::vector<Note> Momentum::monotony_warnings(bool of_any_iterate) const {
  const auto speed_of = [&](int e) {
    return of_any_iterate ? greatest_speeds_[e] : norm(flow_[e]);
  };
  const std::vector<int>& fracture_of = network_.grid.mesh.regions;
  std::vector<int> firsts;
  for (int e = 0; e < network_.cells && tangents_.empty(); ++e) {
    if (e == 0 || fracture_of[e] != fracture_of[e - 1]) firsts.push_back(e);
  }
  Vector falls(firsts.size());
  LawBatch::for_each(0, count_of(firsts), [&](int f) {
    const int first = firsts[f];
    int fastest = first;
    double& falls_at = falls[f] = Box::far;
    const auto look = [&](int e, double speed) {
      const CellLaw& law = model_.laws[e];
      if (speed > 0 && (law.slope(speed) <= 0 || law.secant(speed) <= 0))
        falls_at = std::min(falls_at, speed);
    };
    const auto visit = [&](int e) {
      if (speed_of(e) > speed_of(fastest)) fastest = e;
      look(e, speed_of(e));
    };
    for (int e = first; e < network_.cells && fracture_of[e] == fracture_of[first]; ++e) visit(e);
    for (int e = network_.ground_elements; e < count_of(network_.elements); ++e) {
      if (model_.laws[e].fracture == fracture_of[first]) visit(e);
    }
    // Six decades down, and further for as long as it falls: a diverged iterate is far too fast.
    for (int k = 1; k < 1000; ++k) {
      const double speed = speed_of(fastest) * std::pow(0.87, k);
      if (k > 100 && falls_at > 2 * speed) break;
      look(fastest, speed);
    }
  });
  std::vector<Note> warnings;
  for (int f = 0; f < count_of(firsts); ++f) {
    if (std::isinf(falls[f])) continue;
    const int fracture = fracture_of[firsts[f]];
    warnings.push_back(warning_of(
        fmt::format("{}: the law is not monotone over the speeds met: (m(u) + 1/K) u does not grow "
                    "at u = {:.3g}. "
                    "There may be several solutions, or none; check the law's coefficients",
                    model_.names[fracture], falls[f]),
        model_.origins[fracture], "the law of " + model_.names[fracture]));
  }
  return warnings;
}

}  // namespace fracflow::detail
