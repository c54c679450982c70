#include "cli/command_line.hpp"
int fracflow::cli::run_command_line(int, char**) { return 1; }
