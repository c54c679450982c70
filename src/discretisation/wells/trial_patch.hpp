#pragma once

#include <span>
#include <vector>

#include "discretisation/raviart_thomas.hpp"
#include "discretisation/wells/screen.hpp"
#include "linalg/factor.hpp"
#include "linalg/vector.hpp"

namespace fracflow::detail {

/// The cells around a screen, in its chart, on which the flow from its wall is solved to see how
/// the mesh errs. The rim has the exact solution: its pressure far from the bore, and its flux
/// nearer, where a given pressure would hide the error.
class TrialPatch {
 public:
  struct RimFace {
    int half_face;
    Point centre;
    /// From the bore's axis.
    double distance;
    std::vector<Point> corners;
    /// Of the condition q − q_exact = hold (p − p_exact).
    double hold = 0;
  };
  struct Flow {
    /// For each cell.
    Vector pressure;
    std::vector<CellVector> outflow;
  };

  /// It reaches well beyond `ring`, the distance of the sources from the axis, if the ground does.
  TrialPatch(const Ground& ground, const ConductingCells& conducting, const Screen& screen,
             double ring);

  /// Its regions are the cells' numbers in the ground.
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const std::vector<RimFace>& rim() const { return rim_; }
  [[nodiscard]] double reach() const { return reach_; }
  [[nodiscard]] CellGeometry geometry(int cell) const;

  /// `supply` has, for each cell, the rates of the staves in it.
  [[nodiscard]] Flow solve(std::span<const Stave> staves, const Vector& supply) const;

 private:
  void copy_cells(const Mesh& ground, std::span<const int> cells, const Chart& chart);
  void number_faces(std::span<const PathLeg> axis);
  void factorise();
  [[nodiscard]] bool is_far(const RimFace& face) const { return face.distance >= reach_ / 2; }

  Mesh mesh_;
  int sides_;
  /// For each half-face.
  std::vector<int> faces_;
  int unknowns_ = 0;
  std::vector<RimFace> rim_;
  double reach_ = 0;
  /// M⁻¹ of each cell.
  std::vector<CellMatrix> conductances_;
  Factor factor_;
};

}  // namespace fracflow::detail
