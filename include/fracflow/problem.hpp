#pragma once

/// The data of the model, in any consistent units:
///
///     rock       K⁻¹u + ∇p = w               c ∂p/∂t + div u = f
///     fracture   ξ(U) + U/K_γ + ∇λ = w       c_γ ∂λ/∂t + div U = f_γ + Σ_sides u·n
///     each side  u·n = α (p − λ)
///
/// w is the fluid's weight. Only sources, boundary values and well values may vary in time.
/// An `origin` ("case.toml:12") is optional, and starts the error messages about its entry.

#include <array>
#include <fracflow/field.hpp>
#include <fracflow/law.hpp>
#include <fracflow/mesh.hpp>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace fracflow {

enum class Medium { rock, fracture };

/// A cell of conductivity 0 is impermeable, and drops out with its storage and source. Fractures
/// that touch no other rock, and whose pressure nothing fixes, drop out too, with a note.
struct Rock {
  TensorField conductivity = 1.0;  ///< K
  Field storage = 0.0;             ///< c
  Field source = 0.0;              ///< f
  Field initial = 0.0;             ///< p at time 0
};

/// What may change in a fracture between steps.
struct FractureCoefficients {
  Field transmissivity = 1.0;  ///< K_γ
  /// α; infinity makes the pressure continuous. The only one here that the flux basis depends on.
  Field exchange = std::numeric_limits<double>::infinity();
  /// Gives intersections their conductivity, and the ends their share of a flux boundary.
  /// Without it the pressure is continuous at intersections.
  std::optional<Field> aperture{};
  Field storage = 0.0;  ///< c_γ
  Field source = 0.0;   ///< f_γ
  Law law{};
};

/// Fractures that share nodes are joined there; intersections need no input.
struct Fracture {
  std::string name{};
  /// Faces of the mesh, nodes_per_cell(face_shape(mesh.shape)) nodes each. In a mesh without cells,
  /// any of its nodes, in the order given at Shape.
  std::vector<int> faces{};
  FractureCoefficients coefficients{};
  /// λ at time 0; by default the rock's initial pressure.
  std::optional<Field> initial{};
  /// A grid of its own, or zeros to use `faces`. In 2D, `cells[0]` segments. In 3D the fracture
  /// must be a parallelogram that meets no other, with `cells[0]` along the edge that is closest
  /// to `first_axis` in direction.
  std::array<int, 2> cells{};
  Point first_axis{1, 0, 0};
  std::string origin{};
};

/// A condition on outer faces of the rock and on the fracture ends that lie in them.
/// A later entry overrides an earlier one; what none picks is closed, as is impermeable rock.
/// In a mesh without cells, `on` picks the ends that lie in the sides of its bounding box.
struct Boundary {
  /// The sides of the mesh's bounding box, every outer face, or `faces` and `ends`.
  enum class On { xmin, xmax, ymin, ymax, zmin, zmax, all, listed };
  /// `flux` is the outward Darcy velocity; `rate` is the total inflow, spread by area.
  enum class Kind { pressure, flux, rate };

  std::string name{};
  On on = On::all;
  Kind kind = Kind::pressure;
  Field value = 0.0;
  /// Narrows the choice by the centroid of the face or end.
  std::function<bool(const Point&)> where{};
  /// Narrows the choice to one medium.
  std::optional<Medium> applies_to{};
  /// For On::listed: outer faces by their nodes, and fracture ends by theirs (1 in 2D, 2 in 3D).
  std::vector<int> faces{};
  std::vector<int> ends{};
  std::string origin{};
};

/// A point source. In 2D it is a line through a layer of unit thickness.
struct Well {
  enum class Kind { rate, pressure };

  std::string name{};
  Point at{};
  Medium in = Medium::rock;
  Kind kind = Kind::rate;
  /// The rate (positive injects) or the pressure in the well.
  Field value = 0.0;
  /// Needed for Kind::pressure. With Kind::rate, 0 reports the cell's pressure as the well's.
  double radius = 0;
  std::string origin{};
};

struct Problem {
  Rock rock{};
  std::vector<Fracture> fractures{};
  std::vector<Boundary> boundaries{};
  std::vector<Well> wells{};
  /// w: density times the acceleration of gravity.
  Point weight{};
};

}  // namespace fracflow
