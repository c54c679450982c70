#pragma once

#include <fracflow/cases.hpp>
#include <string>
#include <vector>

#include "support/checks.hpp"

namespace test {

/// A fracture along the flow through a block, so that each carries its own share.
inline constexpr const char* block_text = R"(mesh = { box = [[0, 0], [4, 2]], cells = [8, 4] }
rock = [{ conductivity = 3 }]
boundary = [{ on = "xmin", pressure = 8 }, { on = "xmax", pressure = 0 }]
fracture = [{ name = "main", points = [[0, 1], [4, 1]], transmissivity = 5, exchange = inf }]
)";

inline Case block() { return Case::from_text(block_text, "block.toml"); }

inline Case transient_block() {
  return block().set("rock.storage", 10).set("time", "{ end = 1, steps = 6 }");
}

inline double block_outflow(double transmissivity, double conductivity = 3) {
  return (2 * conductivity + transmissivity) * 8 / 4;
}

/// Keeps what a host is told.
struct Listener {
  [[nodiscard]] Context context(std::stop_token stop = {}) {
    return {.runtime = {.threads = 1, .stop = std::move(stop)},
            .note = [this](const Note& note) { notes.push_back(note); },
            .progress = [this](const Progress& event) { progress.push_back(event); }};
  }
  [[nodiscard]] int heard(std::string_view part) const {
    int count = 0;
    for (const Note& note : notes) count += contains(note.text, part) ? 1 : 0;
    return count;
  }

  std::vector<Note> notes;
  std::vector<Progress> progress;
};

}  // namespace test
