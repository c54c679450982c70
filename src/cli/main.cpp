#include <sched.h>

#include <cstdlib>

#include "cli/allocator.hpp"
#include "cli/command_line.hpp"
#include "cli/signals.hpp"
#include "cli/streams.hpp"

namespace {

// As it is loaded, OpenBLAS starts a thread for each core. We never use them, yet each asks for
// 128 MB, and for ever if a limit refuses that. So the libraries are shown one core while they
// start. Setting OPENBLAS_NUM_THREADS that early has no effect: libc then resets the environment.
cpu_set_t given_cores;

void hide_cores() {
  if (sched_getaffinity(0, sizeof given_cores, &given_cores) != 0) return;
  cpu_set_t one{};
  CPU_SET(sched_getcpu(), &one);
  sched_setaffinity(0, sizeof one, &one);
}

void show_cores() {
  if (CPU_COUNT(&given_cores) > 0) sched_setaffinity(0, sizeof given_cores, &given_cores);
}

[[gnu::used, gnu::section(".preinit_array")]] void (*const before_libraries)() = hide_cores;

}  // namespace

int main(int argc, char** argv) {
  using namespace fracflow::cli;
  show_cores();
  hold_closed_streams();
  survive_failed_writes();
  keep_freed_memory();
  spare_address_space();
  const int status = run_command_line(argc, argv);
  return finish_output() || status != EXIT_SUCCESS ? status : EXIT_FAILURE;
}
