#include "large_case.hpp"

#include <fracflow/simulation.hpp>

#include "stepping/choice_of_cuts.hpp"
#include "store/file.hpp"
#include "store/record.hpp"

namespace benchmark {

using namespace fracflow::detail;

namespace {

constexpr std::string_view mesh_kind = "BENCHMSH";

void save_mesh(const MadeMesh& made, const std::filesystem::path& path) {
  RecordWriter record(mesh_kind, 1);
  record.put(made.key);
  record.put(made.mesh->shape);
  record.put(made.mesh->nodes);
  record.put(made.mesh->cells);
  record.put(made.mesh->regions);
  record.put(made.faces);
  AtomicFile file(path);
  file.write(std::move(record).seal());
  file.commit();
}

std::shared_ptr<const MadeMesh> saved_mesh(const std::filesystem::path& path) {
  const std::string bytes = read_file(path);
  RecordReader record(std::as_bytes(std::span(bytes)), mesh_kind, 1);
  const auto mesh = std::make_shared<fracflow::Mesh>();
  MadeMesh made{.mesh = mesh};
  record.get(made.key);
  record.get(mesh->shape);
  record.get(mesh->nodes);
  record.get(mesh->cells);
  record.get(mesh->regions);
  record.get(made.faces);
  return std::make_shared<const MadeMesh>(std::move(made));
}

}  // namespace

CaseInput LargeCase::load() const {
  MeshStore store;
  const auto saved = std::filesystem::exists(mesh_file) ? saved_mesh(mesh_file) : nullptr;
  if (saved) store.made[saved->key] = saved;
  CaseInput input = load_case(file, overrides, &store);
  if (input.generated && input.generated != saved) save_mesh(*input.generated, mesh_file);
  if (!steady) return input;
  input.times = {fracflow::steady};
  for (fracflow::Fracture& fracture : input.problem.fractures) fracture.coefficients.law = {};
  input.options.cuts = cuts_for(*input.mesh, input.problem, {}, input.times);
  return input;
}

}  // namespace benchmark
