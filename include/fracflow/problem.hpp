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
#include <fracflow/transport.hpp>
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
  /// For a tracer. Impermeable cells need a porosity only if it diffuses.
  std::optional<Field> porosity{};
  Field retardation = 1.0;
  /// For heat, in impermeable cells too. The capacity is that of a volume of wet rock.
  std::optional<Field> thermal_conductivity{};
  std::optional<Field> heat_capacity{};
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
  /// For a tracer and heat, which also need the aperture, and keep the one that they start with.
  Field porosity = 1.0;
  Field retardation = 1.0;
};

/// A condition on outer faces of the rock and on the fracture ends that lie in them.
/// A later entry overrides an earlier one; what none picks is closed, as is impermeable rock.
/// In a mesh without cells, `on` picks the ends that lie in the sides of its bounding box.
/// A fracture that lies along outer faces covers them, and has the condition on its outer side.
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
  /// Makes Kind::pressure leaky: the outward velocity is conductance × (p − value).
  std::optional<Field> conductance{};
  /// For Kind::rate: all that it picks has one unknown pressure, above that of a static column,
  /// and takes what flows at that pressure.
  bool shared_pressure = false;
  /// Of what flows in; they may vary in time. By default it has no tracer, and the initial
  /// temperature of the place, as has the water of sources.
  std::optional<Field> concentration{};
  std::optional<Field> temperature{};
};

/// A bore with one pressure, above that of a static column: a line through the layer in 2D, and a
/// path or a point in 3D. Its rate is that at the surface, and its pressures are those at its first
/// open point.
struct Well {
  enum class Kind { rate, pressure };

  std::string name{};
  /// Not read if there is a `path`.
  Point at{};
  Medium in = Medium::rock;
  Kind kind = Kind::rate;
  /// The rate (positive injects) or the pressure in the well.
  Field value = 0.0;
  /// A point with a rate and nothing more may have 0, and then reports its cell's pressure.
  double radius = 0;
  std::string origin{};
  std::vector<Point> path{};
  /// From and to, as lengths along the path. None means all of it. Only what is in the domain
  /// counts.
  std::vector<std::array<double, 2>> open{};
  /// Open to the rock and to every fracture that it meets, whatever `in` says. By default a path
  /// is, and a point is not.
  std::optional<bool> in_both{};
  /// Adds skin × Q / (2π T) to the drawdown; a negative one stands for a wider bore.
  double skin = 0;
  /// The volume for each unit of pressure.
  double storage = 0;
  /// Adds loss × Q|Q| to the drawdown, for the flow Q from the ground.
  double loss = 0;
  /// Where a rate would take the pressure past one of these, the well is held there.
  std::optional<double> min_pressure{};
  std::optional<double> max_pressure{};
  /// Where a pressure would need more than this rate, in or out, the well runs at it.
  std::optional<double> max_rate{};
  /// The pressure at time 0, for a slug test; by default that of the ground around it.
  std::optional<double> initial{};
  /// Of what it injects, as for a Boundary.
  std::optional<Field> concentration{};
  std::optional<Field> temperature{};
};

struct Problem {
  Rock rock{};
  std::vector<Fracture> fractures{};
  std::vector<Boundary> boundaries{};
  std::vector<Well> wells{};
  /// w: density times the acceleration of gravity.
  Point weight{};
  /// Of the layer, in 2D. Rates, outflows, and wells' storage, losses and inflows are totals over
  /// it. Sources and the fluxes of a Solution's cells stay those of a unit of thickness.
  double thickness = 1;
  /// What the water carries: see transport.hpp.
  std::optional<TracerTransport> tracer{};
  std::optional<HeatTransport> heat{};
};

}  // namespace fracflow
