#pragma once

#include <array>
#include <optional>
#include <vector>

#include "discretisation/conducting_cells.hpp"
#include "discretisation/wells/staves.hpp"
#include "mesh/cell_clip.hpp"
#include "model/well.hpp"

namespace fracflow::detail {

/// Coordinates in which the ground is isotropic and fills the first axes: the rock stretched
/// without a change of volume, or a fracture's plane.
struct Chart {
  Point origin{};
  std::array<Point, 3> rows{};
  /// Of a fracture, else zero.
  Point normal{};

  [[nodiscard]] Point vector(const Point& v) const {
    return {dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)};
  }
  [[nodiscard]] Point operator()(const Point& x) const { return vector(x - origin); }
};

/// A place where a bore is open to the rock or to one fracture, in its chart. The wall is a sphere,
/// a tube, an ellipse, two lines or two points: always the axis, moved by a sum of radii.
struct Screen {
  struct Section {
    PathLeg axis;
    std::array<Point, 3> radii{};
    /// If not, it is only the bore's way on, which keeps the flow at the screen's ends radial.
    bool is_own = true;
  };

  /// In Problem::fractures, or -1 for the rock.
  int fracture = -1;
  /// One that the bore meets.
  int cell = -1;
  Chart chart{};
  std::vector<Section> sections{};
  /// In which the flow spreads from the axis; each section has as many radii.
  int directions = 2;
  /// That of the round bore that draws as much.
  double radius = 0;

  /// `count` staves for each section, section by section, on a wall that is `widening` times as
  /// wide as the bore's. The rate is 1 for a point, and for each unit of length.
  [[nodiscard]] std::vector<Stave> wall(double widening, int count) const;
  [[nodiscard]] std::vector<PathLeg> axis(bool own_only) const;
  [[nodiscard]] double longest_radius() const;
};

/// A mesh of rock or of fractures, made ready for finding the cells near a bore.
struct Ground {
  explicit Ground(const Mesh& its_mesh);

  [[nodiscard]] std::vector<int> cells_near(std::span<const PathLeg> legs, double distance) const;

  const Mesh& mesh;
  std::vector<CellBall> balls;
};

/// The unit normal of a cell of a fracture.
[[nodiscard]] Point normal_of(const Mesh& fractures, int cell);
/// Whether a cell of the screen's fracture lies near enough to its plane to be drawn in it.
[[nodiscard]] bool is_in_plane(const Screen& screen, const Ground& fractures, int cell);

/// One for each time that the legs cross a fracture, or run in it.
[[nodiscard]] std::vector<Screen> screens_in_fractures(const Ground& fractures,
                                                       std::span<const PathLeg> legs,
                                                       double radius);
/// A long bore has several, and so has one that passes through rocks of different anisotropy.
[[nodiscard]] std::vector<Screen> screens_in_rock(const Ground& rock,
                                                  const ConductingCells& conducting,
                                                  const TensorField& conductivity,
                                                  std::span<const PathLeg> legs, double radius);

}  // namespace fracflow::detail
