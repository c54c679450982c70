#pragma once

#include <filesystem>
#include <fracflow/cases/case.hpp>
#include <fracflow/solution.hpp>
#include <string>
#include <vector>

namespace fracflow {

struct UpscaleSettings {
  /// The folder for upscale.json and the report. If it is empty, the results are only returned.
  std::filesystem::path out{};
  /// The sizes of the gradient at which to find the flux. By default there are none if every law is
  /// linear, and else nine, around that at which the laws change the flux most.
  std::vector<double> gradients{};
};

/// The mean Darcy flux through a block whose pressure falls along one axis.
struct BlockFlux {
  int axis = 0;
  double gradient = 0;
  /// NaN unless it converged.
  Point flux{};
};

struct UpscaleResult {
  /// Unless it converged, the tensors may be empty.
  Status status = Status::converged;
  std::string message{};
  /// By rows, 2 × 2 or 3 × 3: the mean flux is −conductivity × gradient. It leaves out the laws' m.
  std::vector<std::vector<double>> conductivity{};
  /// Empty unless the case has a viscosity, or is in heads.
  std::vector<std::vector<double>> permeability{};
  /// Of the conductivity, the greatest first, and the unit vector of each.
  std::vector<double> principal_values{};
  std::vector<Point> principal_axes{};
  /// Under the whole laws: for each axis in turn, at each gradient.
  std::vector<BlockFlux> fluxes{};
  /// The block's, or in 2D its area.
  double volume = 0;
  std::vector<Note> notes{};
  Work work{};
  Seconds seconds{};
  /// Of the conductivity; empty if the case states no unit.
  std::string unit{};

  [[nodiscard]] bool converged() const { return status == Status::converged; }
};

/// Finds the equivalent conductivity of the case's domain, from a pressure of uniform gradient on
/// all its sides. It takes only the mesh, the fluid, the rock and the fractures, without their
/// sources. Throws InputError.
[[nodiscard]] UpscaleResult upscale(const Case& input, const UpscaleSettings& settings = {},
                                    const Context& context = {});

/// The tensor, its principal values and axes, and the fluxes.
[[nodiscard]] std::string to_string(const UpscaleResult& result);

}  // namespace fracflow
