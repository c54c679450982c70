#include "study/sweep_lanes.hpp"

#include <oneapi/tbb/task_arena.h>

#include <algorithm>

#include "case/source.hpp"
#include "graphs/lanes.hpp"
#include "stepping/memory.hpp"

namespace fracflow::detail {
namespace {

/// All that they share is under one lock, which a lane gives up while it meshes and solves.
class SweepLanes {
 public:
  SweepLanes(UnreadRows& rows, Journal& journal, Runtime runtime, const LaneHost& host)
      : rows_(rows), journal_(journal), runtime_(std::move(runtime)), host_(host) {
    runtime_.threads = 0;
    // Each network has its own isolated clusters, and they would be told in any order.
    runtime_.note = {};
  }

  /// Returns false if none was left.
  bool solve_lot(MeshStore& meshes) {
    std::unique_lock lock(mutex_);
    const std::deque<std::size_t> lot = rows_.take_lot();
    if (lot.empty()) return false;
    WaitingMembers waiting;
    read(lot, meshes, lock, waiting);
    meshes.made.clear();
    lock.unlock();
    const Work done = waiting.solve(
        runtime_, {[this](std::size_t row, const Problem& problem, const Result& result) {
                     const std::scoped_lock own(mutex_);
                     host_.listener.solved(row, problem, result);
                   },
                   [this](std::size_t row, const Refusal& refusal) {
                     const std::scoped_lock own(mutex_);
                     refuse(row, refusal);
                   }});
    lock.lock();
    add_work(work_, done);
    return true;
  }

  Work finish() {
    std::ranges::sort(crowded_out_);
    for (const std::size_t row : crowded_out_) rows_.put_back(row);
    return work_;
  }

 private:
  void read(const std::deque<std::size_t>& lot, MeshStore& meshes,
            std::unique_lock<std::mutex>& lock, WaitingMembers& waiting) {
    meshes.before_meshing = [&](const std::string&, bool) { lock.unlock(); };
    std::optional<Refusal> refusal;
    for (const std::size_t row : lot) {
      std::optional<CaseInput> member;
      const fracflow::Case input = host_.case_of(row);
      try {
        // A mesher that has failed is not tried again for each member.
        if (!refusal || refusal->status == MemberStatus::invalid)
          member = read_case(CaseSource::of(input), meshes);
      } catch (...) {
        if (was_stopped()) break;
        refusal = current_refusal(CaseSource::of(input).file.string());
      }
      if (!lock.owns_lock()) lock.lock();
      if (was_stopped()) break;
      if (member) {
        host_.read(row, *member, meshes);
        waiting.add(row, std::move(*member));
      } else if (refusal) {
        refuse(row, *refusal);
      }
    }
    if (!lock.owns_lock()) lock.lock();
  }

  /// The signal that ends a job ends Gmsh too, and a host may pass it on only when it is called.
  bool was_stopped() {
    journal_.show({Progress::Stage::meshing, "meshing"});
    return journal_.stop_requested();
  }

  void refuse(std::size_t row, const Refusal& refusal) {
    if (refusal.status == MemberStatus::out_of_memory) return crowded_out_.push_back(row);
    host_.listener.refused(row, refusal);
  }

  UnreadRows& rows_;
  Journal& journal_;
  Runtime runtime_;
  const LaneHost& host_;
  std::mutex mutex_;
  std::vector<std::size_t> crowded_out_;
  Work work_;
};

}  // namespace

Work solve_side_by_side(UnreadRows& rows, const MeshStore& meshes, double bytes, Journal& journal,
                        const Runtime& runtime, const LaneHost& host) {
  SweepLanes lanes(rows, journal, runtime, host);
  Executor executor(runtime);
  executor.set_stop(runtime.stop);
  executor.execute([&] {
    // Another seed may need more, and a mesher and the BLAS need their own.
    const double each = 2 * bytes + 3e8;
    const auto count = static_cast<int>(
        std::clamp<double>(available_memory() / each, 1, tbb::this_task_arena::max_concurrency()));
    std::vector<MeshStore> stores(count, meshes);
    run_lanes(executor, count, [&](int lane) { return lanes.solve_lot(stores[lane]); });
  });
  return lanes.finish();
}

}  // namespace fracflow::detail
