/// What is kept for the report's pictures.

#include <map>
#include <numbers>

#include "mesh/shape.hpp"
#include "results/history.hpp"
#include "results/packing.hpp"
#include "store/record.hpp"
#include "support/checks.hpp"

namespace test {
namespace {

using fracflow::detail::Sketch;

std::map<int, double> sizes_by_region(const Mesh& mesh) {
  std::map<int, double> sizes;
  for (int cell = 0; cell < mesh.cell_count(); ++cell)
    sizes[mesh.regions[cell]] += mesh.measure(cell);
  return sizes;
}

/// Two that share their nodes: a square with a square hole, and an L.
Mesh notched_fractures(Shape shape) {
  Mesh grid = fracflow::box_mesh(shape, {0, 0, 0}, {8, 4, 0}, {160, 80, 1});
  std::vector<int> kept;
  for (int cell = 0; cell < grid.cell_count(); ++cell) {
    const auto [x, y, z] = grid.centroid(cell);
    if ((x > 1 && x < 3 && y > 1 && y < 3) || (x > 5 && y > 1)) continue;
    for (const int node : fracflow::detail::nodes_of(grid.cells, shape, cell)) kept.push_back(node);
    grid.regions.push_back(x < 4 ? 2 : 0);
  }
  grid.cells = kept;
  return grid;
}

TEST_CASE("a sketch keeps holes, notches, creases and a linear field, at map coordinates") {
  for (const Shape shape : {Shape::triangle, Shape::rectangle}) {
    Mesh grid = notched_fractures(shape);
    for (Point& x : grid.nodes) x = {5e5 + x[0], 7e6 + x[1], std::abs(x[1] - 2)};
    std::vector<double> eastings(grid.cell_count());
    for (int cell = 0; cell < grid.cell_count(); ++cell) eastings[cell] = grid.centroid(cell)[0];
    for (const int budget : {100'000, 3000, 200}) {
      const Sketch sketch(grid, {}, budget);
      const Mesh& mesh = sketch.mesh();
      CHECK(mesh.cell_count() <= budget);
      CHECK(mesh.cell_count() > std::min(budget / 2, 15'000));
      CHECK(mesh.regions.front() == 2);
      CHECK(sizes_by_region(mesh)[2] == near(12 * std::numbers::sqrt2, 1e-7));
      CHECK(sizes_by_region(mesh)[0] == near(7 * std::numbers::sqrt2, 1e-7));
      const std::vector<double> values = sketch.at_nodes(eastings);
      double worst = 0;
      for (std::size_t n = 0; n < values.size(); ++n)
        worst = std::max(worst, std::abs(values[n] - mesh.nodes[n][0]));
      // On an outline the cells, which are 0.05 wide, lie to one side.
      CHECK(worst < 0.034);
    }
  }
}

TEST_CASE("a sketch of too many traces keeps their corners, and those that matter most") {
  Mesh grid{Shape::segment};
  for (int trace = 0; trace < 50; ++trace) {
    for (int k = 0; k <= 20; ++k) {
      const int node = static_cast<int>(grid.nodes.size());
      grid.nodes.push_back({(trace + 1.0) * std::min(k, 7), (trace + 1.0) * std::max(k - 7, 0), 0});
      if (k == 0) continue;
      grid.cells.insert(grid.cells.end(), {node - 1, node});
      grid.regions.push_back(trace);
    }
  }
  const Sketch largest(grid, {}, 20);
  CHECK(largest.fractures_left_out() == 40);
  for (const auto& [trace, length] : sizes_by_region(largest.mesh())) {
    CHECK(trace >= 40);
    CHECK(length == near(20 * (trace + 1), 1e-12));
  }
  CHECK(Sketch(grid, std::array{7, 99, 3, 5}, 4).mesh().regions == std::vector{7, 7, 3, 3});
}

TEST_CASE("a checkpoint of a version that was never released is refused") {
  for (const std::uint32_t version : {2, 3, 4}) {
    const std::vector<std::byte> bytes = detail::RecordWriter("ffresume", version).seal();
    CHECK_THROWS_WITH(static_cast<void>(detail::parse_checkpoint(bytes)),
                      "has a format that no release of fracflow wrote");
  }
}

TEST_CASE("a shading says whether it is cut off, and keeps a missing value apart") {
  const detail::Shading cut = detail::logarithmic_shading_of({1e-9, 1e-3, NAN, 1});
  CHECK(cut.is_cut_off);
  CHECK(cut.levels == detail::packed(std::array{1, 501, 0, 1001}));
  CHECK_FALSE(detail::logarithmic_shading_of({1e-3, 1}).is_cut_off);
}

}  // namespace
}  // namespace test
