#include "mesher/mesher.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <fracflow/error.hpp>
#include <map>

#include "formats/words.hpp"
#include "linalg/vector.hpp"
#include "mesh/shape.hpp"
#include "mesher/checks.hpp"
#include "mesher/contacts.hpp"
#include "mesher/cut_mesh.hpp"
#include "mesher/gmsh.hpp"

namespace fracflow::detail {
namespace {

/// OpenCASCADE's tolerances are absolute, so it gets a domain of about unit size at the origin.
Geometry in_unit_frame(Geometry geometry, double factor) {
  const Point origin = geometry.box.low;
  const auto move = [&](std::vector<Point>& points) {
    for (Point& x : points) x = factor * (x - origin);
  };
  move(geometry.outline);
  for (Refinement& well : geometry.wells) {
    well = {factor * (well.from - origin),
            factor * (well.to - origin),
            factor * well.size,
            factor * well.radius,
            well.growth,
            well.rise};
  }
  for (Feature& feature : geometry.features) std::ranges::for_each(feature.pieces, move);
  geometry.box = {{}, factor * (geometry.box.high - origin)};
  for (double* length : {&geometry.size, &geometry.size_at_fractures, &geometry.snap})
    *length *= factor;
  return geometry;
}

/// Each fracture's faces. Those that several have go to the first, with a note.
std::vector<std::vector<int>> share_out(const CoveredMesh& covered, const Geometry& geometry,
                                        std::vector<Merge>& merges, Notes& notes) {
  const Shape shape = face_shape(covered.mesh.shape);
  std::vector<std::vector<int>> faces(geometry.features.size());
  std::map<std::pair<int, int>, double> shared;
  for (const auto& [features, nodes] : covered.blocks) {
    faces[features[0]].insert(faces[features[0]].end(), nodes.begin(), nodes.end());
    for (const int other : std::span(features).subspan(1)) {
      for (int k = 0; k < count_of(nodes) / geometry.dimension; ++k)
        shared[{other, features[0]}] +=
            measure_of(covered.mesh.nodes, nodes_of(nodes, shape, k), shape);
    }
  }
  for (const auto& [pair, measure] : shared) {
    if (measure < std::pow(geometry.snap, geometry.dimension - 1) && !faces[pair.first].empty())
      continue;
    merges.push_back(
        note_merging(geometry, pair.first, pair.second, measure, faces[pair.first].empty(), notes));
  }
  return faces;
}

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

/// Gmsh's time grows faster than the number of pieces and of their intersections, and in 3D it
/// starts to fail. Returns why it does not suit the geometry, or nothing.
std::string reason_to_cut(const Geometry& geometry) {
  if (!geometry.rock_conducts) return "no rock conducts, so only the fractures' cells matter";
  const std::size_t most = geometry.dimension == 2 ? 5000 : 400;
  std::vector<Feature> all(1);
  std::vector<Polygon>& pieces = all[0].pieces;
  for (const Feature& feature : geometry.features) {
    for (const Polygon& piece : feature.pieces) {
      if (geometry.dimension == 3) pieces.push_back(piece);
      for (std::size_t k = 1; geometry.dimension == 2 && k < piece.size(); ++k)
        pieces.push_back({piece[k - 1], piece[k]});
    }
  }
  std::size_t count = pieces.size() + geometry.outline.size();
  const NearPieces near = count > most ? NearPieces(1) : near_pieces(all, 0);
  for (int p = 0; p < count_of(near[0]) && count <= most; ++p) {
    count += std::ranges::count_if(near[0][p], [&](PieceNumber other) {
      return other.piece < p &&
             meet(pieces[p], pieces[other.piece], geometry.dimension, geometry.box.tolerance());
    });
  }
  if (count <= most) return {};
  return fmt::format(
      "its {} {} and their intersections number more than {}, which is too many for Gmsh",
      pieces.size() + geometry.outline.size(), geometry.dimension == 2 ? "segments" : "polygons",
      most);
}

/// The last resort, far above the time that Gmsh takes when all is well.
double seconds_for_gmsh(const SizeGrid& sizes) {
  const char* given = std::getenv("FRACFLOW_GMSH_SECONDS");
  if (given == nullptr) return 120 + 2e-4 * sizes.estimated_cells();
  const std::optional<double> seconds = parse_number(given);
  if (!seconds || !(*seconds > 0))
    throw std::runtime_error(
        fmt::format("FRACFLOW_GMSH_SECONDS is {}; give a number above 0", in_quotes(given)));
  return *seconds;
}

/// A clipped geometry, snapped for one of the meshers and in the frame that they work in.
class Attempt {
 public:
  Attempt(Geometry geometry, Snapping snapping)
      : geometry_(snapped(std::move(geometry), snapping)),
        factor_(std::exp2(3 - std::ilogb(geometry_.box.diameter()))),
        unit_(in_unit_frame(geometry_, factor_)),
        sizes_(unit_) {
    check_room(geometry_, sizes_.estimated_cells());
  }

  MeshedGeometry by_cutting(Notes& notes) const {
    CoveredMesh covered = cut_mesh(unit_, sizes_);
    try {
      check_filled(unit_, covered.mesh, 1e-3);
      if (unit_.dimension == 2) check_unbroken(unit_, covered);
    } catch (const InputError& fault) {
      throw InputError(
          fmt::format("cutting could not follow the geometry: {}. Remove parts that run along each "
                      "other, or change mesh.size or mesh.snap",
                      fault.what()),
          {}, InputError::Kind::cannot_be_meshed);
    }
    return finish(std::move(covered), notes);
  }

  /// Nothing if Gmsh gives no mesh, and then `reason` says why.
  std::optional<MeshedGeometry> by_gmsh_in_time(std::string& reason, Notes& notes) const {
    try {
      return finish(gmsh_mesh(unit_, sizes_, gmsh_algorithms(true)[0], seconds_for_gmsh(sizes_)),
                    notes);
    } catch (const InputError& fault) {
      reason = fault.kind() == InputError::Kind::too_large
                   ? "there is too little memory for Gmsh"
                   : fmt::format("Gmsh failed on it ({})", fault.what());
    } catch (const GmshUnavailable& fault) {
      reason = fault.what();
    }
    return std::nullopt;
  }

  MeshedGeometry by_gmsh(bool with_hxt, Notes& notes) const {
    std::string failure;
    for (const GmshAlgorithms algorithms : gmsh_algorithms(with_hxt)) {
      try {
        return finish(gmsh_mesh(unit_, sizes_, algorithms, Box::far), notes);
      } catch (const InputError& fault) {
        if (fault.kind() == InputError::Kind::too_large) throw;
        if (failure.empty()) failure = fault.what();
      }
    }
    throw InputError(
        fmt::format("Gmsh could not mesh the domain: {}.{} Set mesh.method = \"cut\", or raise "
                    "mesh.snap, now {:.3g}, to close such gaps",
                    failure, closest_pairs(geometry_), geometry_.snap),
        {}, InputError::Kind::cannot_be_meshed);
  }

 private:
  Geometry snapped(Geometry geometry, Snapping snapping) {
    (geometry.dimension == 2 ? snap_traces : snap_polygons)(geometry, snapping, snaps_);
    return geometry;
  }

  MeshedGeometry finish(CoveredMesh covered, Notes& notes) const {
    notes.insert(notes.end(), snaps_.begin(), snaps_.end());
    for (Point& x : covered.mesh.nodes) x = geometry_.box.low + 1 / factor_ * x;
    std::vector<Merge> merges = geometry_.merges;
    std::vector<std::vector<int>> faces = share_out(covered, geometry_, merges, notes);
    return {
        .mesh = std::move(covered.mesh), .faces = std::move(faces), .merges = std::move(merges)};
  }

  Notes snaps_;
  Geometry geometry_;
  double factor_;
  Geometry unit_;
  SizeGrid sizes_;
};

MeshedGeometry mesh_clipped(const Geometry& geometry, MeshMethod method, Notes& notes) {
  if (method == MeshMethod::gmsh || method == MeshMethod::gmsh_of_format_1)
    return Attempt(geometry, Snapping::every_detail).by_gmsh(method == MeshMethod::gmsh, notes);
  if (method == MeshMethod::automatic) {
    std::string reason = reason_to_cut(geometry);
    if (reason.empty()) {
      std::optional<MeshedGeometry> meshed =
          Attempt(geometry, Snapping::every_detail).by_gmsh_in_time(reason, notes);
      if (meshed) return std::move(*meshed);
    }
    notes.push_back("the domain is meshed by cutting: " + reason);
  }
  return Attempt(geometry, Snapping::keeping_contacts).by_cutting(notes);
}

}  // namespace

MeshedGeometry mesh_geometry(Geometry geometry, MeshMethod method, Notes& notes) {
  geometry.snap = std::max(geometry.snap, 1e-6 * geometry.box.diameter());
  (geometry.dimension == 2 ? clip_traces : clip_polygons)(geometry, notes);
  MeshedGeometry meshed = mesh_clipped(geometry, method, notes);
  for (const Feature& feature : geometry.features)
    meshed.network_size += feature.label.empty() ? 0 : extent_of(feature, geometry.dimension);
  return meshed;
}

}  // namespace fracflow::detail
