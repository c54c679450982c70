#pragma once

/// A tracer and heat, which the water carries. They do not act on the flow, and obey one equation:
///
///     ∂(θc)/∂t + div(u c − D∇c) = −k θ c
///
///                  θ                         D                        k
///     tracer       porosity × retardation    porosity × diffusion,    ln 2 / half_life
///                                            and dispersion
///     heat         heat capacity / water's   conductivity / water's   0
///                                            heat capacity
///
/// In a fracture θ and D are multiplied by the aperture, and no heat is conducted along it.
/// The ground's coefficients are in Rock and Fracture, and what flows in, in Boundary and Well.

#include <array>
#include <fracflow/field.hpp>
#include <limits>
#include <string>
#include <vector>

namespace fracflow {

/// Both conserve, and keep every value within the range of the data, at any step size.
/// `sharp` is of second order where the values are smooth, and divides a given step into as many as
/// 8. `upwind` is first-order upwinding with backward Euler.
enum class TransportScheme { sharp, upwind };

struct TracerTransport {
  /// The concentration at time 0. A fracture's cell reads it as the rock's cell beside it.
  Field initial = 0.0;
  /// In the pores.
  double diffusion = 0;
  /// Along the flow, and across it.
  std::array<double, 2> dispersivity{};
  double half_life = std::numeric_limits<double>::infinity();
  TransportScheme scheme = TransportScheme::sharp;
  std::string origin{};
};

struct HeatTransport {
  /// The temperature at time 0, read like TracerTransport::initial.
  Field initial = 0.0;
  /// For each volume; by default water's, in SI.
  double fluid_heat_capacity = 4.18e6;
  TransportScheme scheme = TransportScheme::sharp;
  std::string origin{};
};

/// How the tracer or the heat stands at one time. An amount is concentration times volume, or
/// energy above the temperature 0.
struct TransportReport {
  /// A boundary or a well.
  struct Opening {
    /// The flow-weighted mean of what leaves. Where nothing leaves it is that of what enters, and
    /// where nothing flows, the mean beside it. NaN for a boundary that nothing reaches.
    double value = 0;
    /// The water that leaves and that enters, as volumes per time over the flow's step.
    double outflow = 0;
    double inflow = 0;
    /// The amounts since time 0.
    double left = 0;
    double entered = 0;
  };

  std::vector<Opening> boundaries{};
  std::vector<Opening> wells{};
  /// What the domain held at time 0, and holds now.
  double initial = 0;
  double stored = 0;
  /// Since time 0, sources included.
  double entered = 0;
  double left = 0;
  double decayed = 0;
  /// |stored − initial − entered + left + decayed|, over all that has moved.
  double imbalance = 0;
  /// Of all values at this time.
  double least = 0;
  double greatest = 0;
  /// How many steps of its own it has taken since time 0.
  int steps = 0;
};

}  // namespace fracflow
