#include "study/prepare.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "formats/words.hpp"
#include "graphs/solver.hpp"
#include "stepping/fields.hpp"

namespace fracflow::detail {
namespace {

/// Where a probe's points are if they have no pressure.
const char* nowhere(const Domain& domain, Medium in) {
  if (in == Medium::fracture)
    return domain.left_out.cells.empty() ? "on no fracture" : "on no fracture that is solved";
  return domain.conducting.all() ? "outside the mesh" : "in impermeable rock or outside the mesh";
}

void check_probes(const CaseInput& input, const Solution& start, Journal& journal) {
  const Domain& domain = Fields::of(start).domain();
  for (const Probe& probe : input.probes) {
    const std::vector<double> values = start.sample(probe.points, probe.in);
    const auto is_missing = [](double value) { return std::isnan(value); };
    const std::ptrdiff_t missing = std::ranges::count_if(values, is_missing);
    if (missing == 0) continue;
    const std::string text =
        fmt::format("{}: {} of the {} points of probe {} are {}, the first at {}", probe.origin,
                    missing, values.size(), in_quotes(probe.name), nowhere(domain, probe.in),
                    to_text(probe.points[std::ranges::find_if(values, is_missing) - values.begin()],
                            input.frame.dimension));
    // Heat and a tracer have values in impermeable rock too.
    const bool has_others =
        !std::ranges::all_of(start.sample_concentration(probe.points, probe.in), is_missing) ||
        !std::ranges::all_of(start.sample_temperature(probe.points, probe.in), is_missing);
    if (missing == std::ssize(values) && !has_others)
      throw InputError(text + (probe.in == Medium::rock && domain.conducting.count() == 0
                                   ? "; give it in = \"fracture\", or remove it"
                                   : "; move the probe, or remove it"),
                       Place::of(probe.origin));
    journal.add({Note::Kind::remark, text + "; their pressure is nan", Place::of(probe.origin)});
  }
}

}  // namespace

CaseInput mesh_case(const CaseSource& source, MeshStore meshes, Journal& journal,
                    std::string_view whole_list) {
  meshes.before_meshing = [&](const std::string&, bool around_fractures) {
    if (around_fractures) journal.show_meshing();
  };
  CaseInput input = read_case(source, meshes);
  journal.add_all(input.notes, whole_list);
  return input;
}

void name_the_unnamed(Problem& problem) {
  constexpr std::array sides{"xmin", "xmax", "ymin", "ymax", "zmin", "zmax", "all"};
  for (std::size_t k = 0; k < problem.fractures.size(); ++k) {
    std::string& name = problem.fractures[k].name;
    if (name.empty()) name = std::to_string(k + 1);
  }
  for (std::size_t k = 0; k < problem.boundaries.size(); ++k) {
    Boundary& boundary = problem.boundaries[k];
    if (!boundary.name.empty()) continue;
    boundary.name = boundary.on == Boundary::On::listed ? fmt::format("boundary {}", k + 1)
                                                        : sides[static_cast<int>(boundary.on)];
  }
  for (std::size_t k = 0; k < problem.wells.size(); ++k) {
    std::string& name = problem.wells[k].name;
    if (name.empty()) name = fmt::format("well {}", k + 1);
  }
}

Simulation checked_simulation(const CaseInput& input, const Runtime& runtime, Journal& journal) {
  try {
    if (input.times.empty())
      throw InputError("there are no times; give the end of each step, or fracflow::steady");
    Simulation simulation(input.mesh, input.problem, input.options, runtime);
    Solver::of(simulation).check(input.times);
    check_probes(input, simulation.solution(), journal);
    return simulation;
  } catch (const InputError& fault) {
    throw placed_in(input.file, fault);
  }
}

InputError placed_in(const std::string& file, const InputError& fault) {
  if (file.empty() || !fault.place().file.empty()) return fault;
  return {fmt::format("{}: {}", file, fault.what()), {file}, fault.kind()};
}

}  // namespace fracflow::detail
