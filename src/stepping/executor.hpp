#pragma once

#include <atomic>
#include <chrono>
#include <fracflow/options.hpp>
#include <fracflow/solution.hpp>
#include <functional>
#include <memory>

#include "stepping/layout.hpp"
#include "subdomain/condensation.hpp"

namespace fracflow::detail {

/// Runs work with what the host program lends: its threads, callbacks and cache.
class Executor {
 public:
  explicit Executor(Runtime runtime);
  ~Executor();

  [[nodiscard]] const Runtime& runtime() const { return runtime_; }
  /// Runs `work` in the arena that Runtime::threads asks for.
  void execute(const std::function<void()>& work);
  void prepare_blas() const;
  void note(std::string_view text) const;

  /// Until this is called no stop request counts, since a half-built layout is of no use.
  void set_stop(std::stop_token stop) { stop_ = std::move(stop); }
  [[nodiscard]] bool stop_requested() const { return stop_.stop_requested(); }

  [[nodiscard]] std::int64_t next_run_id() { return runs_++; }
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  /// What each problem may take beyond its footprint, should its iteration on the cuts stall.
  void set_spare_memory(double bytes) { spare_memory_ = bytes; }
  [[nodiscard]] Condensation::Context context_for(const Layout& layout);
  [[nodiscard]] Work work() const {
    return {counters_.subdomain_factorizations, counters_.subdomain_solves,
            counters_.interface_factorizations, counters_.cut_iterations};
  }

 private:
  struct Arena;

  Runtime runtime_;
  std::unique_ptr<Arena> arena_;
  std::stop_token stop_;
  Cache cache_;
  Counters counters_;
  double spare_memory_ = 0;
  std::atomic<std::int64_t> runs_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace fracflow::detail
