#pragma once

#include <cstddef>
#include <cstdint>
#include <fracflow/mesh.hpp>
#include <fracflow/note.hpp>
#include <fracflow/problem.hpp>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace fracflow {

enum class Status { converged, diverged, max_iterations, cancelled };

[[nodiscard]] const char* to_string(Status status);

struct StepReport {
  Status status = Status::converged;
  double time = 0;
  /// Linear solves on the interface, the last included.
  int iterations = 0;
  /// The relative error of λ and U, estimated from the contraction observed.
  double error_estimate = 0;
  /// The relative change of U and of λ in each iteration.
  std::vector<double> flux_changes{};
  std::vector<double> pressure_changes{};
  /// |inflow − outflow − storage|, over the total flow.
  double mass_imbalance = 0;
  /// Out of the domain, through each of Problem::boundaries and of Problem::wells.
  std::vector<double> boundary_outflow{};
  std::vector<double> well_outflow{};
  std::vector<double> well_pressure{};
  std::vector<std::string> warnings{};
  /// If the step did not converge: why, and what to try.
  std::string advice{};
  /// `warnings`, with their places and topics. A saved state keeps only their texts.
  std::vector<Note> notes{};
  /// The outflows are those at the step's end; these are the volumes that left during it.
  std::vector<double> boundary_volume{};
  std::vector<double> well_volume{};
  /// Of a time within a step, and not of a step: one of TimeOptions::output_times, or the end of
  /// one of transport's own automatic steps. It has no volumes.
  bool interpolated = false;
  /// If the problem has them.
  std::optional<TransportReport> tracer{};
  std::optional<TransportReport> heat{};
};

/// What a simulation has computed so far. A solve is one forward and one backward sweep.
struct Work {
  std::int64_t subdomain_factorizations = 0;
  std::int64_t subdomain_solves = 0;
  std::int64_t interface_factorizations = 0;
  /// Of the linear solver, where the cuts are iterated on. Each is a solve in every subdomain.
  std::int64_t cut_iterations = 0;
};

/// An entry of a well's flow log.
struct WellInflow {
  /// Positions in Problem::wells and in Problem::fractures; -1 stands for the rock.
  int well = 0;
  int fracture = -1;
  /// The length along the well's path; 0 for a point.
  double depth = 0;
  /// Volume per time into the bore.
  double inflow = 0;
};

namespace detail {
class Fields;
}

/// The fields at one time. A Solution never changes, is cheap to copy, may be read from several
/// threads and outlives its Simulation. Its spans last as long as any copy of it.
/// Each array is worked out when it is first asked for; before the first step, fluxes are zero.
class Solution {
 public:
  /// Empty: only good for assigning to.
  Solution() = default;
  explicit Solution(std::shared_ptr<const detail::Fields> fields);

  /// Of the step that led here.
  [[nodiscard]] const StepReport& report() const;
  [[nodiscard]] double time() const { return report().time; }
  /// The number of steps that led here; if interpolated, with the one that it lies in.
  [[nodiscard]] int step() const;

  [[nodiscard]] const Mesh& mesh() const;
  /// For each cell of mesh(): the mean pressure, the Darcy velocity at the centroid, the subdomain.
  /// An impermeable cell has NaN, no flow, and -1.
  [[nodiscard]] std::span<const double> pressure() const;
  [[nodiscard]] std::span<const Point> velocity() const;
  [[nodiscard]] std::span<const int> subdomain() const;
  /// Volume per time out of each cell through each of its faces, in the order given at Shape.
  [[nodiscard]] std::span<const double> face_flux() const;

  /// The fractures' cells, without those left out as isolated. Its `regions` are positions in
  /// Problem::fractures.
  [[nodiscard]] const Mesh& fracture_mesh() const;
  /// For each cell of fracture_mesh(): λ, U at the centroid, and a subdomain beside it or -1.
  [[nodiscard]] std::span<const double> fracture_pressure() const;
  [[nodiscard]] std::span<const Point> fracture_flow() const;
  [[nodiscard]] std::span<const int> fracture_subdomain() const;
  [[nodiscard]] std::span<const double> fracture_face_flux() const;
  /// m(|U|) K_γ: the non-linear resistance over the linear one.
  [[nodiscard]] std::span<const double> fracture_inertia() const;

  /// The pressure, reconstructed linearly in the cell that holds each point; NaN where none that is
  /// solved does. A point within a cell's width of a fracture counts as in it. The values stay in
  /// the range of the cells and boundary values around them.
  [[nodiscard]] std::vector<double> sample(std::span<const Point> points,
                                           Medium in = Medium::rock) const;

  /// The mean in each cell of mesh(), impermeable ones too, or of fracture_mesh(). Empty if the
  /// problem has no tracer, or no heat.
  [[nodiscard]] std::span<const double> concentration(Medium in = Medium::rock) const;
  [[nodiscard]] std::span<const double> temperature(Medium in = Medium::rock) const;
  /// The same at points, as in `sample`. Beside a fracture they follow the profile within the cell.
  [[nodiscard]] std::vector<double> sample_concentration(std::span<const Point> points,
                                                         Medium in = Medium::rock) const;
  [[nodiscard]] std::vector<double> sample_temperature(std::span<const Point> points,
                                                       Medium in = Medium::rock) const;

  /// By well and depth: an entry for each fracture that a well meets, and for each stretch of rock.
  [[nodiscard]] std::vector<WellInflow> well_inflows() const;

  /// All that Simulation::restore needs to go on with the same bits. Versioned and checksummed.
  /// Throws InputError if it is interpolated.
  [[nodiscard]] std::vector<std::byte> save() const;

 private:
  friend class detail::Fields;
  std::shared_ptr<const detail::Fields> fields_;
};

struct Result {
  Status status = Status::converged;
  /// The steps of this call. If `status` is not converged, the last is the one that failed.
  std::vector<StepReport> steps{};
  /// After the last step that converged.
  Solution solution{};
  Work work{};
  /// At those of TimeOptions::output_times that this call has reached.
  std::vector<StepReport> outputs{};

  [[nodiscard]] bool converged() const { return status == Status::converged; }
};

}  // namespace fracflow
