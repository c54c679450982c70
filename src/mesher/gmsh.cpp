#include "mesher/gmsh.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <system_error>

#include "formats/labelled_mesh.hpp"
#include "formats/process.hpp"
#include "formats/words.hpp"
#include "linalg/vector.hpp"
#include "mesh/shape.hpp"
#include "mesher/checks.hpp"
#include "store/file.hpp"

namespace fracflow::detail {
namespace {

/// Leaves domain.msh in the folder.
void run_gmsh(const TemporaryFolder& folder, const Geometry& geometry, double most_seconds) {
  const std::string program = chosen_program("FRACFLOW_GMSH", "gmsh");
  std::optional<int> ended;
  try {
    // With a home of its own, Gmsh does not read the user's options.
    ended = wait_for_program(
        start_program({program, "domain.geo", geometry.dimension == 2 ? "-2" : "-3", "-v", "2",
                       "-o", "domain.msh"},
                      folder.path(), "gmsh.log", {"GMSH_HOME=" + folder.path().string()}),
        most_seconds, geometry.stop);
  } catch (const std::system_error& fault) {
    throw GmshUnavailable(fmt::format(
        "Gmsh is missing ({}); install it (apt install gmsh), or set FRACFLOW_GMSH to its path",
        fault.what()));
  }
  geometry.check_stop();
  if (!ended) {
    throw GmshUnavailable(fmt::format(
        "Gmsh was not done after {:.3g} s; FRACFLOW_GMSH_SECONDS sets that limit", most_seconds));
  }
  const int status = *ended;
  if (status == 0 && std::filesystem::exists(folder / "domain.msh")) return;
  const std::string log = read_file(folder / "gmsh.log");
  const Ending ending = ending_of(status, log);
  if (ending == Ending::not_started) {
    throw GmshUnavailable(fmt::format(
        "Gmsh could not start ({}: {}); install it again, or set FRACFLOW_GMSH to one that works",
        status_text(status), split(trimmed(log), '\n')[0]));
  }
  if (ending == Ending::out_of_memory) {
    throw GmshOutOfMemory(fmt::format(
        "Gmsh ended with {}, most likely for want of memory; give it more, or raise mesh.size",
        status_text(status)));
  }
  if (ending == Ending::stopped) {
    throw GmshUnavailable(fmt::format("Gmsh was stopped from outside ({}); check the job's limits",
                                      status_text(status)));
  }
  const std::size_t error =
      log.find_first_not_of(" :", std::min(log.find("Error"), log.size()) + 5);
  throw InputError(error == std::string::npos
                       ? "it ended with " + status_text(status)
                       : std::string(split(std::string_view(log).substr(error), '\n')[0]));
}

LabelledMesh read_result(const TemporaryFolder& folder) {
  try {
    Notes ignored;
    return label_mesh(parse_msh(read_file(folder / "domain.msh"), "", ignored), "");
  } catch (const InputError& fault) {
    if (fault.kind() == InputError::Kind::too_large) throw;
    // The file's numbers and coordinates would mean nothing to the user.
    throw InputError("its mesh has flat or overlapping cells, or is damaged");
  }
}

/// Tells Gmsh's fragments apart by where they lie, since their numbers say nothing of their origin.
class FaceSorter {
 public:
  FaceSorter(const Geometry& geometry, CoveredMesh& result)
      : geometry_(geometry), result_(result), covered_(geometry.features.size()) {
    for (const Feature& feature : geometry.features) {
      Box& box = boxes_.emplace_back();
      for (const Polygon& piece : feature.pieces)
        std::ranges::for_each(piece, [&](const Point& x) { box.include(x); });
    }
  }

  void add(const MshFile::Block& block) {
    if (std::ranges::count(block.nodes, -1) > 0) return;
    const std::vector<Point>& points = result_.mesh.nodes;
    double measure = 0;
    Polygon samples;
    const int count = count_of(block.tags);
    for (int k = 0; k < count; ++k) {
      const std::span<const int> nodes = nodes_of(block.nodes, block.shape, k);
      measure += measure_of(points, nodes, block.shape);
      if (k % (1 + count / 4) != 0) continue;
      samples.push_back(centroid_of(points, nodes));
      for (const int node : nodes) samples.push_back(points[node]);
    }
    std::vector<int> features;
    for (int f = 0; f < count_of(covered_); ++f) {
      if (geometry_.features[f].label.empty() || !holds(f, samples)) continue;
      covered_[f] += measure;
      features.push_back(f);
    }
    if (!features.empty()) result_.blocks.push_back({features, block.nodes});
  }

  /// Throws InputError if the mesh lacks a part of a fracture.
  void check_covered() const {
    for (int f = 0; f < count_of(covered_); ++f) {
      const Feature& feature = geometry_.features[f];
      const double extent = extent_of(feature, geometry_.dimension);
      if (feature.label.empty() ||
          covered_[f] >=
              (feature.pieces.size() > 1 && geometry_.dimension == 3 ? 0.5 : 0.999) * extent)
        continue;
      throw InputError(fmt::format("its mesh has only {:.3g} % of {}", 100 * covered_[f] / extent,
                                   feature.label));
    }
  }

 private:
  [[nodiscard]] bool holds(int feature, const Polygon& samples) const {
    constexpr double tolerance = 1e-6;
    return std::ranges::all_of(samples, [&](const Point& x) {
      return boxes_[feature].holds(x, tolerance) &&
             std::ranges::any_of(geometry_.features[feature].pieces, [&](const Polygon& piece) {
               return distance_to_piece(x, piece, geometry_.dimension) <= tolerance;
             });
    });
  }

  const Geometry& geometry_;
  CoveredMesh& result_;
  std::vector<Box> boxes_;
  Vector covered_;
};

}  // namespace

std::array<GmshAlgorithms, 2> gmsh_algorithms(bool with_hxt) {
  using Algorithms = GmshAlgorithms;
  // HXT takes its nodes in the order of their addresses, and must not give a new mesh in each run.
  const bool hxt_first = with_hxt && FixedAddresses().granted();
  return {{{Algorithms::frontal, hxt_first ? Algorithms::hxt : Algorithms::delaunay},
           {Algorithms::mesh_adapt, hxt_first ? Algorithms::delaunay : Algorithms::hxt}}};
}

CoveredMesh gmsh_mesh(const Geometry& geometry, const SizeGrid& sizes, GmshAlgorithms algorithms,
                      double most_seconds) {
  check_room_for_gmsh(geometry, sizes.estimated_cells());
  const TemporaryFolder folder;
  write_file(folder / size_file, sizes.gmsh_bytes());
  write_file(folder / "domain.geo", geo_script(geometry, algorithms));
  const FixedAddresses repeatable;
  run_gmsh(folder, geometry, most_seconds);
  LabelledMesh meshed = read_result(folder);
  check_filled(geometry, meshed.mesh, 1e-6);
  CoveredMesh result{std::move(meshed.mesh), {}};
  FaceSorter sorter(geometry, result);
  for (const MshFile::Block& block : meshed.face_blocks) sorter.add(block);
  sorter.check_covered();
  return result;
}

}  // namespace fracflow::detail
