#include "discretisation/wells/placing.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <set>

#include "discretisation/raviart_thomas.hpp"
#include "discretisation/wells/crowding.hpp"
#include "discretisation/wells/hollows.hpp"
#include "discretisation/wells/misplaced.hpp"
#include "discretisation/wells/well_index.hpp"
#include "linalg/vector.hpp"
#include "mesh/locator.hpp"
#include "parallel/for_each.hpp"
#include "parallel/lazy.hpp"

namespace fracflow::detail {
namespace {

/// Where a well is open. One without a radius has screens without sections: only their cells.
struct Placement {
  std::vector<PathLeg> legs;
  std::vector<Screen> screens;
};

/// It resists as the cell does. One that resisted far less would cost the matrix its digits.
BoreLink bare_link(const Mesh& mesh, const Screen& screen) {
  const CellGeometry geometry =
      cell_geometry(mesh.nodes, nodes_of(mesh.cells, mesh.shape, screen.cell), mesh.shape);
  return {.fracture = screen.fracture,
          .cell = screen.cell,
          .resistance = mass_matrix(geometry, mesh.shape, 1.0)[0][0]};
}

class WellPlacer {
 public:
  WellPlacer(const Domain& domain, const Problem& problem) : domain_(domain), problem_(problem) {}

  /// A point that is only in a fracture is moved onto the nearest, if it meets none.
  [[nodiscard]] Placement in_fractures(const Well& well) const {
    Placement placed{open_legs(well), {}};
    if (!is_open_to(well, Medium::fracture)) return placed;
    placed.screens = fracture_screens(placed.legs, well.radius);
    if (!placed.screens.empty() || !well.path.empty() || is_open_to(well, Medium::rock))
      return placed;
    const Mesh& grid = domain_.network.grid.mesh;
    if (const int cell = Locator(grid, domain_.dimension()).find(well.at); cell >= 0) {
      placed.legs[0].from = placed.legs[0].to = nearest_point_in(grid, cell, well.at);
      placed.screens = fracture_screens(placed.legs, well.radius);
    }
    return placed;
  }

  [[nodiscard]] Bore bore_of(const Well& well) const {
    Placement placed = in_fractures(well);
    if (is_open_to(well, Medium::rock) && domain_.conducting.count() > 0)
      std::ranges::move(rock_screens(placed.legs, well.radius), std::back_inserter(placed.screens));
    std::vector<ScreenLinks> linked(placed.screens.size());
    for_each_index(count_of(linked), [&](int k) { linked[k] = links_of(well, placed.screens[k]); });

    Bore bore{.gauge = open_legs(well)[0].from};
    bore.moved = norm(placed.legs[0].from - bore.gauge);
    if (!well.path.empty())
      bore.gauge = first_point_in(domain_.box, placed.legs).value_or(bore.gauge);
    for (const auto& [links, excess] : linked) {
      bore.links.insert(bore.links.end(), links.begin(), links.end());
      bore.unmet_skin = std::max(bore.unmet_skin, excess);
    }
    check_meets_ground(domain_, problem_, well, bore);
    for (const Medium in : {Medium::rock, Medium::fracture}) {
      if (well.radius == 0 || !bore.is_in(in)) continue;
      std::ranges::move(hollows_in(ground(in), in, placed.legs, well.radius),
                        std::back_inserter(bore.hollows));
    }
    return bore;
  }

 private:
  [[nodiscard]] const Mesh& mesh_of(Medium in) const {
    return in == Medium::rock ? *domain_.mesh : domain_.network.grid.mesh;
  }
  [[nodiscard]] const Ground& ground(Medium in) const {
    return grounds_[static_cast<int>(in)].get([&] { return Ground(mesh_of(in)); });
  }

  [[nodiscard]] std::vector<Screen> fracture_screens(std::span<const PathLeg> legs,
                                                     double radius) const {
    const Ground& fractures = ground(Medium::fracture);
    if (radius > 0) return screens_in_fractures(fractures, legs, radius);
    std::vector<Screen> screens;
    for (const int cell : fractures.cells_near(legs, 0)) {
      const int fracture = fractures.mesh.regions[cell];
      if ((screens.empty() || screens.back().fracture != fracture) &&
          cell_holds(fractures.mesh, cell, legs[0].from))
        screens.push_back({.fracture = fracture, .cell = cell});
    }
    return screens;
  }

  [[nodiscard]] std::vector<Screen> rock_screens(std::span<const PathLeg> legs,
                                                 double radius) const {
    const Ground& rock = ground(Medium::rock);
    if (radius > 0)
      return screens_in_rock(rock, domain_.conducting, problem_.rock.conductivity, legs, radius);
    for (const int cell : rock.cells_near(legs, 0)) {
      if (domain_.conducting.has(cell) && cell_holds(rock.mesh, cell, legs[0].from))
        return {{.cell = cell}};
    }
    return {};
  }

  [[nodiscard]] ScreenLinks links_of(const Well& well, const Screen& screen) const {
    const Ground& around = ground(screen.fracture < 0 ? Medium::rock : Medium::fracture);
    if (well.radius == 0) return {{bare_link(around.mesh, screen)}};
    const bool has_law =
        screen.fracture >= 0 &&
        problem_.fractures[screen.fracture].coefficients.law.kind() != Law::Kind::darcy;
    try {
      ScreenLinks found =
          link_screen(around, domain_.conducting, screen, std::min(well.skin, 0.0), has_law);
      const Crowding crowding = crowding_at(domain_, problem_, well, around, screen, found.links);
      for (BoreLink& link : found.links) link.crowding = crowding;
      return found;
    } catch (const InputError& fault) {
      throw InputError(fmt::format("{}: {}", describe(well), fault.what()), Place::of(well.origin),
                       fault.kind());
    }
  }

  const Domain& domain_;
  const Problem& problem_;
  std::array<Lazy<Ground>, 2> grounds_;
};

/// A straight pipe from face 0 to face 1, whose flow has the speed q / area.
Element pipe(double length, double area, int from, int to) {
  Element element{.faces = 2, .behind = {from, to}, .measure = length * area};
  for (int j = 0; j < 2; ++j) {
    const double sign = j == 0 ? -1 : 1;
    element.mass[j][j] = length / (2 * area);
    element.basis[j] = {sign / (2 * area), 0, 0};
    element.descent[j] = {sign / length, 0, 0};
  }
  return element;
}

/// Its own pressure is the sandface's, and its speed the flow to the bore.
Element well_loss(int bore) {
  return {.faces = 1,
          .behind = {bore},
          .measure = 1,
          .mass = {{{1}}},
          .basis = {{{1, 0, 0}}},
          .descent = {{{1, 0, 0}}}};
}

}  // namespace

std::vector<int> fracture_cells_met(const Domain& domain, const Problem& problem) {
  const WellPlacer placer(domain, problem);
  std::vector<int> cells;
  for (const Well& well : problem.wells) {
    for (const Screen& screen : placer.in_fractures(well).screens) cells.push_back(screen.cell);
  }
  return cells;
}

void place_wells(Domain& domain, const Problem& problem) {
  const WellPlacer placer(domain, problem);
  std::vector<Element> elements;
  std::set<int> linked_cells;
  const auto add = [&](const Element& element) {
    elements.push_back(element);
    return count_of(domain.network.elements) + count_of(elements) - 1;
  };
  for (const Well& well : problem.wells) {
    Bore& bore = domain.bores.emplace_back(placer.bore_of(well));
    bore.element = add({});
    bore.sandface = well.loss > 0 ? add(well_loss(bore.element)) : bore.element;
    for (BoreLink& link : bore.links) {
      if (link.in() != Medium::fracture) continue;
      link.element = add(pipe(link.resistance * link.area, link.area, bore.sandface, link.cell));
      if (well.radius > 0) linked_cells.insert(link.cell);
    }
  }
  for (const int cell : linked_cells)
    count_spreading_flow(domain.network.elements[cell], normal_of(domain.network.grid.mesh, cell));
  append_elements(domain.network, elements);
}

}  // namespace fracflow::detail
