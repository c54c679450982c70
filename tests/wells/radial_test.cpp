/// The bore's pressure against exact solutions, on cells from a tenth of the radius to 500 radii.

#include "support/radial_flow.hpp"

namespace test {
namespace {

constexpr std::array cell_sizes{0.1, 0.3, 1.0, 2.0, 5.0, 20.0, 500.0};
/// As shares of a cell: on a node, on an edge, in the middle, and anywhere.
constexpr std::array<Point, 4> places_in_cell{
    {{0, 0, 0}, {0.5, 0, 0}, {0.5, 0.5, 0}, {0.13, 0.71, 0}}};

/// Of a unit rate in rock whose conductivities along x and y have the ratio `anisotropy` and the
/// product 1, exactly: the wall is an ellipse in stretched coordinates. It is 0 on the wall.
double drop_from_wall(const Point& x, double anisotropy) {
  const double along_y = std::pow(anisotropy, 0.25);
  const double u = x[0] / along_y;
  const double v = x[1] * along_y;
  const double focus = std::sqrt(along_y * along_y - 1 / (along_y * along_y));
  const double major = (std::hypot(u, v - focus) + std::hypot(u, v + focus)) / 2;
  return -std::log((major + std::sqrt(major * major - focus * focus)) / (along_y + 1 / along_y)) /
         two_pi;
}

Tensor stretched(double anisotropy) {
  return Tensor({std::sqrt(anisotropy), 1 / std::sqrt(anisotropy), 1});
}

/// Checks a vertical bore through a layer. The pressure is counted from the outline's mean.
void check_layer(Shape shape, double size, const Point& place, double anisotropy,
                 double tolerance) {
  CAPTURE(shape);
  CAPTURE(size);
  CAPTURE(place[0]);
  CAPTURE(anisotropy);
  Grading grading = Grading::for_size(size);
  if (anisotropy > 1 && size > 1.5) grading.cells_each_way += 12;
  const Mesh mesh = graded_mesh(shape, grading);
  const Point at = size * place;
  const double exact = std::log(grading.reach()) / two_pi;
  const bool is_flat = mesh.dimension() == 2;
  Problem problem{.rock = {.conductivity = stretched(anisotropy)},
                  .boundaries = sides_at(
                      [&](const Point& x) { return exact + drop_from_wall(x - at, anisotropy); }),
                  .wells = {{.at = at, .value = is_flat ? 1 : 2 * size, .radius = 1}}};
  if (!is_flat) problem.wells[0].path = {at + Point{0, 0, size}, at - Point{0, 0, size}};
  CHECK(bore_pressure(mesh, problem) == near(exact, tolerance));
}

struct Incline {
  double degrees;

  [[nodiscard]] Point operator()(const Point& x) const {
    const double angle = degrees * two_pi / 360;
    return {x[0], x[1] * std::cos(angle), x[1] * std::sin(angle)};
  }
};

/// A vertical bore through a lone fracture, whose outline has the pressure `outside` of its own x.
std::pair<Mesh, Problem> through_fracture(Shape shape, double size, const Point& place, Incline dip,
                                          const std::function<double(const Point&)>& outside) {
  const Grading grading = Grading::for_size(size);
  const Mesh flat = graded_mesh(shape, grading);
  auto [mesh, fracture] = lone_fracture(flat, dip);
  const Point at = dip(size * place);
  const Field pressure = [=](const Point& x) {
    return outside({x[0] - at[0], dot(x - at, dip({0, 1, 0})), 0});
  };
  return {
      mesh,
      {.fractures = {fracture},
       .boundaries = {{.on = Boundary::On::listed,
                       .value = pressure,
                       .ends = outline_of(flat, grading.reach())}},
       .wells = {{.value = 1.0, .radius = 1, .path = {at + Point{0, 0, 9}, at - Point{0, 0, 7}}}}}};
}

/// ∫ m(u) u dr from the wall to r, for a unit rate.
double added_by_law(const std::function<double(double)>& m, double r) {
  constexpr int pieces = 400;
  double sum = 0;
  for (int k = 0; k < pieces; ++k) sum += m(1 / (two_pi * std::pow(r, (k + 0.5) / pieces)));
  return sum * std::log(r) / (pieces * two_pi);
}

}  // namespace

TEST_CASE("a bore in 2D rock has Thiem's pressure, wherever it lies in its cell") {
  for (const Shape shape : {Shape::triangle, Shape::rectangle}) {
    for (const double size : cell_sizes) {
      for (const Point& place : places_in_cell) check_layer(shape, size, place, 1, 0.01);
    }
  }
}

TEST_CASE("so has one through a layer in 3D") {
  for (const Shape shape : {Shape::tetrahedron, Shape::brick}) {
    for (const double size : cell_sizes) {
      check_layer(shape, size, places_in_cell[3], 1, 0.01);
      if (size > 0.5) check_layer(shape, size, places_in_cell[0], 1, 0.01);
    }
  }
}

TEST_CASE("so has one in rock with an anisotropy of 100") {
  for (const Shape shape : all_shapes) {
    for (const double size : cell_sizes) {
      if (dimension_of(shape) == 2 || size > 0.2)
        check_layer(shape, size, places_in_cell[3], 100, 0.03);
    }
  }
}

TEST_CASE("a bore that slants through rock has the pressure of a line source") {
  const Point along = 1 / std::sqrt(1.34) * Point{0.3, 0.5, 1};
  for (const Shape shape : {Shape::tetrahedron, Shape::brick}) {
    for (const double size : {20.0, 500.0}) {
      CAPTURE(shape);
      CAPTURE(size);
      const double half = 6 * size;
      const Mesh mesh = box_mesh(shape, {-half, -half, -half}, {half, half, half}, {12, 12, 12});
      const Point at = size * Point{0.13, 0.71, 0};
      const double length = 4 * size;
      const auto of_line = [&](const Point& x, double least) {
        const double s = dot(x - at, along);
        const double d = std::max(norm(cross(x - at, along)), least);
        return (std::asinh((length / 2 - s) / d) + std::asinh((length / 2 + s) / d)) /
               (2 * two_pi * length);
      };
      // Its mean over the wall bounds that of a wall of one pressure from above, within 1 %.
      double mean = 0;
      for (int k = 0; k < 1000; ++k)
        mean += of_line(at + ((k + 0.5) / 1000 - 0.5) * length * along, 1) / 1000;
      const Problem problem{
          .boundaries = {{.value = [&](const Point& x) { return of_line(x, 1e-9); }}},
          .wells = {{.value = 1.0,
                     .radius = 1,
                     .path = {at + length / 2 * along, at - length / 2 * along}}}};
      CHECK(bore_pressure(mesh, problem) == near(mean, 0.02));
    }
  }
}

TEST_CASE("a point in 3D rock has the pressure of a sphere") {
  for (const Shape shape : {Shape::tetrahedron, Shape::brick}) {
    for (const double size : {0.3, 1.0, 3.0, 20.0, 500.0}) {
      CAPTURE(shape);
      CAPTURE(size);
      const int cells = size < 1 ? 20 : 10;
      const double half = cells * size / 2;
      const Mesh mesh =
          box_mesh(shape, {-half, -half, -half}, {half, half, half}, {cells, cells, cells});
      const Point at = size * Point{0.13, 0.71, 0.4};
      const Problem problem{
          .boundaries = {{.value =
                              [&](const Point& x) { return 1 / (2 * two_pi * norm(x - at)); }}},
          .wells = {{.at = at, .value = 1.0, .radius = 1}}};
      CHECK(bore_pressure(mesh, problem) == near(1 / (2 * two_pi), 0.02));
    }
  }
}

TEST_CASE("a bore through a fracture at any angle has the pressure of its ellipse") {
  for (const Shape shape : {Shape::triangle, Shape::rectangle}) {
    for (const double size : cell_sizes) {
      for (const double dip : {0.0, 30.0, 60.0, 80.0}) {
        CAPTURE(shape);
        CAPTURE(size);
        CAPTURE(dip);
        const double major = 1 / std::cos(dip * two_pi / 360);
        const double exact = std::log(Grading::for_size(size).reach()) / two_pi;
        const auto [mesh, problem] =
            through_fracture(shape, size, places_in_cell[3], {dip}, [=](const Point& x) {
              // Seen from above, the fracture is anisotropic ground.
              return exact + drop_from_wall({x[0], x[1] / major, 0}, major * major);
            });
        CHECK(bore_pressure(mesh, problem) == near(exact, 0.015));
      }
    }
  }
}

TEST_CASE("the part that a law adds at a bore is right on any cells") {
  const std::vector<std::pair<Law, std::function<double(double)>>> laws{
      {Law::forchheimer(1.0), [](double u) { return u; }},
      {Law::forchheimer(1e4), [](double u) { return 1e4 * u; }},
      {Law::power(30.0, 2.5), [](double u) { return 30 * std::sqrt(u); }},
      {Law::power(0.3, 1.5), [](double u) { return 0.3 / std::sqrt(u); }},
      {Law::power(1e3, 4.0), [](double u) { return 1e3 * u * u; }},
      {Law::cross(10.0, 20.0, 1.3), [](double u) { return 10 / (1 + 20 * std::pow(u, 0.7)); }},
      {Law::carreau(10.0, 1e3, 1.5),
       [](double u) { return 10 * std::pow(1 + 1e3 * u * u, -0.25); }},
      {Law::custom([](double u) { return 5 * std::tanh(20 * u); }),
       [](double u) { return 5 * std::tanh(20 * u); }}};
  for (std::size_t l = 0; l < laws.size(); ++l) {
    for (const Shape shape : {Shape::triangle, Shape::rectangle}) {
      for (const double size : cell_sizes) {
        for (const Point& place : {places_in_cell[0], places_in_cell[3]}) {
          CAPTURE(l);
          CAPTURE(shape);
          CAPTURE(size);
          CAPTURE(place[0]);
          const auto& m = laws[l].second;
          const double added = added_by_law(m, Grading::for_size(size).reach());
          const auto linear = [](const Point& x) { return -std::log(norm(x)) / two_pi; };
          auto [mesh, darcy] = through_fracture(shape, size, place, {0}, linear);
          Problem problem = through_fracture(shape, size, place, {0}, [&](const Point& x) {
                              return linear(x) + added - added_by_law(m, norm(x));
                            }).second;
          problem.fractures[0].coefficients.law = laws[l].first;
          CHECK(bore_pressure(mesh, problem) - bore_pressure(mesh, darcy) == near(added, 0.05));
        }
      }
    }
  }
}

}  // namespace test
