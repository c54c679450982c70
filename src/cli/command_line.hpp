#pragma once

namespace fracflow::cli {

/// Runs the program and returns its exit status.
int run_command_line(int argc, char** argv);

}  // namespace fracflow::cli
