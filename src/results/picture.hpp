#pragma once

#include <fracflow/solution.hpp>
#include <string>
#include <vector>

namespace fracflow::detail {

/// One time's fields, at a byte for each pixel and each stroke of a Camera.
struct Picture {
  struct Scales {
    double time;
    /// The pressures of the levels 1 and 255. Level 0 is outside what is solved.
    double low;
    double high;
    /// The flow of level 255.
    double fastest;
  };
  /// Flow and inertia have 255 levels over this many decades; inertia's end at 1000.
  static constexpr double decades = 6;

  Scales scales{};
  std::string pressure;
  std::string flow;
  std::string inertia;
  /// The concentration and the temperature, of those that the run has: the values of the levels 1
  /// and 255; and pairs of a level and its count, for the rock's pixels and then the fractures.
  std::vector<std::array<double, 2>> carried_ranges;
  std::vector<std::string> carried;
};

/// Looks at a 2D mesh, or at three slices of a 3D one. Where no rock conducts it shows the
/// fractures' pressure instead: on the strokes in 2D, and in 3D on the pixels of three projections,
/// which also take the place of the strokes. Its pictures' size is bounded.
class Camera {
 public:
  enum class Subject { rock, traces, projections };
  struct View {
    /// Rightwards, upwards, and the one that it is cut across at `level`.
    std::array<int, 3> axes;
    double level;
    int width;
    int height;
    /// Where the fractures cross it: x, y, x, y for each stroke, with 65535 for its whole width or
    /// height.
    std::vector<std::uint16_t> strokes;
  };

  /// The slices pass through the first well, if there is one.
  Camera(const Solution& solution, const std::vector<Well>& wells);

  [[nodiscard]] Subject subject() const { return subject_; }
  /// The length of a Picture's `pressure`.
  [[nodiscard]] std::size_t pressure_count() const {
    return (subject_ == Subject::rock ? pixel_cells_ : fracture_cells_).size();
  }
  [[nodiscard]] const std::vector<View>& views() const { return views_; }
  [[nodiscard]] const Point& low() const { return low_; }
  [[nodiscard]] const Point& high() const { return high_; }
  [[nodiscard]] Picture take(const Solution& solution) const;

 private:
  [[nodiscard]] Point centre_of_pixel(const View& view, int column, int row) const;
  void find_cells(const Solution& solution, const View& view);
  void project(const Mesh& fractures, const View& view);
  void find_strokes(const Mesh& fractures, View& view, std::size_t most);
  [[nodiscard]] std::vector<double> rock_pressures(const Solution& solution,
                                                   Picture::Scales& scales) const;
  [[nodiscard]] std::vector<double> fracture_pressures(const Solution& solution,
                                                       Picture::Scales& scales) const;
  void add_carried(std::span<const double> in_rock, std::span<const double> in_fractures,
                   Picture& picture) const;

  Subject subject_ = Subject::rock;
  Point low_{};
  Point high_{};
  std::vector<View> views_;
  /// For each pixel of each view, its rock cell or -1.
  std::vector<int> pixel_cells_;
  /// For each stroke or each pixel of a projection, its fracture cell or -1.
  std::vector<int> fracture_cells_;
};

}  // namespace fracflow::detail
