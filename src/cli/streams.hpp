#pragma once

namespace fracflow::cli {

/// A closed standard stream would give its number to the next file that is opened, and messages
/// would land there. This keeps the number taken, while reading and writing still fail.
void hold_closed_streams();

/// Flushes standard output. False, after a message, if any of it was lost.
[[nodiscard]] bool finish_output();

}  // namespace fracflow::cli
