#include "discretisation/wells/trial_patch.hpp"

#include <fracflow/error.hpp>
#include <numeric>
#include <unordered_map>

#include "linalg/sparse_cholesky.hpp"
#include "mesh/face_table.hpp"
#include "partition/bisector.hpp"

namespace fracflow::detail {
namespace {

constexpr int most_patch_cells = 60'000;

/// The nearest cells, up to several times the width of the widest. That takes in the whole of a
/// steeply graded zone, each ring of which adds to the error. A gentle one errs little, and a link
/// that made up for all of it would be wrong until the pressure had crossed it.
std::vector<int> cells_around(const Ground& ground, const ConductingCells& conducting,
                              const Screen& screen, double ring) {
  const std::vector<PathLeg> axis = screen.axis(true);
  const auto& [x, y, z] = screen.chart.rows;
  const double stretch = std::max({norm(x), norm(y), norm(z)});
  std::vector<std::pair<double, int>> gaps;
  for (int cell = 0; cell < ground.mesh.cell_count(); ++cell) {
    if (screen.fracture < 0
            ? !conducting.has(cell)
            : ground.mesh.regions[cell] != screen.fracture || !is_in_plane(screen, ground, cell))
      continue;
    const auto& [centre, radius] = ground.balls[cell];
    gaps.emplace_back(distance_to_legs(screen.chart(centre), axis) - stretch * radius, cell);
  }
  const double least_reach = 2 * screen.longest_radius();
  const auto needed =
      std::ranges::count_if(gaps, [&](const auto& gap) { return gap.first < least_reach; });
  const auto most = std::min(std::ssize(gaps), std::max<std::ptrdiff_t>(needed, most_patch_cells));
  std::nth_element(gaps.begin(), gaps.begin() + most - 1, gaps.end());
  gaps.resize(most);
  std::ranges::sort(gaps);

  const double near_radii = ground.mesh.dimension() == 3 ? 6 : 16;
  const double far_radii = ground.mesh.dimension() == 3 ? 1.5 : 8;
  double reach = 4 * ring;
  std::vector<int> cells;
  for (const auto& [gap, cell] : gaps) {
    if (gap > reach) break;
    const double radii = gap < least_reach ? near_radii : far_radii;
    reach = std::max(reach, radii * stretch * ground.balls[cell].radius);
    cells.push_back(cell);
  }
  return cells;
}

/// W·1, and its sum.
std::pair<CellVector, double> row_sums(const CellMatrix& conductance, int sides) {
  CellVector sums{};
  for (int i = 0; i < sides; ++i)
    sums[i] = std::accumulate(conductance[i].begin(), conductance[i].begin() + sides, 0.0);
  return {sums, std::accumulate(sums.begin(), sums.end(), 0.0)};
}

}  // namespace

TrialPatch::TrialPatch(const Ground& ground, const ConductingCells& conducting,
                       const Screen& screen, double ring)
    : sides_(info(ground.mesh.shape).faces) {
  copy_cells(ground.mesh, cells_around(ground, conducting, screen, ring), screen.chart);
  number_faces(screen.axis(false));
  factorise();
}

CellGeometry TrialPatch::geometry(int cell) const {
  return cell_geometry(mesh_.nodes, nodes_of(mesh_.cells, mesh_.shape, cell), mesh_.shape);
}

void TrialPatch::copy_cells(const Mesh& ground, std::span<const int> cells, const Chart& chart) {
  mesh_.shape = ground.shape;
  mesh_.regions.assign(cells.begin(), cells.end());
  std::unordered_map<int, int> copies;
  for (const int cell : cells) {
    for (const int node : nodes_of(ground.cells, ground.shape, cell)) {
      const auto [copy, is_new] = copies.try_emplace(node, count_of(mesh_.nodes));
      if (is_new) mesh_.nodes.push_back(chart(ground.nodes[node]));
      mesh_.cells.push_back(copy->second);
    }
  }
}

/// In nested-dissection order.
void TrialPatch::number_faces(std::span<const PathLeg> axis) {
  const FaceTable table(mesh_.shape, mesh_.cells, count_of(mesh_.nodes));
  std::vector<int> twins = table.rings();
  const Box box = bounding_box(mesh_.nodes);
  std::vector<Vertex> vertices;
  for (int cell = 0; cell < mesh_.cell_count(); ++cell) {
    const Point x = 1 / box.diameter() * (mesh_.centroid(cell) - box.low);
    vertices.push_back(
        {{static_cast<float>(x[0]), static_cast<float>(x[1]), static_cast<float>(x[2])}, cell});
  }
  const auto twin_of = [&](int h) { return twins[twins[h]] == h ? twins[h] : h; };
  std::vector<Link> links;
  for (int h = 0; h < count_of(twins); ++h) {
    if (twin_of(h) >= h) links.push_back({h / sides_, twin_of(h) / sides_, h});
    if (twin_of(h) != h) continue;
    const FaceNodes nodes = table.nodes_of_face(h);
    const Point centre = centroid_of(mesh_.nodes, nodes);
    RimFace& face = rim_.emplace_back(RimFace{h, centre, distance_to_legs(centre, axis), {}});
    for (int k = 0; k < nodes.count; ++k) face.corners.push_back(mesh_.nodes[nodes.nodes[k]]);
    reach_ = std::max(reach_, face.distance);
  }
  Bisector(std::max(mesh_.dimension(), 2)).dissect({vertices, links});
  faces_.resize(twins.size());
  for (const Link& link : links)
    faces_[link.half_face] = faces_[twin_of(link.half_face)] = unknowns_++;
}

void TrialPatch::factorise() {
  std::vector<std::vector<std::pair<int, double>>> columns(unknowns_);
  for (int face = 0; face < unknowns_; ++face) columns[face] = {{face, 0}};
  for (int cell = 0; cell < mesh_.cell_count(); ++cell) {
    CellMatrix& conductance =
        conductances_.emplace_back(mass_matrix(geometry(cell), mesh_.shape, 1.0));
    invert(conductance, sides_);
    const auto [sums, total] = row_sums(conductance, sides_);
    const int* faces = &faces_[cell * sides_];
    for (int i = 0; i < sides_; ++i) {
      for (int j = 0; j < sides_; ++j) {
        const double value = conductance[i][j] - sums[i] * sums[j] / total;
        if (i == j) columns[faces[j]][0].second += value;
        if (faces[i] > faces[j]) columns[faces[j]].emplace_back(faces[i], value);
      }
    }
  }
  for (RimFace& face : rim_) {
    double& diagonal = columns[faces_[face.half_face]][0].second;
    face.hold = diagonal * (is_far(face) ? 1e8 : 1e-8);
    diagonal += face.hold;
  }
  SparseLower matrix{{0}, {}, {}};
  for (auto& column : columns) {
    std::ranges::sort(column);
    for (const auto& [row, value] : column) {
      matrix.rows.push_back(row);
      matrix.values.push_back(value);
    }
    matrix.starts.push_back(count_of(matrix.rows));
  }
  SparseCholesky cholesky(std::move(matrix), unknowns_);
  if (!cholesky.factorise())
    throw InputError("the cells around it are too flat to solve on; mend slivers in the mesh");
  factor_ = cholesky.leading_factor();
}

TrialPatch::Flow TrialPatch::solve(std::span<const Stave> staves, const Vector& supply) const {
  Vector traces(unknowns_);
  for (const RimFace& face : rim_) {
    double& load = traces[faces_[face.half_face]];
    load = face.hold * pressure_of(staves, mesh_.dimension(), face.centre);
    if (!is_far(face))
      load -= outflow_of(staves, face.corners, mesh_.centroid(face.half_face / sides_));
  }
  for (int cell = 0; cell < mesh_.cell_count(); ++cell) {
    const auto [sums, total] = row_sums(conductances_[cell], sides_);
    for (int j = 0; j < sides_; ++j)
      traces[faces_[cell * sides_ + j]] += sums[j] / total * supply[cell];
  }
  factor_.forward(traces.data());
  factor_.backward(traces.data());

  Flow flow{supply, std::vector<CellVector>(supply.size())};
  for (int cell = 0; cell < mesh_.cell_count(); ++cell) {
    const auto [sums, total] = row_sums(conductances_[cell], sides_);
    const auto trace = [&](int j) { return traces[faces_[cell * sides_ + j]]; };
    double& p = flow.pressure[cell];
    for (int j = 0; j < sides_; ++j) p += sums[j] * trace(j);
    p /= total;
    for (int i = 0; i < sides_; ++i) {
      for (int j = 0; j < sides_; ++j)
        flow.outflow[cell][i] += conductances_[cell][i][j] * (p - trace(j));
    }
  }
  return flow;
}

}  // namespace fracflow::detail
