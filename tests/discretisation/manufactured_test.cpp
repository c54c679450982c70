#include "examples/paper/paper_case.hpp"
#include "mesh/point.hpp"
#include "mesh/shape.hpp"
#include "support/checks.hpp"

namespace test {
namespace {

using namespace fracflow::detail;
using Scalar = std::function<double(const Point&, double)>;
using Flow = std::function<Point(const Point&, double)>;

constexpr double alpha = 5;
constexpr double beta = 2;
constexpr double shift = 1e-4;

Point along(int axis) {
  return {axis == 0 ? shift : 0, axis == 1 ? shift : 0, axis == 2 ? shift : 0};
}

/// A solution with a jump across the fracture, whose sources follow by differences.
struct Manufactured {
  int dimension;

  [[nodiscard]] double lambda(const Point& x, double t) const {
    return (1 + std::sin(2 * t)) * (x[1] + 0.3 * std::sin(2 * x[1] + x[2]));
  }
  /// Each side gives the fracture `leak`, which is also α (p − λ) there.
  [[nodiscard]] double leak(const Point& x, double t, bool left) const {
    return std::exp(-t) * (left ? std::cos(x[1] - x[2]) : 0.5 - x[1] * x[1]);
  }
  [[nodiscard]] double pressure(const Point& x, double t) const {
    const double distance = std::abs(x[0] - 1);
    return lambda(x, t) + leak(x, t, x[0] < 1) * (1 / alpha + distance) + t * distance * distance;
  }
  [[nodiscard]] Point descent(const Scalar& f, const Point& x, double t) const {
    Point result{};
    for (int a = 0; a < dimension; ++a)
      result[a] = (f(x - along(a), t) - f(x + along(a), t)) / (2 * shift);
    return result;
  }
  [[nodiscard]] Scalar p() const {
    return [*this](const Point& x, double t) { return pressure(x, t); };
  }
  [[nodiscard]] Scalar l() const {
    return [*this](const Point& x, double t) { return lambda(x, t); };
  }
  [[nodiscard]] Flow u() const {
    return [*this](const Point& x, double t) { return descent(p(), x, t); };
  }
  [[nodiscard]] Flow big_u() const {
    return [*this](const Point& x, double t) {
      const Point g = descent(l(), x, t);
      return 2 / (1 + std::sqrt(1 + 4 * beta * norm(g))) * g;
    };
  }
  [[nodiscard]] double source(const Scalar& f, const Flow& flow, const Point& x, double t) const {
    double sum = f(x, t + shift) - f(x, t - shift);
    for (int a = 0; a < dimension; ++a) sum += flow(x + along(a), t)[a] - flow(x - along(a), t)[a];
    return sum / (2 * shift);
  }

  [[nodiscard]] Result run(Shape shape, int n, int steps, int fracture_cells) const {
    const paper::Case setup{.n = n,
                            .steps = steps,
                            .law = Law::forchheimer(beta),
                            .exchange = alpha,
                            .fracture_storage = 1,
                            .fracture_cells = fracture_cells,
                            .shape = shape};
    Problem problem = setup.problem(setup.mesh());
    problem.rock.initial = [this](const Point& x) { return pressure(x, 0); };
    problem.rock.source = [this](const Point& x, double t) { return source(p(), u(), x, t); };
    problem.fractures[0].initial = [this](const Point& x) { return lambda(x, 0); };
    problem.fractures[0].coefficients.source = [this](const Point& x, double t) {
      return source(l(), big_u(), x, t) - leak(x, t, true) - leak(x, t, false);
    };
    problem.boundaries = {{.value = p(), .applies_to = Medium::rock},
                          {.value = l(), .applies_to = Medium::fracture}};
    Result result = solve(setup.mesh(), problem, setup.times(), {.tolerance = 1e-10});
    REQUIRE(result.converged());
    CHECK(worst_imbalance(result) < 1e-10);
    return result;
  }

  /// In L², of p, u, λ and U at the end.
  [[nodiscard]] std::array<double, 4> errors(const Solution& s) const {
    const auto norm_of = [](const Mesh& mesh,
                            const std::function<double(int, const Point&)>& error) {
      double sum = 0;
      for (int c = 0; c < mesh.cell_count(); ++c) {
        for (const int node : nodes_of(mesh.cells, mesh.shape, c))
          sum +=
              mesh.measure(c) * std::pow(error(c, 0.5 * (mesh.centroid(c) + mesh.nodes[node])), 2);
      }
      return std::sqrt(sum);
    };
    return {
        norm_of(s.mesh(), [&](int c, const Point& x) { return s.pressure()[c] - pressure(x, 1); }),
        norm_of(s.mesh(), [&](int c, const Point& x) { return norm(s.velocity()[c] - u()(x, 1)); }),
        norm_of(s.fracture_mesh(),
                [&](int c, const Point& x) { return s.fracture_pressure()[c] - lambda(x, 1); }),
        norm_of(s.fracture_mesh(),
                [&](int c, const Point& x) { return norm(s.fracture_flow()[c] - big_u()(x, 1)); })};
  }
};

}  // namespace

TEST_CASE("a manufactured Forchheimer solution converges at first order on every shape and grid") {
  for (const Shape shape : all_shapes) {
    const Manufactured exact{dimension_of(shape)};
    const int n = exact.dimension == 2 ? 16 : 6;
    for (const int fracture_cells : {0, n * 2 / 3, n * 3 / 2 + 1}) {
      const auto coarse = exact.errors(exact.run(shape, n, n, fracture_cells).solution);
      const auto fine = exact.errors(exact.run(shape, 2 * n, 2 * n, 2 * fracture_cells).solution);
      for (int k = 0; k < 4; ++k) {
        INFO("shape ", static_cast<int>(shape), ", fracture cells ", fracture_cells, ", field ", k);
        CHECK(std::log2(coarse[k] / fine[k]) > 0.9);
        CHECK(std::log2(coarse[k] / fine[k]) < 1.15);
      }
    }
  }
}

TEST_CASE("the error in time alone is of first order") {
  for (const Shape shape : all_shapes) {
    const auto run = [&](int steps) {
      return Manufactured{dimension_of(shape)}.run(shape, 5, steps, 0).solution;
    };
    const Solution middle = run(32);
    CHECK(relative_difference(run(16), middle) / relative_difference(middle, run(64)) ==
          near(2, 0.05));
  }
}

}  // namespace test
