#pragma once

#include <filesystem>
#include <fracflow/cases/case.hpp>
#include <fracflow/simulation.hpp>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace fracflow {

namespace detail {
struct CaseInput;
}

/// A [[probe]] of one point, which has the quantity "probe.NAME".
struct PointProbe {
  std::string name{};
  Point at{};
  Medium in = Medium::rock;
};

/// A case as the solver takes it. The host may change its problem, options and times, say to a law
/// of its own, and then run it or step it. Copies are independent, and share the mesh.
class MeshedCase {
 public:
  /// Reads the files that the case names, and meshes it. Throws InputError; and std::runtime_error
  /// if it needs Gmsh or GDAL, and that cannot be run.
  explicit MeshedCase(const Case& input, const Context& context = {});
  /// A case that differs from `earlier` in values only, on its mesh, whatever the wells would now
  /// ask of a mesher. Only notes that are new are told.
  MeshedCase(const Case& input, const MeshedCase& earlier, const Context& context = {});
  /// A problem of the host's own, to have its results recorded. What has no name gets the one that
  /// it would in a case file: "xmin", "well 1".
  MeshedCase(Mesh mesh, Problem problem, std::vector<double> times = {steady},
             const Options& options = {});
  MeshedCase(const MeshedCase& other);
  MeshedCase& operator=(const MeshedCase& other);
  MeshedCase(MeshedCase&&) noexcept;
  MeshedCase& operator=(MeshedCase&&) noexcept;
  ~MeshedCase();

  /// A 2D mesh file that lies in another plane has been turned into the x-y plane.
  [[nodiscard]] const std::shared_ptr<const Mesh>& mesh() const;
  [[nodiscard]] const Problem& problem() const;
  [[nodiscard]] Problem& problem();
  [[nodiscard]] const Options& options() const;
  [[nodiscard]] Options& options();
  /// The ends of the steps, or {steady}.
  [[nodiscard]] const std::vector<double>& times() const;
  [[nodiscard]] std::vector<double>& times();
  /// All that was clipped, snapped, merged, dropped or assumed.
  [[nodiscard]] const std::vector<Note>& notes() const;
  [[nodiscard]] std::vector<PointProbe> probes() const;
  /// Those of RunResult::quantities, for a solution of this case.
  [[nodiscard]] std::map<std::string, double> quantities(const Solution& solution) const;

  /// For the host to drive, with all checked that can be without solving. Throws InputError.
  [[nodiscard]] Simulation simulation(const Context& context = {}) const;

 private:
  friend struct detail::CaseInput;
  std::unique_ptr<detail::CaseInput> input_;
};

/// Writes the rock or the fractures for ParaView, as a run does. Throws std::system_error.
void write_vtu(const std::filesystem::path& file, const Solution& solution,
               Medium medium = Medium::rock);
/// The same in the plane of the case's mesh file, if it was turned.
void write_vtu(const std::filesystem::path& file, const Solution& solution, Medium medium,
               const MeshedCase& input);

}  // namespace fracflow
