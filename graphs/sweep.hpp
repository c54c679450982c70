#pragma once

#include <fracflow/simulation.hpp>
#include <functional>
#include <memory>
#include <vector>

#include "stepping/round.hpp"

namespace fracflow::detail {

class Trail;

struct SweepMember {
  Problem problem{};
  Options options{};
  std::vector<double> times{};
  /// Gets the initial values, and then what that of Simulation::run would.
  std::function<void(const Solution&)> observer{};
  /// Automatic steps to follow, or null. Members that share them run together.
  std::shared_ptr<const std::vector<Round>> steps{};
  /// Gets those that it has chosen itself.
  std::shared_ptr<std::vector<Round>> steps_taken{};
  /// That of a run which differs little from it, and one for it to leave; or null.
  std::shared_ptr<const Trail> trail_to_follow{};
  std::shared_ptr<Trail> trail_to_leave{};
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

/// The same for one family after another, all of one layout. It keeps that, and the bases of the
/// rock that most members of the last family had.
class Sweeper {
 public:
  Sweeper(const Runtime& runtime, bool keeps_bases);
  ~Sweeper();

  Work solve(const SweepFamily& family, const MemberDone& done);
  /// About the most memory that the first family has taken, if it was admitted.
  [[nodiscard]] double peak_bytes() const;

 private:
  struct Kept;

  bool keeps_bases_;
  std::unique_ptr<Kept> kept_;
};

}  // namespace fracflow::detail
