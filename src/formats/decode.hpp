#pragma once

/// The one way in for text, whatever program saved it.

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "formats/notes.hpp"

namespace fracflow::detail {

/// Throws InputError if the file cannot be read, or is longer than `most_bytes`.
[[nodiscard]] std::string read_input(const std::filesystem::path& file, std::uintmax_t most_bytes);

/// From UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or else Windows-1252, to UTF-8
/// with "\n" between lines, plain spaces and plain minus signs. Throws InputError.
[[nodiscard]] std::string decode_text(std::string bytes, std::string_view file, Notes& notes);

}  // namespace fracflow::detail
