#include "support/saddle_point.hpp"

#include <umfpack.h>

#include <Eigen/Core>
#include <Eigen/LU>
#include <map>

#include "mesh/point.hpp"
#include "mesh/shape.hpp"
#include "support/checks.hpp"

namespace test {
namespace {

using Eigen::Vector3d;
using Values = std::vector<double>;

Vector3d vector_of(const Point& x) { return {x[0], x[1], x[2]}; }

struct Equations {
  std::vector<int> rows;
  std::vector<int> columns;
  Values values;
  Values right;

  void add(int row, int column, double value) {
    rows.push_back(row);
    columns.push_back(column);
    values.push_back(value);
  }

  [[nodiscard]] Values solve() const {
    const auto n = static_cast<int>(right.size());
    std::vector<int> starts(n + 1);
    std::vector<int> indices(values.size());
    Values entries(values.size());
    Values x(n);
    void* symbolic = nullptr;
    void* numeric = nullptr;
    umfpack_di_triplet_to_col(n, n, static_cast<int>(values.size()), rows.data(), columns.data(),
                              values.data(), starts.data(), indices.data(), entries.data(),
                              nullptr);
    umfpack_di_symbolic(n, n, starts.data(), indices.data(), entries.data(), &symbolic, nullptr,
                        nullptr);
    REQUIRE(umfpack_di_numeric(starts.data(), indices.data(), entries.data(), symbolic, &numeric,
                               nullptr, nullptr) == UMFPACK_OK);
    umfpack_di_solve(UMFPACK_A, starts.data(), indices.data(), entries.data(), x.data(),
                     right.data(), numeric, nullptr, nullptr);
    umfpack_di_free_symbolic(&symbolic);
    umfpack_di_free_numeric(&numeric);
    return x;
  }
};

/// The rock's or the fractures' unknowns: a pressure for each cell and a flux for each face.
struct Space {
  struct Side {
    int flux = -1;
    double sign = 1;
    /// The unknown pressure behind it, of a fracture cell or a junction, or -1.
    int behind = -1;
    bool outer = false;
    Point centroid{};
    double area = 0;
  };

  const Mesh& mesh;
  int first_pressure;
  int faces;
  std::vector<Side> sides;

  /// Faces are matched by their centroids. `fracture_at` gives the pressure of those on fractures.
  Space(const Mesh& grid, int& unknowns, const std::map<Point, int>& fracture_at)
      : mesh(grid),
        first_pressure(unknowns),
        faces(faces_per_cell(grid.shape)),
        sides(grid.cell_count() * faces) {
    unknowns += mesh.cell_count();
    std::map<Point, std::vector<Side*>> meeting;
    for (int h = 0; h < std::ssize(sides); ++h) {
      const auto nodes = detail::face_of(detail::nodes_of(mesh.cells, mesh.shape, h / faces),
                                         mesh.shape, h % faces);
      sides[h].centroid = detail::centroid_of(mesh.nodes, nodes);
      sides[h].area = detail::measure_of(mesh.nodes, nodes, face_shape(mesh.shape));
      meeting[rounded(sides[h].centroid)].push_back(&sides[h]);
    }
    for (const auto& [place, ring] : meeting) {
      const int behind = fracture_at.contains(place) ? fracture_at.at(place)
                         : ring.size() > 2           ? unknowns++
                                                     : -1;
      for (Side* side : ring) {
        const bool shares = behind < 0 && side != ring[0];
        side->flux = shares ? ring[0]->flux : unknowns++;
        side->sign = shares ? -1 : 1;
        side->behind = behind;
        side->outer = behind < 0 && ring.size() == 1;
      }
    }
  }

  static Point rounded(const Point& x) {
    return {std::round(x[0] * 1e7), std::round(x[1] * 1e7), std::round(x[2] * 1e7)};
  }

  /// The velocity of a unit outflow through face j, at the local coordinates `at`.
  [[nodiscard]] Vector3d basis(int cell, int j, const Vector3d& at) const {
    const detail::ShapeInfo& shape = detail::info(mesh.shape);
    const auto node = [&](int k) {
      return vector_of(mesh.nodes[mesh.cells[cell * shape.nodes + k]]);
    };
    if (!shape.simplex)
      return (at[j / 2] - (j % 2 == 0 ? 1 : 0)) * (node(shape.axes[j / 2]) - node(0)) /
             mesh.measure(cell);
    Vector3d x = node(0);
    for (int a = 0; a < shape.dimension; ++a) x += at[a] * (node(a + 1) - node(0));
    return (x - node(j)) / (shape.dimension * mesh.measure(cell));
  }

  /// Points of equal weight, exact for quadratics.
  [[nodiscard]] std::vector<Vector3d> quadrature() const {
    const detail::ShapeInfo& shape = detail::info(mesh.shape);
    const int d = shape.dimension;
    std::vector<Vector3d> points;
    for (int k = 0; k < shape.nodes; ++k) {
      Vector3d& at = points.emplace_back(Vector3d::Zero());
      const double low = (1 - 1 / std::sqrt(d + 2.0)) / (d + 1);
      for (int a = 0; a < d; ++a) {
        at[a] = shape.simplex ? (a + 1 == k ? 1 - d * low : low)
                              : 0.5 + ((k >> a & 1) - 0.5) / std::sqrt(3.0);
      }
    }
    return points;
  }

  [[nodiscard]] Values outflows(const Values& x) const {
    Values flows;
    for (const Side& side : sides) flows.push_back(side.sign * x[side.flux]);
    return flows;
  }

  [[nodiscard]] double speed(int cell, const Values& x) const {
    Vector3d sum = Vector3d::Zero();
    for (const Vector3d& at : quadrature()) {
      for (int j = 0; j < faces; ++j)
        sum += sides[cell * faces + j].sign * x[sides[cell * faces + j].flux] * basis(cell, j, at);
    }
    return sum.norm() / nodes_per_cell(mesh.shape);
  }
};

struct CellData {
  Eigen::Matrix3d resistivity;
  double storage;
  double source;
};

class Oracle {
 public:
  Oracle(const Mesh& mesh, const Mesh& fracture_mesh, const Problem& problem)
      : problem_(problem),
        box_(detail::bounding_box(mesh.nodes)),
        fractures_(fracture_mesh, size_, {}),
        rock_(mesh, size_, places()),
        x_(size_) {
    for (const Space* space : {&rock_, &fractures_}) {
      for (int c = 0; c < space->mesh.cell_count(); ++c)
        x_[space->first_pressure + c] = problem.rock.initial({space->mesh.centroid(c)});
    }
  }

  void step(double size, double time) {
    old_ = x_;
    size_of_step_ = size;
    time_ = time;
    for (int k = 0; k < 200; ++k) {
      const Values next = assemble().solve();
      const double change = relative_difference(next, x_);
      for (int u = 0; u < size_; ++u) x_[u] += 0.8 * (next[u] - x_[u]);
      if (change < 1e-12) return;
    }
    FAIL("the oracle did not converge");
  }

  [[nodiscard]] MixedSolution solution() const {
    const auto pressures = [&](const Space& space) {
      return Values(x_.begin() + space.first_pressure,
                    x_.begin() + space.first_pressure + space.mesh.cell_count());
    };
    return {pressures(rock_), rock_.outflows(x_), pressures(fractures_), fractures_.outflows(x_)};
  }

 private:
  [[nodiscard]] std::map<Point, int> places() const {
    std::map<Point, int> result;
    for (int c = 0; c < fractures_.mesh.cell_count(); ++c)
      result[Space::rounded(fractures_.mesh.centroid(c))] = c;
    return result;
  }

  [[nodiscard]] const FractureCoefficients& fracture_of(int cell) const {
    return problem_.fractures[fractures_.mesh.regions[cell]].coefficients;
  }

  [[nodiscard]] CellData data_of(Medium medium, int cell, const Site& site) const {
    if (medium == Medium::fracture) {
      const FractureCoefficients& own = fracture_of(cell);
      const double m = own.law.function()(fractures_.speed(cell, x_), site);
      return {(1 / own.transmissivity(site) + m) * Eigen::Matrix3d::Identity(), own.storage(site),
              own.source(site)};
    }
    Tensor k = problem_.rock.conductivity(site);
    if (rock_.mesh.dimension() == 2) k.xz = k.yz = 0;
    const Eigen::Matrix3d conductivity{{k.xx, k.xy, k.xz}, {k.xy, k.yy, k.yz}, {k.xz, k.yz, k.zz}};
    return {conductivity.inverse(), problem_.rock.storage(site), problem_.rock.source(site)};
  }

  [[nodiscard]] const Boundary* boundary_at(Medium medium, const Point& x) const {
    const Boundary* chosen = nullptr;
    for (const Boundary& entry : problem_.boundaries) {
      const int side = static_cast<int>(entry.on);
      if (entry.applies_to.value_or(medium) == medium &&
          x[side / 2] == (side % 2 == 0 ? box_.low : box_.high)[side / 2])
        chosen = &entry;
    }
    return chosen;
  }

  void add_cell(Equations& system, Medium medium, int cell) const {
    const Space& space = medium == Medium::rock ? rock_ : fractures_;
    const double measure = space.mesh.measure(cell);
    const CellData data = data_of(medium, cell, {space.mesh.centroid(cell), time_, cell});
    const int p = space.first_pressure + cell;
    system.add(p, p, data.storage * measure / size_of_step_);
    system.right[p] += measure * (data.source + data.storage * old_[p] / size_of_step_);
    const std::vector<Vector3d> points = space.quadrature();
    for (int i = 0; i < space.faces; ++i) {
      const Space::Side& side = space.sides[cell * space.faces + i];
      system.add(p, side.flux, side.sign);
      const Boundary* boundary = side.outer ? boundary_at(medium, side.centroid) : nullptr;
      const double given = boundary != nullptr ? boundary->value({side.centroid, time_}) : 0;
      if (side.outer && (boundary == nullptr || boundary->kind == Boundary::Kind::flux)) {
        system.add(side.flux, side.flux, 1);
        system.right[side.flux] = medium == Medium::rock ? given * side.area : 0;
        continue;
      }
      system.right[side.flux] -= given;
      system.add(side.flux, p, -side.sign);
      for (int j = 0; j < space.faces; ++j) {
        const Space::Side& other = space.sides[cell * space.faces + j];
        double mass = 0;
        for (const Vector3d& at : points)
          mass += space.basis(cell, i, at).dot(data.resistivity * space.basis(cell, j, at));
        system.add(side.flux, other.flux,
                   side.sign * other.sign * mass * measure / static_cast<double>(points.size()));
      }
      if (side.behind < 0) continue;
      system.add(side.flux, side.behind, 1);
      system.add(side.behind, side.flux, -1);
      if (medium == Medium::rock)
        system.add(side.flux, side.flux,
                   1 / (side.area * fracture_of(side.behind).exchange({side.centroid})));
    }
  }

  [[nodiscard]] Equations assemble() const {
    Equations system{.right = Values(size_)};
    for (int c = 0; c < rock_.mesh.cell_count(); ++c) add_cell(system, Medium::rock, c);
    for (int c = 0; c < fractures_.mesh.cell_count(); ++c) add_cell(system, Medium::fracture, c);
    return system;
  }

  const Problem& problem_;
  detail::Box box_;
  int size_ = 0;
  Space fractures_;
  Space rock_;
  Values x_;
  Values old_;
  double size_of_step_ = 0;
  double time_ = 0;
};

}  // namespace

MixedSolution solve_saddle_point(const Mesh& mesh, const Mesh& fracture_mesh,
                                 const Problem& problem, const std::vector<double>& times) {
  Oracle oracle(mesh, fracture_mesh, problem);
  double now = 0;
  for (const double time : times) {
    oracle.step(time - now, time == steady ? now : time);
    now = time;
  }
  return oracle.solution();
}

}  // namespace test
