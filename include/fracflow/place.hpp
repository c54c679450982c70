#pragma once

#include <string>
#include <string_view>

namespace fracflow {

/// Where in the input something was given.
struct Place {
  /// A file or a folder, or what stands for one, such as "--set 'time.end=2'". Empty if unknown.
  std::string file{};
  /// From 1; 0 means the file as a whole.
  long line = 0;

  /// Of an `origin`, which is "FILE" or "FILE:LINE", and may go on with ": " and a key.
  [[nodiscard]] static Place of(std::string_view origin);

  bool operator==(const Place&) const = default;
};

}  // namespace fracflow
