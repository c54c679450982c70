#include "formats/notes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace fracflow::detail {

Note note_at(Note::Kind kind, std::string_view file, long line, std::string_view text) {
  return {kind,
          line > 0 ? fmt::format("{}:{}: {}", file, line, text) : fmt::format("{}: {}", file, text),
          {std::string(file), line}};
}

std::vector<std::string> texts_of(const Notes& notes) {
  std::vector<std::string> texts(notes.size());
  std::ranges::transform(notes, texts.begin(), &Note::text);
  return texts;
}

Notes condensed(const Notes& notes, std::string_view whole_list) {
  constexpr std::array plurals{
      "", "", "clips", "snaps", "merges", "drops", "merges into a tighter fracture"};
  constexpr int most_listed = 5;
  std::array<int, plurals.size()> counts{};
  for (const Note& note : notes) ++counts[static_cast<int>(note.kind)];
  std::array<bool, plurals.size()> said{};
  Notes lines;
  for (const Note& note : notes) {
    const auto kind = static_cast<int>(note.kind);
    if (note.kind <= Note::Kind::warning || counts[kind] <= most_listed) {
      lines.push_back(note);
    } else if (!std::exchange(said[kind], true)) {
      lines.emplace_back(note.kind,
                         fmt::format("{} {}, which {} lists. The first: {}", counts[kind],
                                     plurals[kind], whole_list, note.text),
                         note.place);
    }
  }
  return lines;
}

void DistinctNotes::add(const Notes& notes) {
  for (const Note& note : notes) {
    if (texts_.insert(note.text).second) notes_.push_back(note);
  }
}

}  // namespace fracflow::detail
