#include "stepping/executor.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <fracflow/error.hpp>

#include "linalg/blas.hpp"
#include "stepping/footprint.hpp"
#include "stepping/memory.hpp"

namespace fracflow::detail {

struct Executor::Arena : tbb::task_arena {
  using tbb::task_arena::task_arena;
};

Executor::Executor(Runtime runtime)
    : runtime_(std::move(runtime)), cache_(runtime_.cache, runtime_.note) {
  if (runtime_.threads < 0) {
    throw InputError(
        fmt::format("threads is {}; give 0 for the caller's arena, or more", runtime_.threads));
  }
  if (runtime_.threads == 0) return;
  // Asking for more would make oneTBB print a warning.
  const std::size_t allowed =
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  arena_ =
      std::make_unique<Arena>(static_cast<int>(std::min<std::size_t>(runtime_.threads, allowed)));
}

Executor::~Executor() = default;

void Executor::prepare_blas() const {
  blas::prepare(tbb::this_task_arena::max_concurrency(), runtime_.pin_blas);
}

void Executor::execute(const std::function<void()>& work) {
  const auto prepared = [&] {
    prepare_blas();
    work();
  };
  if (arena_) return arena_->execute(prepared);
  prepared();
}

Condensation::Context Executor::context_for(const Layout& layout) {
  // What is available now does not tell what the bases of later steps will take.
  const auto can_eliminate = [this, &layout](int step_sizes) {
    const double each = memory_to_eliminate(layout);
    return step_sizes * each <= spare_memory_ && each <= available_memory();
  };
  return {layout.domain, layout.parts, cache_, counters_, layout.condensing, can_eliminate};
}

void Executor::note(std::string_view text) const {
  if (runtime_.note) runtime_.note(text);
}

}  // namespace fracflow::detail
