#include "stepping/well_warnings.hpp"

#include <fmt/format.h>

#include <set>

#include "model/diffusion.hpp"
#include "model/warning.hpp"

namespace fracflow::detail {
namespace {

/// Cells that store water, each with its width and the distance that the pressure has spread.
class StoringCells {
 public:
  void add(double weight, double width, double spread, double capacity) {
    weight_ += weight;
    ratio_ += weight * width / spread;
    capacity_ += capacity;
    worst_ = std::max(worst_, {weight * width / spread, spread});
  }
  /// A bore that stores far more than they do hides their error.
  [[nodiscard]] bool are_too_wide(double bore_capacity) const {
    constexpr double tolerated_ratio = 2;
    return ratio_ > tolerated_ratio * weight_ && capacity_ > bore_capacity / 10;
  }
  /// In the cell that errs most.
  [[nodiscard]] double spread() const { return worst_.second; }

 private:
  double weight_ = 0;
  double ratio_ = 0;
  double capacity_ = 0;
  std::pair<double, double> worst_;
};

class WellSurroundings {
 public:
  WellSurroundings(const State& state, double elapsed)
      : state_(state), domain_(state.layout->domain), elapsed_(elapsed) {}

  [[nodiscard]] StoringCells linked_cells(const Bore& bore) const {
    StoringCells cells;
    for (const BoreLink& link : bore.links) {
      const bool in_rock = link.in() == Medium::rock;
      const Diffusion medium = in_rock ? rock_in(link.cell) : fracture_in(link.cell);
      const double measure =
          in_rock ? domain_.mesh->measure(link.cell) : domain_.network.elements[link.cell].measure;
      cells.add(medium.conductivity / link.skin_resistance, link.width, medium.spread(elapsed_),
                medium.storage * measure);
    }
    return cells;
  }

  /// Beside the well's fractures, as far as the pressure has come, where it stores more than they.
  [[nodiscard]] StoringCells rock_beside_fractures(const Bore& bore) const {
    const Network& network = domain_.network;
    const std::vector<int>& fracture_of = network.grid.mesh.regions;
    StoringCells cells;
    std::set<int> seen;
    for (const BoreLink& link : bore.links) {
      if (link.in() != Medium::fracture || !seen.insert(link.fracture).second) continue;
      const double reach = fracture_in(link.cell).spread(elapsed_);
      const Point centre = network.grid.mesh.centroid(link.cell);
      const auto own = std::equal_range(fracture_of.begin(), fracture_of.end(), link.fracture);
      for (auto at = own.first; at != own.second; ++at) {
        const int cell = static_cast<int>(at - fracture_of.begin());
        const double area = network.elements[cell].measure;
        const double uptake = uptake_beside(cell);
        if (norm(network.grid.mesh.centroid(cell) - centre) > reach) continue;
        const bool matters = uptake * area > state_.fracture_model->capacity[cell];
        const FractureFace& face = domain_.face_of_cell(cell);
        cells.add(area, matters ? height_over(face) : 0,
                  matters ? rock_in(face.cell).spread(elapsed_) : 1, uptake * area);
      }
    }
    return cells;
  }

 private:
  [[nodiscard]] Diffusion rock_in(int cell) const {
    const RockModel& rock = *state_.rock_model;
    return {mean_conductivity(rock.resistivity[cell], domain_.dimension()), rock.storage[cell]};
  }

  [[nodiscard]] double uptake_beside(int cell) const {
    const FractureFace& face = domain_.face_of_cell(cell);
    if (!face.exchanges) return 0;
    const Network& network = domain_.network;
    const double resistance =
        state_.rock_model->exchange_resistance[network.grid.nearest_face[cell]] *
        area_of_face(face);
    return rock_in(face.cell).uptake(elapsed_, resistance);
  }

  /// With what the rock beside it has taken up.
  [[nodiscard]] Diffusion fracture_in(int cell) const {
    const FractureModel& model = *state_.fracture_model;
    return {1 / model.laws[cell].resistivity,
            model.capacity[cell] / domain_.network.elements[cell].measure + uptake_beside(cell)};
  }

  [[nodiscard]] double area_of_face(const FractureFace& face) const {
    return measure_of(domain_.mesh->nodes, face.nodes, info(domain_.mesh->shape).face);
  }
  [[nodiscard]] double height_over(const FractureFace& face) const {
    const ShapeInfo& shape = info(domain_.mesh->shape);
    return (shape.simplex ? shape.dimension : 1) * domain_.mesh->measure(face.cell) /
           area_of_face(face);
  }

  const State& state_;
  const Domain& domain_;
  double elapsed_;
};

}  // namespace

std::optional<Note> limit_warning(const Well& well, const WellControl& control, double value) {
  const bool is_as_given = well.kind == Well::Kind::pressure
                               ? control.is_held()
                               : !control.is_held() && (control.rate() != 0 || value == 0);
  if (is_as_given) return std::nullopt;
  const char* limit = value < 0 ? "lowest" : "highest";
  const std::string what =
      well.kind == Well::Kind::pressure ? "runs at its max_rate, and so misses its pressure"
      : control.is_held()
          ? fmt::format("is held at its {} pressure, and so misses its rate", limit)
          : fmt::format("stands still, since the ground is past its {} pressure", limit);
  return warning_of(fmt::format("{} {}", describe(well), what), well.origin,
                    "the limit of " + describe(well));
}

std::optional<Note> crowding_warning(const Well& well, const Bore& bore,
                                     std::span<const double> inflows) {
  double all = 0;
  double crowded = 0;
  const BoreLink* nearest = nullptr;
  for (std::size_t k = 0; k < inflows.size(); ++k) {
    const BoreLink& link = bore.links[k];
    all += std::abs(inflows[k]);
    if (link.crowding.by == Crowding::By::nothing) continue;
    crowded += std::abs(inflows[k]);
    if (nearest == nullptr || link.crowding.distance < nearest->crowding.distance) nearest = &link;
  }
  if (nearest == nullptr || crowded <= all / 3) return std::nullopt;
  const auto [by, distance] = nearest->crowding;
  const bool in_rock = nearest->in() == Medium::rock;
  const char* what = by == Crowding::By::well       ? "another well"
                     : by == Crowding::By::fracture ? (in_rock ? "a fracture" : "an intersection")
                     : in_rock                      ? "the rock's boundary"
                                                    : "its fracture's edge";
  return warning_of(
      fmt::format("{} takes its water about {:.2g} from {}, and the cells there are wider, so "
                  "its results may be far off; lower mesh.size_at_wells to half of that",
                  describe(well), distance, what),
      well.origin);
}

std::optional<Note> unmet_skin_warning(const Well& well, const Bore& bore) {
  if (bore.unmet_skin < 0.05) return std::nullopt;
  return warning_of(
      fmt::format("{} acts as if its skin were up to {:.2g} higher, since a bore of its effective "
                  "radius does not fit in the ground around it; raise the skin, or refine the mesh",
                  describe(well), bore.unmet_skin),
      well.origin);
}

std::optional<Note> coarse_cells_warning(const Problem& problem, int well, const State& state,
                                         double elapsed) {
  const Well& given = problem.wells[well];
  if (given.radius == 0) return std::nullopt;
  const Bore& bore = state.layout->domain.bores[well];
  const WellSurroundings around(state, elapsed);
  const double bore_capacity = state.fracture_model->bore_capacity[well];
  StoringCells cells = around.linked_cells(bore);
  const bool at_well = cells.are_too_wide(bore_capacity);
  if (!at_well) cells = around.rock_beside_fractures(bore);
  if (!cells.are_too_wide(bore_capacity)) return std::nullopt;
  return warning_of(
      fmt::format("{}: its first results after each change are inaccurate, for in the time {:.3g} "
                  "the pressure spreads only {:.2g}{}, and the cells there are much wider; lower "
                  "mesh.{} to about that, or ask only for later times",
                  describe(given), elapsed, cells.spread(),
                  at_well ? " from the bore" : " into the rock beside its fractures",
                  at_well ? "size_at_wells" : "size_at_fractures"),
      given.origin, "the cells at " + describe(given));
}

}  // namespace fracflow::detail
