#include <fracflow/cases/meshed_case.hpp>

#include "formats/vtu.hpp"
#include "results/series.hpp"
#include "study/prepare.hpp"

namespace fracflow {

using detail::CaseInput;

const CaseInput& CaseInput::of(const MeshedCase& input) { return *input.input_; }

MeshedCase::MeshedCase(const Case& input, const Context& context) {
  detail::Journal journal(context);
  input_ = std::make_unique<CaseInput>(
      mesh_case(detail::CaseSource::of(input), {}, journal, "a run's summary.json"));
}

MeshedCase::MeshedCase(const Case& input, const MeshedCase& earlier, const Context& context) {
  detail::Journal journal(context, earlier.notes());
  detail::MeshStore meshes;
  if (const auto& made = earlier.input_->generated) meshes.made[made->key] = made;
  input_ = std::make_unique<CaseInput>(
      mesh_case(detail::CaseSource::of(input), std::move(meshes), journal, "a run's summary.json"));
}

MeshedCase::MeshedCase(Mesh mesh, Problem problem, std::vector<double> times,
                       const Options& options)
    : input_(std::make_unique<CaseInput>()) {
  input_->title = "results";
  input_->frame.dimension = mesh.dimension();
  input_->mesh = std::make_shared<const Mesh>(std::move(mesh));
  input_->problem = std::move(problem);
  detail::name_the_unnamed(input_->problem);
  input_->options = options;
  input_->times = std::move(times);
}

MeshedCase::MeshedCase(const MeshedCase& other)
    : input_(std::make_unique<CaseInput>(*other.input_)) {}
MeshedCase& MeshedCase::operator=(const MeshedCase& other) { return *this = MeshedCase(other); }
MeshedCase::MeshedCase(MeshedCase&&) noexcept = default;
MeshedCase& MeshedCase::operator=(MeshedCase&&) noexcept = default;
MeshedCase::~MeshedCase() = default;

const std::shared_ptr<const Mesh>& MeshedCase::mesh() const { return input_->mesh; }
const Problem& MeshedCase::problem() const { return input_->problem; }
Problem& MeshedCase::problem() { return input_->problem; }
const Options& MeshedCase::options() const { return input_->options; }
Options& MeshedCase::options() { return input_->options; }
const std::vector<double>& MeshedCase::times() const { return input_->times; }
std::vector<double>& MeshedCase::times() { return input_->times; }
const std::vector<Note>& MeshedCase::notes() const { return input_->notes; }

std::vector<PointProbe> MeshedCase::probes() const {
  std::vector<PointProbe> found;
  for (const detail::Probe& probe : input_->probes) {
    if (probe.points.size() == 1) found.push_back({probe.name, probe.points[0], probe.in});
  }
  return found;
}

std::map<std::string, double> MeshedCase::quantities(const Solution& solution) const {
  return quantities_at(*input_, solution);
}

Simulation MeshedCase::simulation(const Context& context) const {
  const auto journal = std::make_shared<detail::Journal>(context);
  Runtime runtime = journal->runtime();
  // The simulation keeps its journal alive.
  runtime.note = [journal](std::string_view text) { journal->add(std::string(text)); };
  return checked_simulation(*input_, runtime, *journal);
}

void write_vtu(const std::filesystem::path& file, const Solution& solution, Medium medium) {
  detail::VtuWriter(solution, medium, {}).write(file, solution);
}

void write_vtu(const std::filesystem::path& file, const Solution& solution, Medium medium,
               const MeshedCase& input) {
  detail::VtuWriter(solution, medium, CaseInput::of(input).frame).write(file, solution);
}

}  // namespace fracflow
