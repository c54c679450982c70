/// A sweep is several time steppers in one graph. Each has one offline phase and one set of
/// subdomain sweeps, and an LDD cycle for each of its members.

#include "graphs/sweep.hpp"

#include <list>
#include <map>
#include <stdexcept>

#include "graphs/preparation.hpp"
#include "graphs/time_step.hpp"
#include "stepping/fields.hpp"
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
  /// For the next family.
  bool is_kept = false;
};

/// Nothing else reads a member's conductivity in the cells that the layout has dropped.
void check_same_cells(const Domain& domain, const Problem& problem) {
  if (domain.conducting.all()) return;
  const ConductingCells own(*domain.mesh, problem.rock.conductivity);
  if (own.count() != domain.conducting.count() || own.flags() != domain.conducting.flags())
    throw std::logic_error("the members of a sweep's family differ in their impermeable cells");
}

/// `groups` are those of an earlier family.
std::list<Kin> group_by_rock(Executor& executor, const Layout& layout, const SweepFamily& family,
                             std::list<Kin> groups) {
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
  groups.remove_if([](const Kin& kin) { return kin.waiting.empty(); });
  for (Kin& kin : groups) kin.is_kept = false;
  return groups;
}

struct Admission {
  /// How many members fit in memory at once, and what those of the family then take.
  int at_once = 0;
  double bytes = 0;
};

/// Throws InputError if one member alone does not fit.
Admission admit_members(Executor& executor, const Layout& layout, const SweepFamily& family,
                        int most) {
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
  return {at_once,
          footprints.begin()->second.layout + each * std::min(at_once, count_of(family.members))};
}

/// Up to `most` waiting members of a kin that have the same steps. Automatic ones are each
/// member's own, so those members follow one another, on the bases that the first has built.
struct Crew {
  Crew(const std::shared_ptr<const Layout>& layout, const SweepFamily& family, Kin& kin, int most) {
    const std::vector<double>& times = family.members[kin.waiting[0]].times;
    const TimeOptions& stepping = family.members[kin.waiting[0]].options.time;
    const auto& steps = family.members[kin.waiting[0]].steps;
    if (stepping.automatic && !steps) most = 1;
    std::vector<DiscreteProblem*> pointers;
    for (const int m : kin.waiting) {
      const SweepMember& given = family.members[m];
      if (given.times != times || given.options.time != stepping || given.steps != steps ||
          count_of(positions) == most)
        continue;
      positions.push_back(m);
      pointers.push_back(&members.emplace_back(layout, given.problem, given.options, kin.rock));
    }
    std::erase_if(kin.waiting, [&](int m) { return std::ranges::binary_search(positions, m); });
    stepper.emplace(pointers, kin.bases).set_course(times);
    if (steps) stepper->follow(*steps);
    if (kin.is_kept || !kin.waiting.empty()) stepper->keep_bases();
    for (int k = 0; k < count_of(positions); ++k) {
      const SweepMember& given = family.members[positions[k]];
      if (given.observer) given.observer(solution_of(pointers[k]->state()));
      stepper->observe(k, given.observer);
      stepper->set_trails(k, given.trail_to_follow.get(), given.trail_to_leave.get());
    }
  }

  void report(const SweepFamily& family, const MemberDone& done) const {
    for (int k = 0; k < count_of(positions); ++k) {
      if (const auto& taken = family.members[positions[k]].steps_taken)
        *taken = stepper->course().steps_taken();
      done(positions[k], stepper->result(k));
    }
  }

  std::vector<int> positions;
  std::list<DiscreteProblem> members;
  std::optional<TimeStepper> stepper;
};

}  // namespace

struct Sweeper::Kept {
  explicit Kept(const Runtime& runtime) : executor(runtime) {}

  Executor executor;
  std::shared_ptr<const Layout> layout;
  std::list<Kin> groups;
  Admission admission;
};

Sweeper::Sweeper(const Runtime& runtime, bool keeps_bases)
    : keeps_bases_(keeps_bases), kept_(std::make_unique<Kept>(runtime)) {}

Sweeper::~Sweeper() = default;

double Sweeper::peak_bytes() const { return kept_->admission.bytes; }

Work Sweeper::solve(const SweepFamily& family, const MemberDone& done) {
  Executor& executor = kept_->executor;
  std::shared_ptr<const Layout>& layout = kept_->layout;
  const Work before = executor.work();
  const SweepMember& first = family.members.at(0);
  if (!layout) layout = prepare_layout(executor, family.mesh, first.problem, first.options);
  executor.set_stop(executor.runtime().stop);
  constexpr int most_at_once = 32;

  executor.execute([&] {
    // Later, what is kept would count as taken.
    if (kept_->admission.at_once == 0)
      kept_->admission = admit_members(executor, *layout, family, 2 * most_at_once);
    const int at_once = kept_->admission.at_once;
    std::list<Kin> groups =
        group_by_rock(executor, *layout, family, std::exchange(kept_->groups, {}));
    std::ranges::max_element(groups, {}, [](const Kin& kin) {
      return kin.waiting.size();
    })->is_kept = keeps_bases_;
    const double share = available_memory() / std::min(at_once, count_of(groups));
    const Footprint footprint = footprint_of(*layout, first.options);
    for (Kin& kin : groups) kin.bases.set_room(footprint.room_in(share - footprint.of_solving(2)));
    const auto is_waiting = [](const Kin& kin) { return !kin.waiting.empty(); };
    while (std::ranges::any_of(groups, is_waiting)) {
      std::list<Crew> crews;
      std::vector<Stepper*> steppers;
      int room = at_once;
      for (Kin& kin : groups) {
        if (room <= 0 || !is_waiting(kin)) continue;
        steppers.push_back(
            &*crews.emplace_back(layout, family, kin, std::min(room, most_at_once)).stepper);
        room -= 1 + steppers.back()->size();
      }
      run_steppers(executor, steppers);
      for (const Crew& crew : crews) crew.report(family, done);
      crews.clear();
      groups.remove_if([&](const Kin& kin) { return !is_waiting(kin) && !kin.is_kept; });
    }
    kept_->groups = std::move(groups);
  });
  const Work after = executor.work();
  return {after.subdomain_factorizations - before.subdomain_factorizations,
          after.subdomain_solves - before.subdomain_solves,
          after.interface_factorizations - before.interface_factorizations,
          after.cut_iterations - before.cut_iterations};
}

Work sweep(const SweepFamily& family, const Runtime& runtime, const MemberDone& done) {
  return Sweeper(runtime, false).solve(family, done);
}

}  // namespace fracflow::detail
