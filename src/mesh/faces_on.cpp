#include <fmt/format.h>

#include <algorithm>
#include <fracflow/error.hpp>
#include <fracflow/mesh.hpp>
#include <utility>

#include "mesh/polygon.hpp"
#include "mesh/shape.hpp"

namespace fracflow {
namespace detail {
namespace {

/// A polyline in 2D, a flat polygon in 3D.
class Outline {
 public:
  Outline(const std::vector<Point>& corners, int dimension, double tolerance)
      : corners_(corners), closed_(dimension == 3), tolerance_(tolerance) {
    for (std::size_t k = 0; k < edge_count(); ++k) {
      measure_ += norm(to(k) - from(k));
    }
    if (closed_) measure_ = norm(normal_);
    if (closed_ && measure_ > 0) normal_ = (1 / measure_) * normal_;
  }

  [[nodiscard]] double measure() const { return measure_; }

  [[nodiscard]] bool holds(const Point& x) const {
    if (closed_ && std::abs(dot(x - from(0), normal_)) > tolerance_) return false;
    for (std::size_t k = 0; k < edge_count(); ++k) {
      if (distance_to_segment(x, from(k), to(k)) <= tolerance_) return true;
    }
    return closed_ && encloses(corners_, normal_, x);
  }

 private:
  [[nodiscard]] std::size_t edge_count() const { return corners_.size() - (closed_ ? 0 : 1); }
  [[nodiscard]] const Point& from(std::size_t edge) const { return corners_[edge]; }
  [[nodiscard]] const Point& to(std::size_t edge) const {
    return corners_[(edge + 1) % corners_.size()];
  }

  const std::vector<Point>& corners_;
  bool closed_;
  double tolerance_;
  Point normal_ = area_vector(corners_);
  double measure_ = 0;
};

std::vector<FaceNodes> faces_within(const Mesh& mesh, const Outline& outline) {
  std::vector<char> held(mesh.nodes.size());
  std::ranges::transform(mesh.nodes, held.begin(),
                         [&](const Point& x) { return outline.holds(x); });
  const auto is_held = [&](int node) { return held.at(node) != 0; };

  const ShapeInfo& shape = info(mesh.shape);
  std::vector<std::pair<std::array<int, 4>, FaceNodes>> found;
  for (int cell = 0, count = mesh.cell_count(); cell < count; ++cell) {
    const std::span<const int> nodes = nodes_of(mesh.cells, mesh.shape, cell);
    if (std::ranges::count_if(nodes, is_held) < shape.face_nodes) continue;
    for (int j = 0; j < shape.faces; ++j) {
      const FaceNodes face = face_of(nodes, mesh.shape, j);
      if (!std::ranges::all_of(std::span<const int>(face), is_held)) continue;
      if (!outline.holds(centroid_of(mesh.nodes, face))) continue;
      found.emplace_back(face.nodes, face);
      std::ranges::sort(found.back().first);
    }
  }
  std::ranges::stable_sort(found, [](const auto& a, const auto& b) { return a.first < b.first; });
  std::vector<FaceNodes> faces;
  for (std::size_t k = 0; k < found.size(); ++k) {
    if (k == 0 || found[k].first != found[k - 1].first) faces.push_back(found[k].second);
  }
  return faces;
}

}  // namespace
}  // namespace detail

std::vector<int> faces_on(const Mesh& mesh, const std::vector<Point>& corners) {
  const int dimension = mesh.dimension();
  if (std::ssize(corners) < dimension) {
    throw InputError(fmt::format("a fracture in {0}D needs at least {0} points, and this has {1}",
                                 dimension, corners.size()));
  }
  const detail::Outline outline(corners, dimension,
                                100 * detail::bounding_box(mesh.nodes).tolerance());
  const char* const quantity = dimension == 2 ? "length" : "area";
  if (!(outline.measure() > 0)) {
    throw InputError(fmt::format("the fracture at {} has no {}; give distinct points, in order",
                                 detail::to_text(corners[0], dimension), quantity));
  }

  std::vector<int> result;
  double covered = 0;
  for (const detail::FaceNodes& face : detail::faces_within(mesh, outline)) {
    covered += detail::measure_of(mesh.nodes, face, face_shape(mesh.shape));
    result.insert(result.end(), face.nodes.begin(), face.nodes.begin() + face.count);
  }
  if (std::abs(covered - outline.measure()) > 1e-5 * outline.measure()) {
    throw InputError(fmt::format(
        "faces of the mesh cover {:.4g} % of the {} of the fracture that starts at {}; put its "
        "points on grid lines inside the domain, or use a mesh that follows it",
        100 * covered / outline.measure(), quantity, detail::to_text(corners[0], dimension)));
  }
  return result;
}

}  // namespace fracflow
