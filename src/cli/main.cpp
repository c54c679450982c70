#include <csignal>

#include "cli/allocator.hpp"
#include "cli/command_line.hpp"

int main(int argc, char** argv) {
  fracflow::cli::keep_freed_memory();
  // A write past the limit on file size should fail like one to a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  return fracflow::cli::run_command_line(argc, argv);
}
