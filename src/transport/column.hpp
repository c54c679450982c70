#pragma once

/// Diffusion reaches into the rock by millimetres, where cells are metres wide. So the part of a
/// cell beside a fracture is divided into layers, which thicken away from the wall; the rest, with
/// the cell's centroid, is its core. Layer k has its node at a depth z_k, and ends at the geometric
/// mean of z_k and z_k+1, which makes the uptake right at all times although the layers are few.
///
///     fracture | 0 | 1 |  2  |      3      |            core
///
/// A column lies between two nodes of the system, and is eliminated from it.

#include <array>
#include <span>

namespace fracflow::detail {

inline constexpr int most_layers = 16;

struct Column {
  /// From the core to the fracture.
  int link;
  /// In Plume::layers.
  int first;
  int layers;
  /// The depths of the first layer's node, and of the core's.
  double nearest;
  double depth;
  /// Of each layer's depth to that of the one before.
  double ratio;
  /// θ times the wall's area.
  double density;

  [[nodiscard]] std::array<double, most_layers> capacities() const;
  /// Between the values of the fracture, the layers and the core.
  [[nodiscard]] double value_at(double z, double fracture, std::span<const double> values,
                                double core) const;
};

/// A backward Euler step of one column, for the changes of its values.
class ColumnStep {
 public:
  struct Flows {
    /// From the rock to the fracture.
    double water;
    /// D times the wall's area.
    double conductance;
    /// How often in a unit of time the flow along the wall renews the cell's contents.
    double flushing;
  };
  /// Its terms in a node's equation: diagonal × own change − coupling × the other's = load.
  struct Terms {
    double diagonal = 0;
    double coupling = 0;
    double load = 0;
  };

  /// The values are those at the step's start.
  ColumnStep(const Column& column, const Flows& flows, double length, double decay, double fracture,
             std::span<const double> values, double core);

  [[nodiscard]] double change(int layer, double of_fracture, double of_core) const {
    const Response& own = responses_[layer];
    return own.rest + own.fracture * of_fracture + own.core * of_core;
  }

  Terms fracture_terms;
  Terms core_terms;
  std::array<double, most_layers> capacities;

 private:
  /// A layer's change is `rest` plus shares of the two nodes'. With `held`, which its own capacity
  /// keeps back, the shares add up to 1; keeping it spares the differences that would lose digits.
  struct Response {
    double fracture;
    double core;
    double held;
    double rest;
  };
  std::array<Response, most_layers> responses_;
};

}  // namespace fracflow::detail
