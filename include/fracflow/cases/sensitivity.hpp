#pragma once

#include <filesystem>
#include <fracflow/cases/meshed_case.hpp>
#include <string>
#include <vector>

namespace fracflow {

struct SensitivitySettings {
  /// "outflow.NAME", "well_pressure.NAME" or "probe.NAME". For an objective of the host's own, see
  /// <fracflow/gradient.hpp>.
  std::string of{};
  /// The folder for sensitivity.csv, sensitivity.json and the report. If it is empty, the results
  /// are only returned.
  std::filesystem::path out{};
};

struct SensitivityResult {
  struct OfFracture {
    std::string name{};
    /// The derivative by the logarithm of its K_γ, with its exchange held.
    double transmissivity = 0;
  };

  /// Unless it converged, there are no results.
  Status status = Status::converged;
  std::string message{};
  std::string of{};
  /// The quantity at the last step.
  double value = 0;
  /// In the order of the problem's.
  std::vector<OfFracture> fractures{};
  std::vector<Note> notes{};
  Work work{};
  Seconds seconds{};

  [[nodiscard]] bool converged() const { return status == Status::converged; }
};

/// Finds how a quantity of the flow depends on each fracture, by the adjoint. Throws InputError.
[[nodiscard]] SensitivityResult sensitivity(const Case& input, const SensitivitySettings& settings,
                                            const Context& context = {});
[[nodiscard]] SensitivityResult sensitivity(const MeshedCase& input,
                                            const SensitivitySettings& settings,
                                            const Context& context = {});

/// A table of the fractures that matter most.
[[nodiscard]] std::string to_string(const SensitivityResult& result);

}  // namespace fracflow
