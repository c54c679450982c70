#pragma once

/// Coordinate bisection that counts the faces it cuts. It makes the subdomains and, carried on
/// inside them, the nested-dissection order of their faces.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace fracflow::detail {

struct Vertex {
  std::array<float, 3> x;
  int cell;
};

/// A face between the vertices at positions a and b of its patch. An outer face has a = b.
struct Link {
  int a;
  int b;
  int half_face;
};

/// Some cells and the faces among them.
struct Patch {
  std::span<Vertex> vertices;
  std::span<Link> links;
};

struct Halves {
  Patch left;
  Patch right;
};

/// The number of vertices wanted on the left, and the least and the most that will do.
struct Share {
  int wanted;
  int least;
  int most;
};

/// Holds scratch space, so each thread needs its own.
class Bisector {
 public:
  explicit Bisector(int dimension) : dimension_(dimension) {}

  /// Reorders the vertices as left, right, and the links as left, right, cut.
  Halves split(Patch patch, Share share);
  /// Splits again and again, which leaves the links in nested-dissection order.
  void dissect(Patch patch);

 private:
  using Direction = std::array<float, 3>;
  struct Plane {
    double cost = 1e300;
    int last_bin = -1;
  };

  Plane best_plane(Patch patch, Share share, const Direction& direction);
  bool choose_plane(Patch patch, Share share);
  void choose_median(Patch patch, int wanted);
  void smooth(Patch patch, Share share);
  Halves rearrange(Patch patch);

  int dimension_;
  std::vector<float> heights_;
  std::vector<std::uint16_t> bins_;
  std::vector<int> vertices_in_bin_;
  std::vector<int> cut_change_at_bin_;
  /// 0 for left, 1 for right.
  std::vector<std::uint8_t> sides_;
  std::vector<int> numbers_;
  std::vector<Vertex> spare_vertices_;
  std::vector<Link> spare_links_;
  std::vector<Link> cut_links_;
};

}  // namespace fracflow::detail
