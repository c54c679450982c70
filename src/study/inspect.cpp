#include <algorithm>
#include <fracflow/cases/inspect.hpp>
#include <set>

#include "discretisation/boundary_choice.hpp"
#include "graphs/solver.hpp"
#include "results/network_survey.hpp"
#include "study/prepare.hpp"

namespace fracflow {
namespace {

void widen(Inspection::Range& range, double value, bool is_first) {
  range = {is_first ? value : std::min(range.low, value),
           is_first ? value : std::max(range.high, value)};
}

void inspect_rock(const detail::State& state, Inspection& found) {
  const detail::Box box = without_round_off(state.layout->domain.box);
  found.low = box.low;
  found.high = box.high;
  bool is_first = true;
  for (const detail::Subdomain& sub : state.layout->parts.subdomains) {
    for (const int cell : sub.cells) {
      widen(found.conductivity, 1 / state.rock_model->resistivity[cell].xx, is_first);
      widen(found.storage, state.rock_model->storage[cell], is_first);
      is_first = false;
    }
  }
}

void inspect_fractures(const Problem& problem, const detail::State& state, Inspection& found) {
  found.fractures.resize(problem.fractures.size());
  const std::vector<int>& fracture_of = state.layout->domain.network.grid.mesh.regions;
  for (std::size_t cell = 0; cell < fracture_of.size(); ++cell) {
    const detail::CellLaw& law = state.fracture_model->laws[cell];
    const FractureCoefficients& given = problem.fractures[fracture_of[cell]].coefficients;
    Inspection::FractureFacts& facts = found.fractures[fracture_of[cell]];
    const bool is_first = facts.cells++ == 0;
    widen(facts.transmissivity, 1 / law.resistivity, is_first);
    widen(facts.exchange, given.exchange(law.site), is_first);
    if (given.law.kind() == Law::Kind::forchheimer || given.law.kind() == Law::Kind::power)
      widen(facts.beta, law.parameters[0], is_first);
  }
}

void inspect_conditions(const Problem& problem, const detail::Domain& domain, Inspection& found) {
  found.boundaries.resize(problem.boundaries.size());
  for (const detail::Wall& wall : domain.faces.walls) {
    if (wall.boundary >= 0) ++found.boundaries[wall.boundary].faces;
  }
  for (const detail::FractureEnd& end : domain.network.ends)
    ++found.boundaries[end.boundary].fracture_ends;
  for (const detail::Bore& bore : domain.bores) {
    std::set<int> met;
    for (const detail::BoreLink& link : bore.links) met.insert(link.fracture);
    const bool meets_rock = met.erase(-1) > 0;
    found.wells.push_back({meets_rock, {met.begin(), met.end()}});
  }
}

/// Those that the steps of a run will give, whatever the solver does.
void warn_of_blockages(const detail::CaseInput& input, const detail::Layout& layout,
                       detail::Journal& journal) {
  for (const double time : input.times) {
    for (const Note& warning :
         layout.blockages.warnings(layout.domain, input.problem, time == steady ? 0 : time))
      journal.add(warning);
  }
}

}  // namespace

Inspection inspect(const MeshedCase& input, const Context& context) {
  const detail::CaseInput& read = detail::CaseInput::of(input);
  detail::Journal journal(context, read.notes);
  Simulation simulation = checked_simulation(read, journal.runtime(), journal);
  const detail::State& state = *detail::Solver::of(simulation).discrete().state();
  warn_of_blockages(read, *state.layout, journal);
  Inspection found{.input = input,
                   .sizes = simulation.sizes(),
                   .network = survey_network(read, simulation.solution()),
                   .notes = journal.notes()};
  inspect_rock(state, found);
  inspect_fractures(read.problem, state, found);
  inspect_conditions(read.problem, state.layout->domain, found);
  return found;
}

}  // namespace fracflow
