#include "discretisation/wells/well_index.hpp"

#include <map>
#include <numbers>

#include "discretisation/network.hpp"
#include "discretisation/wells/trial_patch.hpp"
#include "linalg/quadrature.hpp"

namespace fracflow::detail {
namespace {

/// As skins: the least resistance of a link, and the error that is let pass beside a share of the
/// drawdown across the patch.
constexpr double least_drop = 1e-3;
constexpr double tolerated_excess = 0.01;
constexpr double tolerated_share = 0.004;
/// Under a law, each link has at least this, so that the cells never see the highest speeds.
constexpr double least_drop_under_law = 1;
/// Of a link's resistance, this much is given the one speed that makes up for the cells' error.
constexpr double fitted_drop = 0.7;

/// The flow from one ring of staves.
struct Trial {
  /// A screen's own part of the ring in one cell.
  struct Feed {
    double rate = 0;
    /// The mean, by rate, of the exact pressure on the bore's wall less the cell's.
    double drop = 0;
    double top = Box::far;
    double bottom = -Box::far;
  };

  std::map<int, Feed> feeds;
  double rate = 0;
  /// As skins: the mean, by rate, of the negative drops, and the lowest drop.
  double excess = 0;
  double lowest = Box::far;
  /// The part of ∫|U|³ from the wall outwards that the cells leave to the links.
  double unresolved_inertia = 0;
};

class Calibration {
 public:
  Calibration(const Ground& ground, const ConductingCells& conducting, const Screen& screen,
              double skin, bool has_law)
      : screen_(screen),
        has_law_(has_law),
        skin_(skin),
        ring_(screen.longest_radius()),
        wall_speed_(radial_speed(screen.directions, screen.radius)),
        unit_skin_(screen.radius * wall_speed_),
        patch_(ground, conducting, screen, ring_ * std::exp(std::min(-skin, 20.0))),
        wall_(screen.wall(1, screen.directions == 3 ? 512 : 64)),
        axis_(screen.axis(false)) {}

  [[nodiscard]] ScreenLinks links() const {
    double widening = 1;
    Trial best = trial(widening);
    const double first_rate = best.rate;
    const double tolerated = tolerated_excess + tolerated_share * drop_across_patch();
    const bool is_radial = has_law_ && screen_.directions == 2;
    while (best.excess > tolerated || (is_radial && best.lowest < least_drop_under_law)) {
      const double lack =
          is_radial ? (least_drop_under_law - best.lowest) / 2 : best.excess - tolerated;
      const double cell_share = narrowest_cell_at(widening * ring_) / (widening * ring_);
      widening *= std::max(std::exp(std::min(lack, 1.0)), 1 + std::min(cell_share, 1.0) / 4);
      if (widening * ring_ > 0.7 * patch_.reach()) break;
      Trial wider = trial(widening);
      // A ring that has left the fracture or the domain stands for nothing.
      if (wider.rate < first_rate / 2) break;
      best = std::move(wider);
    }
    return {links_of(best), std::max(best.excess - tolerated, 0.0)};
  }

 private:
  [[nodiscard]] const Mesh& mesh() const { return patch_.mesh(); }
  [[nodiscard]] bool is_around_point() const { return axis_[0].from == axis_[0].to; }

  /// As a skin, where it grows with the patch.
  [[nodiscard]] double drop_across_patch() const {
    return screen_.directions == 2 ? std::log(std::max(patch_.reach() / ring_, 1.0)) : 0;
  }

  [[nodiscard]] std::vector<int> cells_within(double ring) const {
    std::vector<int> cells;
    for (int cell = 0; cell < mesh().cell_count(); ++cell) {
      const auto [centre, radius] = ball_around(mesh(), cell);
      if (distance_to_legs(centre, axis_) <= 1.01 * (ring + radius)) cells.push_back(cell);
    }
    return cells;
  }

  [[nodiscard]] double reach_of(int cell) const {
    double reach = 0;
    for (const int node : nodes_of(mesh().cells, mesh().shape, cell))
      reach = std::max(reach, distance_to_legs(mesh().nodes[node], axis_));
    return reach;
  }

  /// Of those on a ring.
  [[nodiscard]] double narrowest_cell_at(double ring) const {
    double narrowest = Box::far;
    for (const int cell : cells_within(ring)) {
      const auto [centre, radius] = ball_around(mesh(), cell);
      if (distance_to_legs(centre, axis_) + radius >= ring) narrowest = std::min(narrowest, radius);
    }
    return narrowest;
  }

  /// Several for each cell, and a multiple of four, for wells on planes of symmetry.
  [[nodiscard]] int staves_for(double ring) const {
    const double around = 2 * std::numbers::pi * ring / narrowest_cell_at(ring);
    const double quarter = screen_.directions == 3 ? std::clamp(around * around, 64.0, 1024.0)
                           : is_around_point()     ? std::clamp(2 * around, 16.0, 1024.0)
                                                   : std::clamp(around, 4.0, 32.0);
    return 4 * static_cast<int>(quarter);
  }

  [[nodiscard]] Trial trial(double widening) const {
    const std::vector<Stave> staves = screen_.wall(widening, staves_for(widening * ring_));
    const std::size_t per_section = staves.size() / screen_.sections.size();
    // Inside the wall the pressure is level, so the axis has the wall's.
    const auto on_axis = [&](const Point& x) {
      return pressure_of(wall_, mesh().dimension(), x) + skin_ * unit_skin_;
    };
    const double on_point = on_axis(axis_[0].from);

    Trial result;
    Vector supply(mesh().cell_count());
    std::vector<bool> taken(staves.size());
    for (const int cell : cells_within(widening * ring_)) {
      const CellClip clip(mesh().nodes, nodes_of(mesh().cells, mesh().shape, cell), mesh().shape);
      for (std::size_t k = 0; k < staves.size(); ++k) {
        const auto part = taken[k] ? std::nullopt : clip(staves[k].from, staves[k].to);
        if (!part) continue;
        taken[k] = is_around_point();
        const auto [from, to] = *part;
        const double rate = staves[k].rate * (to - from);
        supply[cell] += rate;
        const Screen::Section& section = screen_.sections[k / per_section];
        if (!section.is_own) continue;
        const auto along = [&](double share) { return on_axis(section.axis.at(share)); };
        Trial::Feed& feed = result.feeds[cell];
        feed.rate += rate;
        feed.drop += rate * (is_around_point() ? on_point : mean_over(from, to, along));
        feed.top = std::min(feed.top, section.axis.depth_at(from));
        feed.bottom = std::max(feed.bottom, section.axis.depth_at(to));
        result.rate += rate;
      }
    }
    const TrialPatch::Flow flow = patch_.solve(staves, supply);
    for (auto& [cell, feed] : result.feeds) {
      feed.drop = feed.drop / feed.rate - flow.pressure[cell];
      result.excess += feed.rate / result.rate * std::max(0.0, -feed.drop / unit_skin_);
      result.lowest = std::min(result.lowest, feed.drop / unit_skin_);
    }
    if (crosses_fracture()) result.unresolved_inertia = unresolved_inertia(flow, result);
    return result;
  }

  /// Beside a bore that runs in a fracture the speed is even, and needs no calibration.
  [[nodiscard]] bool crosses_fracture() const { return screen_.fracture >= 0 && is_around_point(); }

  /// ∫ u² dr from r outwards; in one direction, up to the patch's reach.
  [[nodiscard]] double inertia_beyond(double r) const {
    const double speed = radial_speed(screen_.directions, r);
    return speed * speed * (screen_.directions == 1 ? patch_.reach() - r : r);
  }

  [[nodiscard]] double unresolved_inertia(const TrialPatch::Flow& flow, const Trial& trial) const {
    const int sides = info(mesh().shape).faces;
    double rest = trial.rate * inertia_beyond(screen_.radius);
    for (const TrialPatch::RimFace& face : patch_.rim()) {
      rest -= flow.outflow[face.half_face / sides][face.half_face % sides] *
              inertia_beyond(std::max(face.distance, screen_.radius));
    }
    for (int cell = 0; cell < mesh().cell_count(); ++cell) {
      Element element = element_of(mesh(), cell);
      if (trial.feeds.contains(cell)) count_spreading_flow(element, {0, 0, 1});
      const CellVector& q = flow.outflow[cell];
      Point seen{};
      double squared = 0;
      for (int i = 0; i < sides; ++i) {
        seen = seen + q[i] * element.basis[i];
        for (int j = 0; j < sides; ++j) squared += q[i] * element.mass[i][j] * q[j];
      }
      rest -= norm(seen) * squared;
    }
    return rest;
  }

  [[nodiscard]] double drop_of(const Trial::Feed& feed) const {
    return std::max(feed.drop, least_drop * unit_skin_);
  }

  /// The spread and the speed of the rest, which all links share. They give a quadratic law
  /// exactly.
  [[nodiscard]] LinkSpeeds speeds_of(const Trial& trial) const {
    if (!crosses_fracture()) return {};
    const double spread = screen_.directions == 2 ? std::max(trial.lowest - fitted_drop, 0.0) : 0;
    double rest = 0;
    for (const auto& [cell, feed] : trial.feeds)
      rest += feed.rate / trial.rate * (drop_of(feed) / unit_skin_ - spread);
    const double inertia = trial.unresolved_inertia / (trial.rate * unit_skin_ * wall_speed_);
    return {
        .spread = spread,
        .rest = std::clamp((inertia + std::expm1(-spread)) / rest, 0.1 * std::exp(-spread), 6.0)};
  }

  [[nodiscard]] std::vector<BoreLink> links_of(const Trial& trial) const {
    std::vector<BoreLink> links;
    LinkSpeeds speeds = speeds_of(trial);
    for (const auto& [cell, feed] : trial.feeds) {
      speeds.radial_part = speeds.spread * unit_skin_ / drop_of(feed);
      links.push_back({.fracture = screen_.fracture,
                       .cell = mesh().regions[cell],
                       .resistance = drop_of(feed) / feed.rate,
                       .skin_resistance = unit_skin_ / feed.rate,
                       .area = feed.rate / wall_speed_,
                       .speeds = speeds,
                       .width = reach_of(cell) - ring_ * std::exp(-skin_),
                       .top = feed.top,
                       .bottom = feed.bottom,
                       .depth = (axis_.front().top + axis_.back().bottom) / 2});
    }
    return links;
  }

  const Screen& screen_;
  bool has_law_;
  double skin_;
  double ring_;
  double wall_speed_;
  /// The drop in pressure across a skin of 1.
  double unit_skin_;
  TrialPatch patch_;
  std::vector<Stave> wall_;
  std::vector<PathLeg> axis_;
};

}  // namespace

ScreenLinks link_screen(const Ground& ground, const ConductingCells& conducting,
                        const Screen& screen, double skin, bool has_law) {
  return Calibration(ground, conducting, screen, skin, has_law).links();
}

}  // namespace fracflow::detail
