#include "discretisation/own_grid.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <map>

#include "linalg/vector.hpp"
#include "mesh/point.hpp"
#include "mesh/polygon.hpp"

namespace fracflow::detail {
namespace {

/// Overlaps below this share of a face are round-off.
constexpr double sliver = 1e-9;

void normalise(std::vector<Overlap>& overlaps) {
  double sum = 0;
  for (const Overlap& overlap : overlaps) sum += overlap.weight;
  for (Overlap& overlap : overlaps) overlap.weight /= sum;
}

/// Segments in a row: segment k of `faces` joins nodes k and k + 1.
struct Chain {
  std::vector<int> nodes;
  std::vector<int> faces;
  std::vector<double> arc{0};
};

/// Splits segments into chains where they end, branch, turn a corner or meet `is_break`.
std::vector<Chain> chains_of(std::span<const Point> points, const std::vector<int>& segments,
                             double straight_cosine, const std::function<bool(int)>& is_break) {
  std::map<int, std::vector<int>> touching;
  for (int k = 0; k < count_of(segments); ++k) touching[segments[k]].push_back(k);
  const auto breaks_at = [&](int node) {
    const std::vector<int>& ends = touching[node];
    if (ends.size() != 2 || is_break(node)) return true;
    const Point in = points[node] - points[segments[ends[0] ^ 1]];
    const Point out = points[segments[ends[1] ^ 1]] - points[node];
    return dot(in, out) < straight_cosine * norm(in) * norm(out);
  };
  std::vector<Chain> chains;
  std::vector<bool> used(segments.size() / 2);
  // The second pass opens smooth loops.
  for (const bool anywhere : {false, true}) {
    for (int start = 0; start < count_of(segments); ++start) {
      if (used[start / 2] || !(anywhere || breaks_at(segments[start]))) continue;
      Chain& chain = chains.emplace_back(Chain{{segments[start]}, {}});
      for (int from = start; !used[from / 2];) {
        const int node = segments[from ^ 1];
        used[from / 2] = true;
        chain.arc.push_back(chain.arc.back() + norm(points[node] - points[segments[from]]));
        chain.nodes.push_back(node);
        chain.faces.push_back(from / 2);
        if (!breaks_at(node)) from = touching[node][touching[node][0] == (from ^ 1) ? 1 : 0];
      }
    }
  }
  return chains;
}

void divide_chain(OwnGrid& grid, const Mesh& rock, const Chain& chain, int count) {
  const int first_cell = count_of(grid.cells) / 2;
  const double width = chain.arc.back() / count;
  int face = 0;
  for (int i = 0; i <= count; ++i) {
    while (face + 1 < count_of(chain.faces) && chain.arc[face + 1] < i * width) ++face;
    const Point& from = rock.nodes[chain.nodes[face]];
    const double along = (i * width - chain.arc[face]) / (chain.arc[face + 1] - chain.arc[face]);
    grid.nodes.push_back(from + along * (rock.nodes[chain.nodes[face + 1]] - from));
    grid.rock_nodes.push_back(i == 0 ? chain.nodes.front() : i == count ? chain.nodes.back() : -1);
    if (i == 0) continue;
    const int last = count_of(grid.nodes) - 1;
    grid.cells.insert(grid.cells.end(), {last - 1, last});
    for (const int node : {grid.rock_nodes[last], grid.rock_nodes[last - 1]}) {
      grid.in_rock.push_back({{node, -1, -1, -1}, node < 0 ? 0 : 1});
    }
  }
  for (int k = 0; k < count_of(chain.faces); ++k) {
    const double low = chain.arc[k];
    const double high = chain.arc[k + 1];
    std::vector<Overlap>& overlaps = grid.overlaps[chain.faces[k]];
    for (int i = static_cast<int>(low / width); i < count && i * width < high; ++i) {
      const double length = std::min(high, (i + 1) * width) - std::max(low, i * width);
      if (length > sliver * std::min(width, high - low))
        overlaps.push_back({first_cell + i, length});
    }
    normalise(overlaps);
  }
}

OwnGrid line_grid(const Mesh& rock, const Fracture& fracture, const std::vector<int>& faces,
                  const std::function<bool(int)>& is_shared) {
  constexpr double cosine_of_20_degrees = 0.94;
  const std::vector<Chain> chains = chains_of(rock.nodes, faces, cosine_of_20_degrees, is_shared);
  if (fracture.cells[0] < count_of(chains)) {
    throw InputError(
        fmt::format("{0} has cells = {1}, but its corners and junctions cut it into {2} pieces; "
                    "give at least {2}",
                    describe(fracture), fracture.cells[0], chains.size()),
        Place::of(fracture.origin));
  }
  // Each further cell goes to the chain whose cells are longest.
  std::vector<int> counts(chains.size(), 1);
  for (int left = fracture.cells[0] - count_of(chains); left > 0; --left) {
    int longest = 0;
    for (int k = 1; k < count_of(chains); ++k) {
      if (chains[k].arc.back() / counts[k] >
          (1 + sliver) * chains[longest].arc.back() / counts[longest]) {
        longest = k;
      }
    }
    ++counts[longest];
  }
  OwnGrid grid;
  grid.overlaps.resize(faces.size() / 2);
  for (int k = 0; k < count_of(chains); ++k) divide_chain(grid, rock, chains[k], counts[k]);
  return grid;
}

struct Parallelogram {
  Point corner;
  std::array<Point, 2> sides;
  /// The rock's edges around it, two nodes each.
  std::vector<int> rim;

  /// The coordinates in which it is the unit square.
  [[nodiscard]] Point local(const Point& x) const {
    const Point normal = cross(sides[0], sides[1]);
    return 1 / dot(normal, normal) *
           Point{dot(cross(x - corner, sides[1]), normal), dot(cross(sides[0], x - corner), normal),
                 0};
  }
};

Parallelogram outline_of(const Mesh& rock, const Fracture& fracture,
                         const std::vector<int>& faces) {
  const Shape shape = info(rock.shape).face;
  const FaceTable table(shape, faces, count_of(rock.nodes));
  const std::vector<int> rings = table.rings();
  Parallelogram outline{};
  for (int h = 0; h < count_of(rings); ++h) {
    const FaceNodes edge = table.nodes_of_face(h);
    if (rings[h] == h) outline.rim.insert(outline.rim.end(), {edge.nodes[0], edge.nodes[1]});
  }
  const std::vector<Chain> sides =
      chains_of(rock.nodes, outline.rim, 1 - 1e-8, [](int) { return false; });
  int found = 0;
  for (const Chain& side : sides) {
    const int corner = sides[0].nodes[0];
    if (found == 2 || (side.nodes.front() != corner && side.nodes.back() != corner)) continue;
    outline.corner = rock.nodes[corner];
    outline.sides[found++] =
        rock.nodes[side.nodes.front() + side.nodes.back() - corner] - outline.corner;
  }
  double area = 0;
  for (int k = 0; k < count_of(faces) / info(shape).nodes; ++k) {
    area += measure_of(rock.nodes, nodes_of(faces, shape, k), shape);
  }
  const auto is_corner = [&](const Chain& side) {
    const Point x = outline.local(rock.nodes[side.nodes[0]]);
    return std::abs(x[0] * (1 - x[0])) + std::abs(x[1] * (1 - x[1])) < 1e-6;
  };
  if (sides.size() != 4 || found != 2 || !std::ranges::all_of(sides, is_corner) ||
      std::abs(norm(cross(outline.sides[0], outline.sides[1])) - area) > 1e-6 * area) {
    throw InputError(
        fmt::format("{} has cells of its own, but is not a parallelogram; leave cells out to use "
                    "the rock's faces",
                    describe(fracture)),
        Place::of(fracture.origin));
  }
  const auto alignment = [&](const Point& side) {
    return std::abs(dot(side, fracture.first_axis)) / norm(side);
  };
  if (alignment(outline.sides[1]) > alignment(outline.sides[0])) {
    std::swap(outline.sides[0], outline.sides[1]);
  }
  return outline;
}

FaceNodes rim_edge_at(const Mesh& rock, const Parallelogram& outline, const Point& x) {
  FaceNodes nearest;
  double least = Box::far;
  for (std::size_t k = 0; k < outline.rim.size(); k += 2) {
    const double distance =
        distance_to_segment(x, rock.nodes[outline.rim[k]], rock.nodes[outline.rim[k + 1]]);
    if (distance >= least) continue;
    least = distance;
    nearest = {{outline.rim[k], outline.rim[k + 1], -1, -1}, 2};
  }
  return nearest;
}

OwnGrid plane_grid(const Mesh& rock, const Fracture& fracture, const std::vector<int>& faces,
                   const std::function<bool(int)>& is_shared) {
  if (std::ranges::any_of(faces, is_shared)) {
    throw InputError(
        fmt::format("{} has cells of its own, but meets another fracture; leave cells out to use "
                    "the rock's faces",
                    describe(fracture)),
        Place::of(fracture.origin));
  }
  const Parallelogram outline = outline_of(rock, fracture, faces);
  const Shape shape = info(rock.shape).face;
  const std::array<int, 2> counts = fracture.cells;
  const Mesh square = box_mesh(shape, {0, 0, 0}, {1, 1, 0}, {counts[0], counts[1], 1});
  const auto in_space = [&](const Point& x) {
    return outline.corner + x[0] * outline.sides[0] + x[1] * outline.sides[1];
  };

  OwnGrid grid;
  for (const Point& x : square.nodes) grid.nodes.push_back(in_space(x));
  grid.rock_nodes.assign(grid.nodes.size(), -1);
  grid.cells = square.cells;
  for (int h = 0; h < square.cell_count() * info(shape).faces; ++h) {
    const Point middle = centroid_of(square.nodes, nodes_of_half_face(square, h));
    const bool on_rim = middle[0] * middle[1] * (1 - middle[0]) * (1 - middle[1]) == 0;
    grid.in_rock.push_back(on_rim ? rim_edge_at(rock, outline, in_space(middle)) : FaceNodes());
  }

  const int per_box = square.cell_count() / (counts[0] * counts[1]);
  for (int k = 0; k < count_of(faces) / info(shape).nodes; ++k) {
    Polygon face;
    for (const int node : nodes_of(faces, shape, k))
      face.push_back(outline.local(rock.nodes[node]));
    const Box box = bounding_box(face);
    const auto index = [&](const Point& x, int a) {
      return std::clamp(static_cast<int>(x[a] * counts[a]), 0, counts[a] - 1);
    };
    std::vector<Overlap>& overlaps = grid.overlaps.emplace_back();
    for (int j = index(box.low, 1); j <= index(box.high, 1); ++j) {
      const int end = (j * counts[0] + index(box.high, 0) + 1) * per_box;
      for (int cell = (j * counts[0] + index(box.low, 0)) * per_box; cell < end; ++cell) {
        Polygon window;
        for (const int node : nodes_of(square.cells, shape, cell))
          window.push_back(square.nodes[node]);
        const double area = area_of(clip_to_convex(face, window));
        if (area > sliver * std::min(area_of(face), area_of(window)))
          overlaps.push_back({cell, area});
      }
    }
    normalise(overlaps);
  }
  return grid;
}

}  // namespace

OwnGrid make_own_grid(const Mesh& rock, const Fracture& fracture, const std::vector<int>& faces,
                      const std::function<bool(int node)>& is_shared) {
  constexpr double most_cells = 1e7;
  const int across = rock.dimension() == 2 ? 1 : fracture.cells[1];
  if (fracture.cells[0] < 1 || across < 1 || 1.0 * fracture.cells[0] * across > most_cells) {
    throw InputError(fmt::format("{} has {} by {} cells of its own; give from 1 to {:.0f} in all",
                                 describe(fracture), fracture.cells[0], across, most_cells),
                     Place::of(fracture.origin));
  }
  return rock.dimension() == 2 ? line_grid(rock, fracture, faces, is_shared)
                               : plane_grid(rock, fracture, faces, is_shared);
}

}  // namespace fracflow::detail
