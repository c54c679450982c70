#include "study/sweep_members.hpp"

#include <algorithm>
#include <array>
#include <new>
#include <optional>
#include <set>

#include "mesher/gmsh.hpp"
#include "study/prepare.hpp"

namespace fracflow::detail {
namespace {

double bytes_of_mesh(const Mesh& mesh) {
  return static_cast<double>(mesh.nodes.size() * sizeof(Point) +
                             (mesh.cells.size() + mesh.regions.size()) * sizeof(int));
}

double bytes_of_member(const CaseInput& input) {
  std::size_t bytes = sizeof(SweepMember) + input.times.size() * sizeof(double);
  for (const Fracture& fracture : input.problem.fractures)
    bytes += sizeof fracture + fracture.faces.size() * sizeof(int);
  return static_cast<double>(bytes);
}

}  // namespace

Notes warnings_of(const Result& result) {
  Notes warnings;
  std::set<std::string> topics;
  for (const StepReport& step : result.steps) {
    for (const Note& warning : step.notes) {
      if (topics.insert(warning.topic).second) warnings.push_back(warning);
    }
  }
  return warnings;
}

void add_work(Work& sum, const Work& more) {
  sum.subdomain_factorizations += more.subdomain_factorizations;
  sum.subdomain_solves += more.subdomain_solves;
  sum.interface_factorizations += more.interface_factorizations;
  sum.cut_iterations += more.cut_iterations;
}

Refusal current_refusal(const std::string& file) {
  try {
    throw;
  } catch (const InputError& unplaced) {
    const InputError fault = placed_in(file, unplaced);
    const MemberStatus status =
        fault.kind() == InputError::Kind::too_large          ? MemberStatus::out_of_memory
        : fault.kind() == InputError::Kind::cannot_be_meshed ? MemberStatus::cannot_be_meshed
                                                             : MemberStatus::invalid;
    return {status, fault.what(), fault.place(), std::make_exception_ptr(fault)};
  } catch (const GmshOutOfMemory& fault) {
    return {MemberStatus::out_of_memory, fault.what(), {}, std::current_exception()};
  } catch (const std::bad_alloc&) {
    return {MemberStatus::out_of_memory,
            "the memory ran out; use a coarser mesh, or fewer distinct step sizes",
            {},
            std::current_exception()};
  }
}

void WaitingMembers::add(std::size_t row, CaseInput input, SweepMember member) {
  file_ = input.file;
  auto family = std::ranges::find_if(families_, [&](const Family& other) {
    return other.shared.mesh == input.mesh && other.layout_key == input.layout_key;
  });
  if (family == families_.end()) {
    bytes_ += bytes_of_mesh(*input.mesh);
    family = families_.insert(family, {{input.mesh, {}}, input.layout_key, {}});
  }
  bytes_ += bytes_of_member(input);
  family->rows.push_back(row);
  member.problem = std::move(input.problem);
  member.options = input.options;
  member.times = std::move(input.times);
  family->shared.members.push_back(std::move(member));
}

Work WaitingMembers::solve(const Runtime& runtime, const Listener& listener) {
  Work work;
  if (keeps_bases_ && !empty() &&
      std::ranges::none_of(families_, [&](const Family& family) { return is_kept(family); })) {
    kept_mesh_ = families_[0].shared.mesh;
    kept_key_ = families_[0].layout_key;
    kept_.emplace(runtime, true);
  }
  std::ranges::reverse(families_);
  while (!families_.empty() && !runtime.stop.stop_requested()) {
    Family next = std::move(families_.back());
    families_.pop_back();
    solve_family(std::move(next), runtime, listener, work);
  }
  families_.clear();
  bytes_ = 0;
  return work;
}

/// An exception ends the graph that the members share, and does not say whose it is. So those that
/// are left wait again as two families, until the one at fault is alone. That also halves the
/// memory.
void WaitingMembers::solve_family(Family family, const Runtime& runtime, const Listener& listener,
                                  Work& work) {
  std::vector<bool> is_done(family.rows.size());
  bool is_listening = false;
  std::optional<Refusal> refusal;
  try {
    const MemberDone done = [&](int member, const Result& result) {
      is_listening = is_done[member] = true;
      listener.solved(family.rows[member], family.shared.members[member].problem, result);
      is_listening = false;
    };
    std::optional<Sweeper> own;
    Sweeper& sweeper = kept_ && is_kept(family) ? *kept_ : own.emplace(runtime, false);
    add_work(work, sweeper.solve(family.shared, done));
    peak_bytes_ = std::max(peak_bytes_, sweeper.peak_bytes());
    return;
  } catch (...) {
    if (is_listening) throw;
    refusal = current_refusal(file_);
  }
  if (family.rows.size() == 1) return listener.refused(family.rows[0], *refusal);
  const auto left = static_cast<std::size_t>(std::count(is_done.begin(), is_done.end(), false));
  std::array<Family, 2> halves;
  for (std::size_t m = 0; m < family.rows.size(); ++m) {
    if (is_done[m]) continue;
    Family& half = halves[halves[1].rows.size() < left / 2 ? 1 : 0];
    half.shared.mesh = family.shared.mesh;
    half.layout_key = family.layout_key;
    half.shared.members.push_back(std::move(family.shared.members[m]));
    half.rows.push_back(family.rows[m]);
  }
  for (Family& half : halves) {
    if (!half.rows.empty()) families_.push_back(std::move(half));
  }
}

}  // namespace fracflow::detail
