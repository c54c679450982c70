#include "cli/console.hpp"

#include <fmt/core.h>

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

void Console::list_notes(const std::vector<std::string>& notes, std::string_view where) {
  constexpr std::size_t most = 10;
  std::size_t left_out = 0;
  for (std::size_t k = 0; k < notes.size(); ++k) {
    const bool is_loss = notes[k].find("is dropped") != std::string::npos ||
                         notes[k].find("is merged") != std::string::npos;
    if (k < most || is_loss) say("note", notes[k]);
    left_out += k < most || is_loss ? 0 : 1;
  }
  if (left_out > 0) say("note", fmt::format("and {} more, which {} lists", left_out, where));
}

io::Case Console::load_case(const Arguments& arguments, const std::vector<std::string>& overrides,
                            io::MeshStore& meshes) const {
  meshes.before_meshing = [this](bool with_gmsh) {
    if (with_gmsh) tell("meshing with Gmsh");
  };
  return io::load_case(arguments.case_file, overrides, &meshes);
}

io::Case Console::load_case(const Arguments& arguments) const {
  io::MeshStore meshes;
  return load_case(arguments, arguments.overrides, meshes);
}

}  // namespace fracflow::cli
