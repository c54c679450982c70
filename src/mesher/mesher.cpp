#include "mesher/mesher.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <fracflow/error.hpp>
#include <map>
#include <system_error>

#include "formats/labelled_mesh.hpp"
#include "formats/process.hpp"
#include "formats/words.hpp"
#include "linalg/vector.hpp"
#include "mesh/shape.hpp"
#include "mesher/geo_script.hpp"
#include "mesher/size_grid.hpp"
#include "stepping/memory.hpp"
#include "store/file.hpp"

namespace fracflow::io {
namespace {

using namespace detail;

/// OpenCASCADE's tolerances are absolute, so it gets a domain of about unit size at the origin.
Geometry in_unit_frame(Geometry geometry, double factor) {
  const Point origin = geometry.box.low;
  const auto move = [&](std::vector<Point>& points) {
    for (Point& x : points) x = factor * (x - origin);
  };
  move(geometry.outline);
  move(geometry.wells);
  for (Feature& feature : geometry.features) std::ranges::for_each(feature.pieces, move);
  geometry.box = {{}, factor * (geometry.box.high - origin)};
  for (double* length :
       {&geometry.size, &geometry.size_at_fractures, &geometry.size_at_wells, &geometry.snap})
    *length *= factor;
  return geometry;
}

LabelledMesh run_gmsh(const Geometry& geometry, const TemporaryFolder& folder, bool fallback) {
  write_file(folder / "domain.geo", geo_script(geometry, fallback));
  const char* chosen = std::getenv("FRACFLOW_GMSH");
  std::string program = chosen != nullptr ? chosen : "gmsh";
  if (program.find('/') != std::string::npos) program = std::filesystem::absolute(program).string();
  int status = 0;
  try {
    // With a home of its own, Gmsh does not read the user's options.
    status = wait_for_program(
        start_program({program, "domain.geo", geometry.dimension == 2 ? "-2" : "-3", "-v", "2",
                       "-o", "domain.msh"},
                      folder.path(), "gmsh.log", {"GMSH_HOME=" + folder.path().string()}));
  } catch (const std::system_error& fault) {
    throw std::runtime_error(
        fmt::format("meshing needs Gmsh: {}. Install it (apt install gmsh), set FRACFLOW_GMSH to "
                    "its path, or give mesh.cells or mesh.file in place of mesh.size",
                    fault.what()));
  }
  if (status != 0 || !std::filesystem::exists(folder / "domain.msh")) {
    const std::string log = read_file(folder / "gmsh.log");
    const std::size_t error =
        log.find_first_not_of(" :", std::min(log.find("Error"), log.size()) + 5);
    throw InputError(error == std::string::npos
                         ? fmt::format("it ended with status {}", status)
                         : std::string(split(std::string_view(log).substr(error), '\n')[0]));
  }
  Notes ignored;
  return label_mesh(parse_msh(read_file(folder / "domain.msh"), "its mesh", ignored), "its mesh");
}

void check_filled(const Geometry& geometry, const Mesh& mesh) {
  const Point& extent = geometry.box.high;
  const double wanted =
      geometry.dimension == 2 ? area_of(geometry.outline) : extent[0] * extent[1] * extent[2];
  double filled = 0;
  for (int cell = 0; cell < mesh.cell_count() && mesh.dimension() == geometry.dimension; ++cell)
    filled += mesh.measure(cell);
  if (std::abs(filled - wanted) > 1e-6 * wanted)
    throw InputError(fmt::format("its mesh fills {:.6g} % of the domain", 100 * filled / wanted));
}

/// Tells Gmsh's fragments apart by where they lie, since their numbers say nothing of their origin.
class FaceSorter {
 public:
  FaceSorter(const Geometry& geometry, const Mesh& mesh, double factor)
      : geometry_(geometry),
        mesh_(mesh),
        unit_(std::pow(factor, geometry.dimension - 1)),
        faces_(geometry.features.size()),
        covered_(faces_.size()) {
    for (const Feature& feature : geometry.features) {
      Box& box = boxes_.emplace_back();
      for (const Polygon& piece : feature.pieces)
        std::ranges::for_each(piece, [&](const Point& x) { box.include(x); });
    }
  }

  void add(const MshFile::Block& block) {
    if (std::ranges::count(block.nodes, -1) > 0) return;
    double measure = 0;
    Polygon samples;
    const int count = count_of(block.tags);
    for (int k = 0; k < count; ++k) {
      const std::span<const int> nodes = nodes_of(block.nodes, block.shape, k);
      measure += measure_of(mesh_.nodes, nodes, block.shape);
      if (k % (1 + count / 4) != 0) continue;
      samples.push_back(centroid_of(mesh_.nodes, nodes));
      for (const int node : nodes) samples.push_back(mesh_.nodes[node]);
    }
    int owner = -1;
    for (int f = 0; f < count_of(faces_); ++f) {
      if (geometry_.features[f].label.empty() || !holds(f, samples)) continue;
      covered_[f] += measure;
      if (owner >= 0) shared_[{f, owner}] += measure;
      if (owner < 0) owner = f;
    }
    if (owner >= 0)
      faces_[owner].insert(faces_[owner].end(), block.nodes.begin(), block.nodes.end());
  }

  /// Throws InputError if the mesh lacks a part of a fracture.
  std::vector<std::vector<int>> finish(Notes& notes) && {
    for (int f = 0; f < count_of(faces_); ++f) {
      const Feature& feature = geometry_.features[f];
      const double extent = extent_of(feature, geometry_.dimension);
      if (feature.label.empty() ||
          covered_[f] >=
              (feature.pieces.size() > 1 && geometry_.dimension == 3 ? 0.5 : 0.999) * extent)
        continue;
      throw InputError(fmt::format("its mesh has only {:.3g} % of {}", 100 * covered_[f] / extent,
                                   feature.label));
    }
    for (const auto& [pair, measure] : shared_) {
      if (measure < std::pow(geometry_.snap, geometry_.dimension - 1) &&
          !faces_[pair.first].empty())
        continue;
      notes.emplace_back(
          Note::Kind::merged,
          fmt::format("{} is merged into {} over {} of {:.3g}, where they overlap{}",
                      geometry_.features[pair.first].label, geometry_.features[pair.second].label,
                      geometry_.dimension == 2 ? "a length" : "an area", measure / unit_,
                      faces_[pair.first].empty() ? "; nothing else is left of it" : ""));
    }
    return std::move(faces_);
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
  const Mesh& mesh_;
  double unit_;
  std::vector<Box> boxes_;
  std::vector<std::vector<int>> faces_;
  Vector covered_;
  std::map<std::pair<int, int>, double> shared_;
};

/// The fractures that come closest without touching are the usual cause of a failure.
std::string closest_pairs(const Geometry& geometry) {
  std::multimap<double, std::string> pairs;
  constexpr std::size_t most_compared = 2000;
  const std::span<const Feature> features =
      std::span(geometry.features).first(std::min(geometry.features.size(), most_compared));
  for (const Feature& a : features) {
    for (const Feature& b : features) {
      double gap = Box::far;
      for (std::size_t p = 0;
           p < a.pieces.size() && &a != &b && !a.label.empty() && !b.label.empty(); ++p) {
        for (const Point& x : a.pieces[p]) {
          for (const Polygon& piece : b.pieces) {
            const double distance = distance_to_piece(x, piece, geometry.dimension);
            if (distance > geometry.box.tolerance()) gap = std::min(gap, distance);
          }
        }
      }
      if (gap < Box::far)
        pairs.emplace(gap, fmt::format("{} and {} ({:.2g} apart)", a.label, b.label, gap));
      if (pairs.size() > 3) pairs.erase(std::prev(pairs.end()));
    }
  }
  std::vector<std::string> texts;
  for (const auto& [gap, text] : pairs) texts.push_back(text);
  return texts.empty() ? "" : " The nearest misses are " + joined(texts, "; ") + ".";
}

}  // namespace

MeshedGeometry mesh_geometry(Geometry geometry, Notes& notes) {
  const double diameter = geometry.box.diameter();
  geometry.snap = std::max(geometry.snap, 1e-6 * diameter);
  geometry.dimension == 2 ? tidy_traces(geometry, notes) : tidy_polygons(geometry, notes);
  const double factor = std::exp2(3 - std::ilogb(diameter));
  const Geometry unit = in_unit_frame(geometry, factor);
  const SizeGrid sizes(unit);
  check_memory(geometry.dimension == 2 ? Shape::triangle : Shape::tetrahedron,
               sizes.estimated_cells());

  std::string failure;
  for (const bool fallback : {false, true}) {
    try {
      const TemporaryFolder folder;
      write_file(folder / size_file, sizes.gmsh_bytes());
      LabelledMesh meshed = run_gmsh(unit, folder, fallback);
      check_filled(unit, meshed.mesh);
      FaceSorter sorter(unit, meshed.mesh, factor);
      for (const MshFile::Block& block : meshed.face_blocks) sorter.add(block);
      std::vector<std::vector<int>> faces = std::move(sorter).finish(notes);
      for (Point& x : meshed.mesh.nodes) x = geometry.box.low + 1 / factor * x;
      return {std::move(meshed.mesh), std::move(faces)};
    } catch (const InputError& fault) {
      if (!fallback) failure = fault.what();
    }
  }
  throw InputError(
      fmt::format("Gmsh could not mesh the domain: {}.{} Raise mesh.snap, now {:.3g}, to close "
                  "such gaps, lower mesh.size_at_fractures, or leave a fracture out with ids",
                  failure, closest_pairs(geometry), geometry.snap));
}

}  // namespace fracflow::io
