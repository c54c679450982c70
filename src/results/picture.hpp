#pragma once

#include <fracflow/solution.hpp>
#include <string>
#include <vector>

#include "mesh/point.hpp"
#include "results/sketch.hpp"

namespace fracflow::detail {

/// One quantity's values, rounded to levels.
struct Shading {
  /// The values of the levels 1 and `top`. Level 0 stands for no value.
  double low = 0;
  double high = 0;
  int top = 0;
  /// Packed. Empty if the run does not have the quantity.
  std::string levels{};
  /// Whether level 1 also stands for all that is less.
  bool is_cut_off = false;
};

/// Of the values' decimal logarithms, which are cut off at `least`, or six decades below the
/// greatest. Nothing if none is above `least`.
[[nodiscard]] Shading logarithmic_shading_of(std::vector<double> values, double least = 0);

/// One time's fields, on the pixels of a Camera's slices and on the nodes of its sketch.
struct Picture {
  /// Flow and inertia are given by their decimal logarithms. Checkpoints keep this order.
  enum Shown { pressure, flow, inertia, concentration, temperature };
  static constexpr std::array names{"pressure", "flow", "inertia", "concentration", "temperature"};
  using Shadings = std::array<Shading, names.size()>;

  double time = 0;
  Shadings rock{};
  Shadings network{};
  /// Whether it is the last before a schedule changes. Those are the last to be thinned out.
  bool ends_period = false;
};

/// Looks at the fractures, and at the rock if any conducts: at all of it in 2D, and at three slices
/// in 3D. Its pictures' size is bounded.
class Camera {
 public:
  struct Slice {
    /// Rightwards, upwards, and the one that it is cut across at `level`.
    std::array<int, 3> axes;
    double level;
    int width;
    int height;
  };

  /// The slices pass through the first well, if there is one, unless `levels` has those at which
  /// earlier pictures were taken.
  Camera(const Solution& solution, const std::vector<Well>& wells, std::span<const double> levels);

  /// Those of a mesh, each at the level 0.
  [[nodiscard]] static std::vector<Slice> slices_of(const Box& box, int dimension);

  [[nodiscard]] const Sketch& sketch() const { return sketch_; }
  [[nodiscard]] const std::vector<Slice>& slices() const { return slices_; }
  [[nodiscard]] Picture take(const Solution& solution) const;

 private:
  [[nodiscard]] Point centre_of_pixel(const Slice& slice, int column, int row) const;
  void find_cells(const Solution& solution, const Slice& slice);
  [[nodiscard]] std::vector<double> at_pixels(std::span<const double> values) const;
  [[nodiscard]] Shading rock_pressure(const Solution& solution) const;

  Sketch sketch_;
  Point low_{};
  Point high_{};
  std::vector<Slice> slices_;
  /// For each pixel of each slice, its rock cell or -1.
  std::vector<int> pixel_cells_;
};

}  // namespace fracflow::detail
