#pragma once

#include <fracflow/simulation.hpp>
#include <functional>
#include <memory>
#include <vector>

namespace fracflow::detail {

struct SweepMember {
  Problem problem{};
  Options options{};
  std::vector<double> times{};
};

/// Members that differ in values only. They have the same fracture faces and grids, apertures
/// present or absent, boundary choices and kinds, well places and kinds, `subdomains` and operator.
/// Their impermeable cells are the same, and so are the clusters that they leave out.
struct SweepFamily {
  std::shared_ptr<const Mesh> mesh{};
  std::vector<SweepMember> members{};
};

/// Receives a member's position in the family and its result, one call at a time.
using MemberDone = std::function<void(int member, const Result&)>;

/// Runs the members concurrently. Those whose rock, α and times agree share their factorisations
/// and bases, and batch their subdomain sweeps. Returns the work of the whole family.
Work sweep(const SweepFamily& family, const Runtime& runtime, const MemberDone& done);

}  // namespace fracflow::detail
