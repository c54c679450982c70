#include "cli/console.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

namespace fracflow::cli {
namespace {

void write_line(std::string line) {
  // A name must not steer the terminal.
  std::ranges::replace_if(
      line, [](char c) { return static_cast<unsigned char>(c) < ' '; }, '?');
  std::fputs((line + '\n').c_str(), stderr);
}

}  // namespace

void Console::say(std::string_view kind, std::string_view text) {
  write_line(fmt::format("{}: {}", kind, text));
}

void Console::tell(std::string_view text) const {
  if (!quiet_) write_line(std::string(text));
}

void Console::show(const Progress& progress) {
  if (!progress.is_milestone) {
    if (Clock::now() - last_progress_ < std::chrono::seconds(1)) return;
    last_progress_ = Clock::now();
  }
  tell(progress.text);
}

}  // namespace fracflow::cli
