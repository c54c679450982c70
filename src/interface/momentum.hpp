#pragma once

#include <fracflow/note.hpp>
#include <span>
#include <vector>

#include "discretisation/fracture_model.hpp"
#include "interface/cycle.hpp"
#include "interface/element_matrices.hpp"

namespace fracflow::detail {

/// 1/K_γ + L for one element. Like ξ′ it is a tensor: the law's tangent along the flow at the
/// centroid, and its secant for flow that turns or spreads.
struct Slope {
  double along = 0;
  double across = 0;
  /// A unit vector, or zero.
  Point direction{};
};
using Slopes = std::vector<Slope>;

/// An element's law near a flow q₀. The Jacobian is `slope.across` M + R + weighted changeᵀ.
struct Tangent {
  /// Its symmetric likeness.
  Slope slope;
  /// M q₀, and the derivative of m by q.
  ElementVector weighted{};
  ElementVector change{};
  /// In the adjoint: what the drops must exceed the resistance by.
  ElementVector bias{};
};
[[nodiscard]] Tangent tangent_at(const Element& element, const CellLaw& law, const double* q);

/// A factorisation costs many solves, so slopes are kept until they are off by this factor.
inline constexpr double tolerated_drift = 1.7;
/// The same where a new matrix costs only a solve or two.
inline constexpr double drift_of_cheap_matrix = 1.3;

/// The flow law of every element, (1/K_γ + m(|U|)) M q + R q = D x, with M its unit mass matrix and
/// R the resistance of its junctions: how far an iterate is from it, and its linearisations.
class Momentum {
 public:
  /// They must outlive it. With `tangents` the laws are the adjoint's: linear, with the transposed
  /// Jacobians.
  Momentum(const Network& network, const FractureModel& model,
           std::span<const Tangent> tangents = {});

  /// The law update, for the elements in [begin, end). Separate ranges may run at once.
  /// `propose` also finds the slopes that the elements would like for the next solve; those of
  /// wells always do.
  void update(const Iterate& iterate, int begin, int end, bool propose);

  /// D x less the resistance to q, for each element face.
  [[nodiscard]] const Vector& residual() const { return residual_; }
  /// U at each centroid.
  [[nodiscard]] const std::vector<Point>& flow() const { return flow_; }
  /// With L near the local ξ′.
  [[nodiscard]] const Slopes& proposed_slopes() const { return proposed_; }
  /// By what factor `slopes` miss those, where the residual is.
  Task find_drift(Cycle& cycle, const Slopes& slopes, double& drift) const;

  /// The conductances of the L-scheme.
  [[nodiscard]] std::vector<ElementMatrix> conductances(const Slopes& slopes) const;
  /// Those of Newton's method. They are not symmetric.
  [[nodiscard]] std::vector<ElementMatrix> jacobians(const Iterate& iterate) const;

  /// The square roots of the weights of the energy norm, given those of the pressures.
  [[nodiscard]] Iterate energy_weights(const Slopes& slopes, const Vector& diagonal) const;

  /// m(|U|) K_γ for each cell.
  [[nodiscard]] Vector inertia() const;
  /// A warning for each fracture whose law is not monotone, up to the present speeds or up to the
  /// greatest of any iterate.
  [[nodiscard]] std::vector<Note> monotony_warnings(bool of_any_iterate) const;

 private:
  [[nodiscard]] ElementMatrix resistance(int e, const Slope& slope) const;
  void update_adjoint(const Iterate& iterate, int e);
  void propose_slope(int e, const ElementVector& drop, double speed);

  const Network& network_;
  const FractureModel& model_;
  std::span<const Tangent> tangents_;
  Vector residual_;
  std::vector<Point> flow_;
  Vector secants_;
  Vector greatest_speeds_;
  Slopes proposed_;
  /// The energy between an element's flow and the one that its pressure drop would drive.
  Vector gaps_;
};

/// Those of the paper's schemes. Lines of intersection are linear, and get no L.
[[nodiscard]] Slopes fixed_slopes(const FractureModel& model, double L_u);

inline Point combine(const std::array<Point, max_element_faces>& vectors, const double* weights,
                     int count) {
  Point sum{};
  for (int j = 0; j < count; ++j) sum = sum + weights[j] * vectors[j];
  return sum;
}

}  // namespace fracflow::detail
