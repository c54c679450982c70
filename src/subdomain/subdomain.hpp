#pragma once

#include <fracflow/problem.hpp>
#include <span>
#include <vector>

#include "discretisation/domain.hpp"
#include "partition/bisector.hpp"

namespace fracflow::detail {

/// Any set of rock cells. Its faces are numbered: the interior ones in nested-dissection order,
/// then the ports, which lie on cuts, fractures and galleries or are links to wells, and last those
/// with a given pressure.
struct Subdomain {
  struct BoundaryFace {
    int face;
    int boundary;
    double area;
    Point centroid;
  };
  /// A link of a bore, from a cell to a port of its own, which has the bore's pressure.
  struct WellPort {
    int well;
    int link;
    int cell;
    int face;
  };
  /// A port's pressure is a weighted sum of entries of the subdomain's front.
  struct Projection {
    int face;
    int position;
    double weight;
  };

  /// How a port hangs on the rest: see compartments.hpp.
  struct Attachment {
    int compartment;
    /// Its cell, if cuts hold that more firmly than its own subdomain does; else -1.
    int loose_cell;
    /// From the middle of its cell, roughly.
    double conductance;
  };

  /// Cells of the mesh.
  std::vector<int> cells;
  /// For each side of each cell, its face.
  std::vector<int> faces;
  int interior = 0;
  /// The interior faces and the ports.
  int unknowns = 0;
  int size = 0;
  /// A half-face of the mesh for each port but those of `wells`, which follow them.
  std::vector<int> ports;
  std::vector<Projection> projection;
  std::vector<BoundaryFace> boundary;
  /// By cell.
  std::vector<WellPort> wells;
  /// For each of `ports`, if the cuts are iterated on.
  std::vector<Attachment> attachments;

  [[nodiscard]] int port_count() const { return unknowns - interior; }
};

/// Where a rock cell stands; nowhere if it is impermeable.
struct Address {
  int subdomain = -1;
  int cell = -1;
};

/// Whether a wall's face is an interior unknown: closed, or with a given flux.
[[nodiscard]] bool is_interior(const Wall& wall, const std::vector<Boundary>& boundaries);

/// Numbers cells and interior faces in the patch's order. Writes the addresses of its own cells
/// only.
[[nodiscard]] Subdomain make_subdomain(const Domain& domain, Patch patch, int index,
                                       std::span<Address> addresses);

}  // namespace fracflow::detail
