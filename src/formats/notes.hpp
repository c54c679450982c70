#pragma once

#include <fracflow/note.hpp>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace fracflow::detail {

using fracflow::Note;
using Notes = std::vector<Note>;

/// "file:line: text"; a line of 0 is left out.
[[nodiscard]] Note note_at(Note::Kind kind, std::string_view file, long line,
                           std::string_view text);
[[nodiscard]] std::vector<std::string> texts_of(const Notes& notes);
/// With one line in place of each kind that has many. `whole_list` says where they all are.
[[nodiscard]] Notes condensed(const Notes& notes, std::string_view whole_list);

/// Gathers the notes of many sources, and keeps the first with each text.
class DistinctNotes {
 public:
  void add(const Notes& notes);
  [[nodiscard]] const Notes& all() const { return notes_; }

 private:
  Notes notes_;
  std::set<std::string> texts_;
};

}  // namespace fracflow::detail
