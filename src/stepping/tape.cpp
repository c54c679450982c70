#include "stepping/tape.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "stepping/fields.hpp"
#include "stepping/memory.hpp"

namespace fracflow::detail {

void Tape::add_round(const Round& round, const State& old, const State& solved,
                     const InterfaceForcing& forcing) {
  while (round.kind != Round::Kind::second_stage && !entries_.empty() &&
         entries_.back().step == solved.step)
    entries_.pop_back();
  const Iterate& iterate = solved.interface.iterate;
  Entry entry{round, solved.step, iterate.q, forcing.diagonal, {}, {}};
  for (int cell = 0; cell < solved.layout->domain.network.cells; ++cell)
    entry.rises.push_back(iterate.x[cell] - old.interface.pressure_in(cell));
  entry.wells.assign(forcing.wells.begin(), forcing.wells.end());
  unchecked_bytes_ +=
      static_cast<double>(sizeof(double) * (entry.flows.size() + 2 * entry.diagonal.size()));
  entries_.push_back(std::move(entry));
  if (unchecked_bytes_ < 5e7 || available_memory() > 4 * std::exchange(unchecked_bytes_, 0)) return;
  throw InputError(fmt::format("the adjoint keeps the fractures' flows at every step, and after {} "
                               "the memory is full; take fewer steps, or give it more",
                               solved.step),
                   {}, InputError::Kind::too_large);
}

void Tape::add_load(const Solution& step, const ObjectiveSlopes& slopes) {
  loads_[step.step()] = adjoint_load(Fields::of(step).state(), slopes);
}

const AdjointLoad& Tape::load_of(const Entry& entry) const {
  return entry.round.kind == Round::Kind::first_stage ? no_load_ : loads_.at(entry.step);
}

}  // namespace fracflow::detail
