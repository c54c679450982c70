#pragma once

#include <fracflow/solution.hpp>
#include <memory>

#include "parallel/lazy.hpp"
#include "stepping/state.hpp"

namespace fracflow::detail {

/// A state in the mesh's own order and in true pressures: what stands behind a Solution.
class Fields {
 public:
  explicit Fields(std::shared_ptr<const State> state) : state_(std::move(state)) {}

  [[nodiscard]] static const Fields& of(const Solution& solution) { return *solution.fields_; }

  [[nodiscard]] const State& state() const { return *state_; }
  [[nodiscard]] const Domain& domain() const { return state_->layout->domain; }

  [[nodiscard]] const Vector& pressure() const;
  [[nodiscard]] const std::vector<Point>& velocity() const;
  [[nodiscard]] const std::vector<int>& subdomain() const;
  [[nodiscard]] const Vector& face_flux() const;
  [[nodiscard]] const Vector& fracture_pressure() const;
  [[nodiscard]] const std::vector<Point>& fracture_flow() const;
  [[nodiscard]] const std::vector<int>& fracture_subdomain() const;
  /// ∇p in a conducting cell.
  [[nodiscard]] Point gradient(int cell) const;
  /// One entry of face_flux(), of a conducting cell after a step.
  [[nodiscard]] double outflow(int half_face) const;
  /// The pressure on such a face, in excess of the datum.
  [[nodiscard]] double trace(int half_face) const;
  [[nodiscard]] Point flow_in(int fracture_cell) const;
  [[nodiscard]] double sample(const Point& x, Medium in) const;
  /// Of the tracer (0) or the heat (1), for each cell; empty without it.
  [[nodiscard]] const Vector& carried(int kind, Medium in) const;

 private:
  template <class Value, class Visit>
  [[nodiscard]] std::vector<Value> over_rock(int per_cell, const Visit& visit,
                                             Value impermeable = {}) const;

  std::shared_ptr<const State> state_;
  Lazy<Vector> pressure_, face_flux_, fracture_pressure_;
  std::array<std::array<Lazy<Vector>, 2>, 2> carried_;
  Lazy<std::vector<Point>> velocity_, fracture_flow_;
  Lazy<std::vector<int>> subdomain_, fracture_subdomain_;
};

[[nodiscard]] inline Solution solution_of(std::shared_ptr<const State> state) {
  return Solution(std::make_shared<const Fields>(std::move(state)));
}

}  // namespace fracflow::detail
