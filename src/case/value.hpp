#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "store/hash.hpp"

namespace fracflow::detail {

/// A case file's contents. Each value knows where it was set.
struct Value {
  enum class Kind { number, boolean, text, list, table };

  Kind kind = Kind::table;
  double number = 0;
  std::string text;
  /// Of a list, or of a table, whose keys are sorted.
  std::vector<Value> items;
  std::vector<std::string> keys;
  /// "case.toml:12", or the override.
  std::string place;

  /// Keys match in any letter case. Null if it is absent.
  [[nodiscard]] const Value* find(std::string_view key) const;
  /// Adds an empty table if it is absent.
  Value& at(std::string_view key, const std::string& new_place);
  /// Of all that is in it too.
  void set_place(const std::string& new_place);
  void erase(std::string_view key);
  /// Of the values alone: comments, spacing and the order of keys do not count.
  void add_to(Hash& hash) const;
  /// Much as the user wrote it, for messages.
  [[nodiscard]] std::string shown() const;
};

/// What parse_toml reads as the same table.
[[nodiscard]] std::string toml_text(const Value& root);

/// These throw InputError.
[[nodiscard]] Value parse_toml(std::string_view text, std::string_view file);
/// What a dotted path leads to. One that is absent is added, as an empty table.
[[nodiscard]] Value& value_at(Value& root, std::string_view path, const std::string& place);
/// `assignment` is "KEY=VALUE". A value that is not TOML is taken as text.
void apply_override(Value& root, std::string_view assignment);

}  // namespace fracflow::detail
