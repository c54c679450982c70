#include "results/fracture_table.hpp"

#include <fmt/format.h>

#include <numbers>

#include "formats/escape.hpp"
#include "results/transport_results.hpp"
#include "stepping/fields.hpp"
#include "store/file.hpp"

namespace fracflow::detail {
namespace {

/// The mean direction of normals, whichever way each points: the main axis of Σ size n nᵀ.
class MeanNormal {
 public:
  void add(const Point& normal, double size) {
    for (int a = 0; a < 3; ++a)
      rows_[a] = rows_[a] + size * normal[a] / dot(normal, normal) * normal;
  }

  [[nodiscard]] Point direction() const {
    // Squaring again and again leaves only the main axis in the rows.
    std::array<Point, 3> m = rows_;
    for (int k = 0; k < 12; ++k) {
      const double trace = m[0][0] + m[1][1] + m[2][2];
      const std::array<Point, 3> old{1 / trace * m[0], 1 / trace * m[1], 1 / trace * m[2]};
      for (int a = 0; a < 3; ++a)
        m[a] = {dot(old[a], old[0]), dot(old[a], old[1]), dot(old[a], old[2])};
    }
    const Point longest = std::ranges::max(m, {}, [](const Point& row) { return dot(row, row); });
    return 1 / norm(longest) * longest;
  }

 private:
  std::array<Point, 3> rows_{};
};

Point normal_of(const Mesh& mesh, const FaceNodes& face) {
  const auto edge = [&](int k) { return mesh.nodes[face.nodes[k]] - mesh.nodes[face.nodes[0]]; };
  return cross(edge(1), face.count == 2 ? Point{0, 0, 1} : edge(2));
}

/// Dip and dip direction in degrees. An upright plane dips towards 0 to 180, and a level one to 0.
std::pair<double, double> attitude_of(Point normal) {
  // Round-off must not choose the way that an upright plane faces.
  for (double& component : normal) component = std::abs(component) < 1e-7 ? 0 : component;
  if (std::array{normal[2], normal[0], normal[1]} < Point{}) normal = Point{} - normal;
  constexpr double degrees = 180 / std::numbers::pi;
  const double direction = degrees * std::atan2(normal[0], normal[1]);
  return {degrees * std::atan2(std::hypot(normal[0], normal[1]), normal[2]),
          direction < 0 ? direction + 360 : direction};
}

std::string description_of(const CaseInput& input, const Domain& domain, int f) {
  const Fracture& fracture = input.problem.fractures[f];
  const std::optional<Field>& aperture = fracture.coefficients.aperture;
  const Mesh& mesh = *domain.mesh;
  double size = 0;
  double volume = 0;
  MeanNormal normal;
  for (int k = 0; k < domain.face_count(f); ++k) {
    const FaceNodes& face = domain.faces.on_fractures[domain.faces.first_of[f] + k].nodes;
    const double measure = measure_of(mesh.nodes, face, face_shape(mesh.shape));
    size += measure;
    if (aperture) volume += measure * (*aperture)({centroid_of(mesh.nodes, face), 0, k});
    normal.add(normal_of(mesh, face), measure);
  }
  const auto [dip, direction] = attitude_of(input.frame.vector_to_user(normal.direction()));
  return fmt::format("{},{:.12g},{:.9g},{:.9g},{:.12g}", csv_field(fracture.name), size, dip,
                     direction, aperture ? volume / size : NAN);
}

}  // namespace

FractureTable::FractureTable(const CaseInput& input, const Solution& any) {
  for (int f = 0; f < count_of(input.problem.fractures); ++f)
    descriptions_.push_back(description_of(input, Fields::of(any).domain(), f));
  for (const Carried& carried : carried_in(input.problem))
    header_ += fmt::format(",{}", carried.value_name);
}

void FractureTable::write(const std::filesystem::path& path,
                          const std::vector<FractureReadings>& outputs) const {
  // The whole table may be far larger than its numbers, so it goes out in pieces.
  constexpr std::size_t piece = 1 << 16;
  AtomicFile file(path);
  file.write(header_ + '\n');
  fmt::memory_buffer rows;
  for (const FractureReadings& output : outputs) {
    const std::string time = fmt::to_string(output.time);
    for (std::size_t f = 0; f < descriptions_.size(); ++f) {
      fmt::format_to(fmt::appender(rows), "{},{},{},{}", time, descriptions_[f],
                     output.pressure.at(f), output.flow.at(f));
      for (const std::vector<double>& means : output.carried)
        fmt::format_to(fmt::appender(rows), ",{}", means.at(f));
      rows.push_back('\n');
      if (rows.size() < piece) continue;
      file.write(std::string_view(rows.data(), rows.size()));
      rows.clear();
    }
  }
  file.write(std::string_view(rows.data(), rows.size()));
  file.commit();
}

}  // namespace fracflow::detail
