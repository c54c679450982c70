#include "cli/signals.hpp"

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <initializer_list>

namespace fracflow::cli {
namespace {

std::atomic<bool> interrupt_came = false;
/// In milliseconds, or 0.
std::atomic<std::int64_t> first_ctrl_c = 0;

/// `timeout` and wrapper scripts pass a signal on twice in a moment, which is not impatience.
bool is_ctrl_c_again() {
  timespec clock{};
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const std::int64_t now = std::int64_t{1000} * clock.tv_sec + clock.tv_nsec / 1'000'000;
  std::int64_t first = 0;
  return !first_ctrl_c.compare_exchange_strong(first, now) && now - first >= 1000;
}

void on_interrupt(int signal) {
  interrupt_came = true;
  if (signal != SIGINT || !is_ctrl_c_again()) return;
  std::signal(SIGINT, SIG_DFL);
  std::raise(SIGINT);
}

bool is_ignored(int signal) {
  struct sigaction action {};
  return sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_IGN;
}

}  // namespace

void survive_failed_writes() {
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
}

void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  // `nohup`, or a job script, may have chosen to go on through these.
  for (const int signal : {SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU}) {
    if (!is_ignored(signal)) sigaction(signal, &action, nullptr);
  }
}

bool is_interrupted() { return interrupt_came; }

}  // namespace fracflow::cli
