#pragma once

#include <exception>
#include <fracflow/cases/sweep.hpp>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "graphs/sweep.hpp"

namespace fracflow::detail {

/// Why a member cannot be run.
struct Refusal {
  MemberStatus status;
  std::string reason;
  Place place;
  std::exception_ptr fault;
};

/// Of the exception being handled, for a member of the case in `file`. Rethrows one that is no
/// fault of a member's, such as a full disk or a missing Gmsh.
[[nodiscard]] Refusal current_refusal(const std::string& file);

/// Members that have been read and wait to be solved, in families that share a layout.
class WaitingMembers {
 public:
  struct Listener {
    std::function<void(std::size_t row, const Problem&, const Result&)> solved;
    std::function<void(std::size_t row, const Refusal&)> refused;
  };

  /// With `keeps_bases`, one layout and its bases last from each `solve` to the next, and so does
  /// the runtime that they began with.
  explicit WaitingMembers(bool keeps_bases = false) : keeps_bases_(keeps_bases) {}

  /// `member` gets the input's problem, options and times.
  void add(std::size_t row, CaseInput input, SweepMember member = {});
  [[nodiscard]] bool empty() const { return families_.empty(); }
  /// About what they and their meshes take.
  [[nodiscard]] double bytes() const { return bytes_; }

  /// The most that solving a family has taken so far.
  [[nodiscard]] double peak_bytes() const { return peak_bytes_; }

  /// Solves and forgets them all. After a stop request, those not begun are not heard of.
  Work solve(const Runtime& runtime, const Listener& listener);

 private:
  struct Family {
    SweepFamily shared;
    Hash layout_key;
    std::vector<std::size_t> rows;
  };

  [[nodiscard]] bool is_kept(const Family& family) const {
    return family.shared.mesh == kept_mesh_ && family.layout_key == kept_key_;
  }
  void solve_family(Family family, const Runtime& runtime, const Listener& listener, Work& work);

  /// Those at the back are solved first.
  std::vector<Family> families_;
  std::string file_;
  double bytes_ = 0;
  double peak_bytes_ = 0;
  bool keeps_bases_;
  std::shared_ptr<const Mesh> kept_mesh_;
  Hash kept_key_;
  std::optional<Sweeper> kept_;
};

/// One of each topic.
[[nodiscard]] Notes warnings_of(const Result& result);
void add_work(Work& sum, const Work& more);

}  // namespace fracflow::detail
