#include "measure.hpp"

#include <fmt/format.h>
#include <malloc.h>
#include <oneapi/tbb/global_control.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <optional>
#include <stdexcept>
#include <vector>

#include "cli/allocator.hpp"
#include "results/stopwatch.hpp"

namespace benchmark {
namespace {

/// Workers that had started before a fork would be missing after it, and never be replaced.
std::optional<tbb::global_control> no_workers;

Measurement measure_once(const std::function<Measurement()>& work) {
  std::array<int, 2> channel{};
  std::fflush(stdout);
  malloc_trim(0);
  if (pipe(channel.data()) != 0) throw std::runtime_error("cannot make a pipe");
  Measurement result;
  const pid_t child = fork();
  if (child == 0) {
    no_workers.reset();
    fracflow::cli::keep_freed_memory();
    const fracflow::detail::Stopwatch watch;
    try {
      result = work();
    } catch (const std::exception& fault) {
      std::fprintf(stderr, "error: %s\n", fault.what());
      _exit(1);
    }
    if (result.seconds == 0) result.seconds = watch.seconds();
    std::fflush(stdout);
    _exit(write(channel[1], &result, sizeof result) == sizeof result ? 0 : 1);
  }
  close(channel[1]);
  const bool received = read(channel[0], &result, sizeof result) == sizeof result;
  close(channel[0]);
  rusage usage{};
  wait4(child, nullptr, 0, &usage);
  if (!received) throw std::runtime_error("a measurement failed");
  result.gigabytes = static_cast<double>(usage.ru_maxrss) * 1024 / 1e9;
  return result;
}

}  // namespace

void keep_workers_for_measurements() {
  no_workers.emplace(tbb::global_control::max_allowed_parallelism, 1);
}

Measurement measure(const std::function<Measurement()>& work, int runs) {
  std::vector<Measurement> results(runs);
  for (Measurement& result : results) result = measure_once(work);
  std::ranges::sort(results, {}, &Measurement::seconds);
  return results[runs / 2];
}

}  // namespace benchmark
