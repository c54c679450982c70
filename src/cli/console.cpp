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

void Console::progress(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  if (since_progress_.seconds() < 1) return;
  since_progress_ = {};
  tell(text);
}

void Console::list_notes(const detail::Notes& notes, std::string_view where) {
  for (const detail::Note& note : detail::condensed(notes, where))
    say(note.warns() ? "warning" : "note", note.text);
}

detail::Case Console::load_case(const Arguments& arguments,
                                const std::vector<std::string>& overrides,
                                detail::MeshStore& meshes) const {
  meshes.before_meshing = [this](bool around_fractures) {
    if (around_fractures) tell("meshing");
  };
  return detail::load_case(arguments.case_file, overrides, &meshes);
}

detail::Case Console::load_case(const Arguments& arguments) const {
  detail::MeshStore meshes;
  return load_case(arguments, arguments.overrides, meshes);
}

}  // namespace fracflow::cli
