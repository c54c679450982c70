#pragma once

#include "study/journal.hpp"
#include "study/sweep_members.hpp"
#include "study/sweep_queue.hpp"

namespace fracflow::detail {

/// What the lanes need of their sweep. They call it one at a time.
struct LaneHost {
  std::function<fracflow::Case(std::size_t row)> case_of;
  /// After a member has been read, with its lane's store.
  std::function<void(std::size_t row, const CaseInput&, const MeshStore&)> read;
  WaitingMembers::Listener listener;
};

/// Meshes and solves the lots that are left side by side, as many as there are threads and as fit
/// in memory if each takes `bytes`. A member that runs out of memory is put back, to be tried
/// alone.
Work solve_side_by_side(UnreadRows& rows, const MeshStore& meshes, double bytes, Journal& journal,
                        const Runtime& runtime, const LaneHost& host);

}  // namespace fracflow::detail
