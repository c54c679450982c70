#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

namespace fracflow::detail {

/// While this lives, programs that its thread starts have the same addresses in every run.
class FixedAddresses {
 public:
  FixedAddresses();
  FixedAddresses(const FixedAddresses&) = delete;
  FixedAddresses& operator=(const FixedAddresses&) = delete;
  ~FixedAddresses();

  /// Containers often do not allow it.
  [[nodiscard]] bool granted() const { return before_ != -1; }

 private:
  int before_;
};

/// The one that an environment variable names, or else the usual one. A path is made absolute,
/// since the program will start in another folder.
[[nodiscard]] std::string chosen_program(const char* variable, const char* usual);

/// Starts a program from the PATH, without a shell, in `folder`, with its output in the file `log`
/// there. `settings` are "NAME=VALUE" for its environment. Throws std::system_error.
[[nodiscard]] pid_t start_program(std::vector<std::string> arguments,
                                  const std::filesystem::path& folder, const std::string& log,
                                  std::vector<std::string> settings = {});
/// Its exit status, or 128 plus the signal that ended it.
int wait_for_program(pid_t process);
/// The same, or nothing if it had to be killed for taking longer, or at `stop`.
[[nodiscard]] std::optional<int> wait_for_program(pid_t process, double most_seconds,
                                                  const std::stop_token& stop = {});

/// Why a program ended. Only `failed` and `crashed` may be the fault of its input.
enum class Ending { succeeded, failed, crashed, not_started, out_of_memory, stopped };
/// From the status that `wait_for_program` gave, and what the program printed.
[[nodiscard]] Ending ending_of(int status, std::string_view log);
/// "status 1", or "signal 9"
[[nodiscard]] std::string status_text(int status);

}  // namespace fracflow::detail
