/// A sweep is several time steppers in one graph. Each has one offline phase and one set of
/// subdomain sweeps, and an LDD cycle for each of its members.

#include "graphs/sweep.hpp"

#include <list>
#include <map>
#include <stdexcept>

#include "graphs/preparation.hpp"
#include "graphs/time_step.hpp"
#include "stepping/footprint.hpp"
#include "stepping/memory.hpp"
#include "transport/model.hpp"

namespace fracflow::detail {
namespace {

/// The members that have one rock, and so share their bases.
struct Kin {
  std::shared_ptr<const RockModel> rock;
  Bases bases;
  std::vector<int> waiting;
};

/// Nothing else reads a member's conductivity in the cells that the layout has dropped.
void check_same_cells(const Domain& domain, const Problem& problem) {
  if (domain.conducting.all()) return;
  const ConductingCells own(*domain.mesh, problem.rock.conductivity);
  if (own.count() != domain.conducting.count() || own.flags() != domain.conducting.flags())
    throw std::logic_error("the members of a sweep's family differ in their impermeable cells");
}

std::list<Kin> group_by_rock(Executor& executor, const Layout& layout, const SweepFamily& family) {
  std::list<Kin> groups;
  for (int m = 0; m < count_of(family.members); ++m) {
    check_same_cells(layout.domain, family.members[m].problem);
    auto rock = std::make_shared<const RockModel>(layout.domain, family.members[m].problem,
                                                  family.members[m].options);
    auto kin =
        std::ranges::find_if(groups, [&](const Kin& other) { return other.rock->same_as(*rock); });
    if (kin == groups.end())
      kin = groups.insert(kin, {std::move(rock), Bases(executor.context_for(layout)), {}});
    kin->waiting.push_back(m);
  }
  return groups;
}

/// How many members fit in memory at once, up to `most`. Throws InputError if one alone does not.
int admit_members(Executor& executor, const Layout& layout, const SweepFamily& family, int most) {
  std::map<std::pair<Scheme, Inner>, Footprint> footprints;
  double each = 0;
  for (const SweepMember& member : family.members) {
    const auto [found, is_new] =
        footprints.try_emplace({member.options.scheme, member.options.inner});
    Footprint& own = found->second;
    if (is_new) own = footprint_of(layout, member.options);
    each = std::max(each,
                    own.models + transport_bytes(layout.domain, member.problem) +
                        own.of_solving(own.step_sizes_kept(0, member.times, member.options.time)));
  }
  claim_memory(size_of(layout.domain), each);
  const double available = available_memory();
  const int at_once = static_cast<int>(std::clamp<double>(available / (each + 1), 1, most));
  const double left = available / std::min(at_once, count_of(family.members)) - each;
  executor.set_spare_memory(Footprint::spare_in(left, family.members[0].options.time));
  return at_once;
}

/// Up to `most` waiting members of a kin that have the same steps. Automatic ones are each
/// member's own, so those members follow one another, on the bases that the first has built.
struct Crew {
  Crew(const std::shared_ptr<const Layout>& layout, const SweepFamily& family, Kin& kin, int most) {
    const std::vector<double>& times = family.members[kin.waiting[0]].times;
    const TimeOptions& stepping = family.members[kin.waiting[0]].options.time;
    if (stepping.automatic) most = 1;
    std::vector<DiscreteProblem*> pointers;
    for (const int m : kin.waiting) {
      const SweepMember& given = family.members[m];
      if (given.times != times || given.options.time != stepping || count_of(positions) == most)
        continue;
      positions.push_back(m);
      pointers.push_back(&members.emplace_back(layout, given.problem, given.options, kin.rock));
    }
    std::erase_if(kin.waiting, [&](int m) { return std::ranges::binary_search(positions, m); });
    stepper.emplace(pointers, kin.bases).set_course(times);
    if (!kin.waiting.empty()) stepper->keep_bases();
  }

  std::vector<int> positions;
  std::list<DiscreteProblem> members;
  std::optional<TimeStepper> stepper;
};

}  // namespace

Work sweep(const SweepFamily& family, const Runtime& runtime, const MemberDone& done) {
  Executor executor(runtime);
  const SweepMember& first = family.members.at(0);
  const std::shared_ptr<const Layout> layout =
      prepare_layout(executor, family.mesh, first.problem, first.options);
  executor.set_stop(runtime.stop);
  constexpr int most_at_once = 32;

  executor.execute([&] {
    const int at_once = admit_members(executor, *layout, family, 2 * most_at_once);
    std::list<Kin> groups = group_by_rock(executor, *layout, family);
    const double share = available_memory() / std::min(at_once, count_of(groups));
    const Footprint footprint = footprint_of(*layout, first.options);
    for (Kin& kin : groups) kin.bases.set_room(footprint.room_in(share - footprint.of_solving(2)));
    while (!groups.empty()) {
      std::list<Crew> crews;
      std::vector<TimeStepper*> steppers;
      int room = at_once;
      for (auto kin = groups.begin(); kin != groups.end() && room > 0; ++kin) {
        steppers.push_back(
            &*crews.emplace_back(layout, family, *kin, std::min(room, most_at_once)).stepper);
        room -= 1 + steppers.back()->size();
      }
      run_steppers(executor, steppers);
      for (const Crew& crew : crews) {
        for (int k = 0; k < count_of(crew.positions); ++k)
          done(crew.positions[k], crew.stepper->result(k));
      }
      crews.clear();
      groups.remove_if([](const Kin& kin) { return kin.waiting.empty(); });
    }
  });
  return executor.work();
}

}  // namespace fracflow::detail
