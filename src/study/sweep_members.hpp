#pragma once

#include <exception>
#include <fracflow/cases/sweep.hpp>
#include <functional>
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

  void add(std::size_t row, CaseInput input);
  [[nodiscard]] bool empty() const { return families_.empty(); }
  /// About what they and their meshes take.
  [[nodiscard]] double bytes() const { return bytes_; }

  /// Solves and forgets them all. After a stop request, those not begun are not heard of.
  Work solve(const Runtime& runtime, const Listener& listener);

 private:
  struct Family {
    SweepFamily shared;
    Hash layout_key;
    std::vector<std::size_t> rows;
  };

  void solve_family(Family family, const Runtime& runtime, const Listener& listener, Work& work);

  /// Those at the back are solved first.
  std::vector<Family> families_;
  std::string file_;
  double bytes_ = 0;
};

void add_work(Work& sum, const Work& more);

}  // namespace fracflow::detail
