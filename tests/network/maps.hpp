#pragma once

/// Networks read as a case reads them, without the cost of a mesh.

#include "case/reading.hpp"
#include "formats/words.hpp"
#include "network/network_file.hpp"
#include "support/program.hpp"

namespace test {

using Pieces = std::vector<std::vector<Point>>;

inline std::string all_text(const detail::Notes& notes) {
  return detail::joined(detail::texts_of(notes), "\n");
}

inline detail::FractureMap network_from(const std::string& bytes,
                                        const detail::NetworkHints& hints = {}) {
  detail::Notes notes;
  return detail::parse_network(bytes, "net.csv", hints, notes).fractures;
}

inline void check_network_refused(const std::string& bytes,
                                  std::initializer_list<std::string_view> parts,
                                  int dimension = 2) {
  check_refused([&] { network_from(bytes, {.dimension = dimension}); }, parts);
}

struct Plan {
  /// Without their layers.
  std::vector<detail::PlannedFracture> fractures;
  detail::Polygon outline;
  detail::Notes notes;

  /// From a fracture's row of its file; NaN if that has none.
  [[nodiscard]] double value(std::string_view key, std::size_t fracture = 0) const {
    const detail::Value* found = fractures.at(fracture).columns->find(key);
    return found != nullptr ? found->number : std::nan("");
  }
  [[nodiscard]] bool says(std::string_view part) const { return contains(all_text(notes), part); }
  [[nodiscard]] bool warns(std::string_view part) const {
    return std::ranges::any_of(notes, [&](const detail::Note& note) {
      return note.kind == detail::Note::Kind::warning && contains(note.text, part);
    });
  }
};

/// `mesh` and `entry` are the keys of [mesh], but for its size, and of a [[fracture]], if any.
inline Plan plan_of(const std::filesystem::path& folder, std::string_view mesh,
                    std::string_view entry, std::string_view rest = "") {
  const detail::Value root = detail::parse_toml(
      fmt::format("mesh = {{ size = 1, {} }}\n{}\n{}", mesh,
                  entry.empty() ? "" : fmt::format("fracture = [{{ {} }}]", entry), rest),
      "case.toml");
  detail::CaseInput result;
  detail::MeshStore meshes;
  detail::Reading reading{detail::Setting(root), folder, result, meshes};
  detail::read_domain(reading);
  detail::read_fluid(reading);
  std::vector<detail::PlannedFracture> fractures = detail::plan_fractures(reading);
  for (detail::PlannedFracture& fracture : fractures) fracture.layers.clear();
  return {std::move(fractures), reading.outline, result.notes};
}

inline constexpr const char* square = "box = [[0, 0], [10, 10]]";
inline constexpr const char* cube = "box = [[0, 0, 0], [10, 10, 10]]";

/// For a file named net that holds `text`; `keys` follow the entry's `file`.
inline Plan plan_with(std::string_view text, std::string_view mesh = square,
                      std::string_view keys = "", std::string_view rest = "") {
  const Scratch folder;
  folder.write("net", text);
  return plan_of(folder.path(), mesh,
                 fmt::format("file = 'net'{}{}", keys.empty() ? "" : ", ", keys), rest);
}

}  // namespace test
