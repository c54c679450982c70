/// The mesh at wells. Their links make a steady state right on any cells, but a transient needs
/// cells that the pressure has crossed by the first time asked for.

#include <fracflow/error.hpp>
#include <fracflow/simulation.hpp>
#include <queue>

#include "case/reading.hpp"
#include "linalg/vector.hpp"
#include "mesher/convex_parts.hpp"
#include "model/well.hpp"

namespace fracflow::detail {
namespace {

/// Of the distance that the pressure has spread.
constexpr double cell_share = 0.4;
/// Each ring of cells errs by the square of their growth. A link makes up for the sum, but a
/// transient has crossed only some of them. In a plane, slow growth is cheap.
constexpr double gentle_growth = 0.12;
/// Along a path in 3D rock, where the cells that it adds can be borne.
constexpr double gentle_growth_at_path = 0.2;

/// Cases that the first release could read keep their meshes.
bool may_choose_sizes(const Reading& reading) {
  const CaseInput& input = reading.result;
  const auto has_path = [](const Well& well) { return !well.path.empty(); };
  return input.options.time.automatic || !input.options.time.output_times.empty() ||
         !input.observed.empty() || std::ranges::any_of(input.problem.wells, has_path);
}

/// The open legs within a box, with those joined that are straight to within `tolerance`.
std::vector<Polygon> straight_runs(const Well& well, const Box& box, double tolerance) {
  std::vector<Polygon> runs;
  for (const PathLeg& leg : open_legs(well)) {
    const Polygon inside = clip_to_box({leg.from, leg.to}, box);
    if (inside.empty()) continue;
    const auto along = [&](const Point& x) { return dot(x, leg.to - leg.from); };
    const Point from = std::ranges::min(inside, {}, along);
    const Point to = std::ranges::max(inside, {}, along);
    const auto stays_near = [&](const Point& x) {
      return distance_to_segment(x, runs.back().front(), to) <= tolerance;
    };
    if (runs.empty() || norm(runs.back().back() - from) > tolerance ||
        !std::ranges::all_of(runs.back(), stays_near))
      runs.push_back({from});
    runs.back().push_back(to);
  }
  return runs;
}

/// The part of a segment within `reach` of x, if there is one.
std::optional<std::array<Point, 2>> part_near(const Point& from, const Point& to, const Point& x,
                                              double reach) {
  if (distance_to_segment(x, from, to) > reach) return std::nullopt;
  const double length = norm(to - from);
  const double middle = dot(x - from, to - from) / length;
  const auto at = [&](double s) { return from + std::clamp(s / length, 0.0, 1.0) * (to - from); };
  return std::array{at(middle - reach), at(middle + reach)};
}

class WellSizer {
 public:
  WellSizer(const Reading& reading, const Geometry& geometry)
      : reading_(reading),
        geometry_(geometry),
        time_(reading.result.has_transient_flow() ? first_time(reading) : steady),
        rock_at_(rock_diffusion(reading)) {
    const Setting given = reading.root["mesh"]["size_at_wells"];
    if (given) given_size_ = given.positive();
  }

  void add(const Well& well) {
    if (!given_size_ && well.radius == 0) return;
    if (well.path.empty() && (given_size_ || is_open_to(well, Medium::rock)))
      refine(well.at, well.at, well.radius, rock_size(well.at));
    double transmissivity = 0;
    for (int f = 0; f < count_of(reading_.result.problem.fractures); ++f) {
      if (!is_open_to(well, Medium::fracture)) break;
      for (const Meeting& at : meetings(well, geometry_.features[f])) {
        add_meeting(well, f, at);
        transmissivity += fracture_at(f, at.x, 1).conductivity;
      }
    }
    if (!well.path.empty() && is_open_to(well, Medium::rock) && geometry_.rock_conducts)
      add_path(well, transmissivity);
  }

  /// An observation well first feels the far tail of a drawdown, which falls steeply on its way.
  void add_way_to(const Point& probe) {
    if (given_size_ || time_ == steady) return;
    Point nearest{Box::far, 0, 0};
    for (const Well& well : reading_.result.problem.wells) {
      for (const PathLeg& leg : open_legs(well)) {
        const Point x = probe - offset_from_segment(probe, leg.from, leg.to);
        if (norm(x - probe) < norm(nearest - probe)) nearest = x;
      }
    }
    const double size = norm(nearest - probe) / (geometry_.dimension == 2 ? 20 : 5);
    if (size == 0) return;
    refine(nearest, probe, 0, size);
    // From there, the well seems to be at the middle of its cell.
    refine(nearest, nearest, 0, size / 8);
  }

  [[nodiscard]] std::vector<Refinement> finish() && {
    if (!given_size_) ease_paths(fit_budget());
    std::erase_if(zones_, [&](const Refinement& zone) { return zone.size >= geometry_.size; });
    return std::move(zones_);
  }

 private:
  struct Meeting {
    Point x;
    Point normal;
  };

  /// `normal` is that of a fracture in 3D, in which the cells then grow as they would in 2D.
  void refine(const Point& from, const Point& to, double radius, double wanted,
              const Point& normal = {}) {
    Refinement zone{from, to, given_size_.value_or(wanted), radius};
    if (time_ != steady && from == to && (geometry_.dimension == 2 || normal != Point{})) {
      zone.growth = gentle_growth;
      zone.rise = 2 * size_growth * normal;
    }
    if (zone.size < geometry_.size) zones_.push_back(zone);
  }

  /// Sizes of its own choice are powers of two, so that variants of a case mostly share their mesh.
  /// They add no more cells than a quick run can bear: the one whose doubling saves most is
  /// doubled. Returns the number of cells to spare.
  double fit_budget() {
    const auto cells_at = [&](Refinement zone, double factor) {
      zone.size *= factor;
      return zone.added_cells(geometry_.dimension, geometry_.size);
    };
    std::priority_queue<std::pair<double, int>> savings;
    const auto offer = [&](int k) {
      savings.emplace(cells_at(zones_[k], 1) - cells_at(zones_[k], 2), k);
    };
    double excess = geometry_.dimension == 2 ? -60'000 : -100'000;
    for (int k = 0; k < count_of(zones_); ++k) {
      double& size = zones_[k].size;
      size = std::exp2(std::floor(std::log2(std::max(size, 1e-7 * geometry_.box.diameter()))));
      excess += cells_at(zones_[k], 1);
      offer(k);
    }
    while (excess > 0 && !savings.empty()) {
      const auto [saving, k] = savings.top();
      savings.pop();
      excess -= saving;
      if ((zones_[k].size *= 2) < geometry_.size) offer(k);
    }
    return -excess;
  }

  void ease_paths(double spare_cells) {
    for (Refinement& zone : zones_) {
      const bool is_path = geometry_.dimension == 3 && zone.radius > 0 && zone.from != zone.to;
      if (!is_path || zone.size >= geometry_.size) continue;
      Refinement eased = zone;
      eased.growth = gentle_growth_at_path;
      const double more =
          eased.added_cells(3, geometry_.size) - zone.added_cells(3, geometry_.size);
      if (more > spare_cells) continue;
      spare_cells -= more;
      zone = eased;
    }
  }

  [[nodiscard]] double rock_size(const Point& x) const {
    const Diffusion rock = rock_at_(x);
    return rock.conductivity > 0 ? cell_share * rock.spread(time_) : Box::far;
  }

  /// With what the rock beside it has taken up.
  [[nodiscard]] Diffusion fracture_at(int f, const Point& x, double time) const {
    const FractureCoefficients& given = reading_.result.problem.fractures[f].coefficients;
    try {
      return {given.transmissivity({x}), given.storage({x}) + rock_at_(x).uptake(time)};
    } catch (const InputError&) {
      // It is refused where it is read on the mesh, if it is wrong there.
      return {1, 0};
    }
  }

  /// Rock that yields next to nothing beside the fractures, of that `transmissivity`, needs no
  /// cells.
  void add_path(const Well& well, double transmissivity) {
    const double tolerance = std::max(well.radius, given_size_.value_or(geometry_.size / 50));
    for (const Polygon& run : straight_runs(well, geometry_.box, tolerance)) {
      const PathLeg leg{run.front(), run.back()};
      const double of_rock = rock_at_(leg.at(0.5)).conductivity * norm(leg.to - leg.from);
      if (!given_size_ && of_rock < 0.01 * transmissivity) continue;
      refine(leg.from, leg.to, well.radius,
             std::min({rock_size(leg.at(0.1)), rock_size(leg.at(0.5)), rock_size(leg.at(0.9))}));
    }
  }

  [[nodiscard]] std::vector<Meeting> meetings(const Well& well, const Feature& fracture) const {
    const int dimension = geometry_.dimension;
    const double reach = std::max(well.radius, geometry_.snap);
    std::vector<Meeting> points;
    for (const Polygon& piece : fracture.pieces) {
      for (const PathLeg& leg : open_legs(well)) {
        const double share =
            well.path.empty() ? 0 : plane_of(piece, dimension).crossing(leg.from, leg.to);
        if (!(share >= 0 && share <= 1)) continue;
        const Point x = leg.at(share);
        if (geometry_.box.holds(x, reach) && distance_to_piece(x, piece, dimension) <= reach &&
            (points.empty() || norm(points.back().x - x) > reach))
          points.push_back({x, dimension == 3 ? plane_of(piece, dimension).normal : Point{}});
      }
    }
    return points;
  }

  void add_meeting(const Well& well, int f, const Meeting& at) {
    const Point& x = at.x;
    if (given_size_ && well.path.empty()) return;
    const double wanted =
        time_ == steady ? Box::far : cell_share * fracture_at(f, x, time_).spread(time_);
    refine(x, x, well.radius, std::min(wanted, geometry_.size_at_fractures / 4), at.normal);
    if (geometry_.dimension == 2 && !given_size_ && !reading_.root["mesh"]["size_at_fractures"])
      add_rock_beside(f, x);
  }

  /// The pressure runs along a fracture far ahead of its spread into the rock. Each part of the
  /// fracture gets the cells that suit the time at which it is reached.
  void add_rock_beside(int f, const Point& x) {
    const Diffusion rock = rock_at_(x);
    double time = time_;
    while (rock.conductivity > 0 && cell_share * rock.spread(time) < geometry_.size) {
      const Diffusion fracture = fracture_at(f, x, time);
      const double reach = 2 * fracture.spread(time);
      const bool rock_matters = rock.uptake(time) > fracture.storage / 20;
      for (const Polygon& piece : geometry_.features[f].pieces) {
        for (std::size_t k = 1; k < piece.size() && rock_matters; ++k) {
          if (const auto part = part_near(piece[k - 1], piece[k], x, reach))
            refine((*part)[0], (*part)[1], 0, cell_share * rock.spread(time));
        }
      }
      time *= 4;
    }
  }

  const Reading& reading_;
  const Geometry& geometry_;
  double time_;
  std::function<Diffusion(const Point&)> rock_at_;
  std::optional<double> given_size_;
  std::vector<Refinement> zones_;
};

}  // namespace

bool is_well_test(const Reading& reading) {
  return reading.result.options.time.automatic && reading.root["well"];
}

bool chooses_sizes_at_wells(const Reading& reading) {
  return reading.root["well"] && !reading.root["mesh"]["size_at_wells"] &&
         may_choose_sizes(reading);
}

std::vector<Refinement> refinements_at_wells(const Reading& reading, const Geometry& geometry) {
  const std::vector<Well>& wells = reading.result.problem.wells;
  const Setting given = reading.root["mesh"]["size_at_wells"];
  const double size = given ? given.positive() : 0;
  if (wells.empty()) return {};
  if (may_choose_sizes(reading)) {
    WellSizer sizer(reading, geometry);
    for (const Well& well : wells) sizer.add(well);
    for (const Probe& probe : reading.result.probes) {
      if (probe.points.size() == 1) sizer.add_way_to(probe.points[0]);
    }
    return std::move(sizer).finish();
  }
  std::vector<Refinement> zones;
  for (const Well& well : wells) {
    if (given) zones.push_back({well.at, well.at, size});
  }
  return zones;
}

}  // namespace fracflow::detail
