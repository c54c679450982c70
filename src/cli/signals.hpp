#pragma once

namespace fracflow::cli {

/// Makes a write to a closed pipe, or past the limit on file size, fail like one to a full disk.
void survive_failed_writes();

/// From now on the signals by which a user or a batch system ends a job only set `is_interrupted`,
/// however often they come. Ctrl-C ends the program if it is pressed again after a second.
void catch_interrupts();
[[nodiscard]] bool is_interrupted();

}  // namespace fracflow::cli
