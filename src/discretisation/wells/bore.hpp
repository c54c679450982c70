#pragma once

#include <algorithm>
#include <fracflow/problem.hpp>
#include <vector>

#include "model/cell_law.hpp"

namespace fracflow::detail {

/// What lies too near a screen for its cells.
struct Crowding {
  enum class By { nothing, fracture, edge, well };

  By by = By::nothing;
  double distance = 0;
};

/// Joins a bore to one cell. Its resistances are for a conductivity or transmissivity of 1.
struct BoreLink {
  /// In Problem::fractures, or -1 for the rock.
  int fracture = -1;
  /// Of the rock's mesh or of the fracture grid.
  int cell = -1;
  /// Of the ground between the wall and the cell's pressure, with a negative skin.
  double resistance = 0;
  /// What a skin of 1 adds; 0 for a well without a radius.
  double skin_resistance = 0;
  /// The link's part of the wall: a flow q has the speed q / area there.
  double area = 1;
  LinkSpeeds speeds{};
  /// How far the cell reaches beyond the wall.
  double width = 0;
  /// Lengths along the path: of the link's ends, and of the middle of its screen.
  double top = 0;
  double bottom = 0;
  double depth = 0;
  /// In a fracture, the link's element of the network.
  int element = -1;
  Crowding crowding{};

  [[nodiscard]] Medium in() const { return fracture < 0 ? Medium::rock : Medium::fracture; }
};

/// A well on the mesh.
struct Bore {
  /// The share of a cell that the bore has taken out.
  struct Hollow {
    Medium in;
    int cell;
    double share;
  };

  /// Where its pressure is given and reported.
  Point gauge{};
  std::vector<BoreLink> links{};
  std::vector<Hollow> hollows{};
  /// The network's element, and so the unknown, for the pressure in the bore.
  int element = -1;
  /// The one that the links start from: the same, unless a well loss lies between the two.
  int sandface = -1;
  /// How far it was moved onto a fracture.
  double moved = 0;
  /// What the links could not take of a negative skin.
  double unmet_skin = 0;

  [[nodiscard]] bool is_in(Medium medium) const {
    return std::ranges::any_of(links, [&](const BoreLink& link) { return link.in() == medium; });
  }
};

}  // namespace fracflow::detail
