#pragma once

#include <fracflow/place.hpp>
#include <string>
#include <utility>

namespace fracflow {

/// Something that was assumed or changed on the way, for the user to read.
struct Note {
  /// A mesher may give thousands of each kind from `clipped` to `throttled`. A fracture is
  /// throttled by a merge into a tighter one. Checkpoints store these numbers.
  enum class Kind { remark, warning, clipped, snapped, merged, dropped, throttled };

  Note(std::string remark) : text(std::move(remark)), topic(text) {}
  Note(Kind of_kind, std::string what, Place where = {})
      : kind(of_kind), text(std::move(what)), place(std::move(where)), topic(text) {}
  bool operator==(const Note&) const = default;
  /// Whether the results may not be what the user meant.
  [[nodiscard]] bool warns() const { return kind == Kind::warning || kind == Kind::throttled; }

  Kind kind = Kind::remark;
  /// It is whole: it names the place too.
  std::string text;
  Place place;
  /// Notes of one topic say the same, perhaps with other numbers, as in the steps of a run.
  std::string topic;
};

}  // namespace fracflow
