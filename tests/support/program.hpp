#pragma once

/// For tests that link the program's library.

#include <fmt/format.h>

#include <cstdlib>

#include "case/case.hpp"
#include "formats/process.hpp"
#include "store/file.hpp"
#include "support/checks.hpp"

namespace test {

using Words = std::vector<std::string>;
using detail::read_file;

/// Whether the slowest tests are wanted too.
inline bool runs_all_tests() { return std::getenv("FRACFLOW_ALL_TESTS") != nullptr; }

inline std::string source_path(std::string_view name) {
  return fmt::format("{}/{}", FRACFLOW_SOURCE_DIR, name);
}
inline std::string example(std::string_view name) {
  return source_path(fmt::format("examples/cases/{}.toml", name));
}

inline Result solve_case(const detail::CaseInput& input) {
  return solve(*input.mesh, input.problem, input.times, input.options);
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos;
       at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

struct Finished {
  int status;
  /// Both of its outputs.
  std::string said;
};

inline Finished run_in(const Scratch& folder, const Words& command, const Words& environment = {}) {
  const int status = detail::wait_for_program(
      detail::start_program(command, folder.path(), "said.txt", environment));
  return {status, read_file(folder / "said.txt")};
}

inline Words program(Words arguments) {
  arguments.insert(arguments.begin(), FRACFLOW_PROGRAM);
  return arguments;
}

/// Runs fracflow, and checks its exit status and that it says each of `parts`.
inline void check_run(const Scratch& folder, const Words& arguments, int status,
                      std::initializer_list<std::string_view> parts = {}) {
  const Finished run = run_in(folder, program(arguments));
  INFO(run.said);
  CHECK(run.status == status);
  for (const std::string_view part : parts)
    CHECK_MESSAGE(contains(run.said, part), std::string(part));
}

}  // namespace test
