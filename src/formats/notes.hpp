#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fracflow::detail {

/// Something that was assumed or changed on the way, for the user to read.
struct Note {
  /// A network may give thousands of each kind after `warning`. A fracture is throttled by a merge
  /// into a tighter one. Checkpoints store these numbers.
  enum class Kind { remark, warning, clipped, snapped, merged, dropped, throttled };

  Note(std::string remark) : text(std::move(remark)) {}
  Note(Kind of_kind, std::string what) : kind(of_kind), text(std::move(what)) {}
  bool operator==(const Note&) const = default;
  [[nodiscard]] bool warns() const { return kind == Kind::warning || kind == Kind::throttled; }

  Kind kind = Kind::remark;
  std::string text;
};

using Notes = std::vector<Note>;

/// "file:line: text"; a line of 0 is left out.
[[nodiscard]] Note note_at(Note::Kind kind, std::string_view file, long line,
                           std::string_view text);
[[nodiscard]] std::vector<std::string> texts_of(const Notes& notes);
/// With one line in place of each kind that has many. `whole_list` says where they all are.
[[nodiscard]] Notes condensed(const Notes& notes, std::string_view whole_list);

}  // namespace fracflow::detail
