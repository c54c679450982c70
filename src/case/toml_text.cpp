#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/value.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (static_cast<unsigned char>(c) < ' ' || c == '\x7f') {
      quoted += fmt::format("\\u{:04x}", static_cast<int>(c));
      continue;
    }
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

std::string toml_key(const std::string& key) {
  const bool is_bare = !key.empty() && lower_case(key).find_first_not_of(
                                           "abcdefghijklmnopqrstuvwxyz0123456789_-") == key.npos;
  return is_bare ? key : toml_string(key);
}

std::string toml_value(const Value& value) {
  if (value.kind == Value::Kind::text) return toml_string(value.text);
  if (value.kind == Value::Kind::number || value.kind == Value::Kind::boolean) return value.shown();
  const bool is_table = value.kind == Value::Kind::table;
  std::vector<std::string> parts;
  parts.reserve(value.items.size());
  for (std::size_t k = 0; k < value.items.size(); ++k)
    parts.push_back((is_table ? toml_key(value.keys[k]) + " = " : "") + toml_value(value.items[k]));
  return is_table ? "{ " + joined(parts) + " }" : "[" + joined(parts) + "]";
}

/// With its name first.
std::string toml_lines(const Value& table) {
  std::string text;
  for (std::size_t k = 0; k < table.keys.size(); ++k) {
    text.insert(lower_case(table.keys[k]) == "name" ? 0 : text.size(),
                fmt::format("{} = {}\n", toml_key(table.keys[k]), toml_value(table.items[k])));
  }
  return text;
}

}  // namespace

std::string toml_text(const Value& root) {
  const auto is_table = [](const Value& value) { return value.kind == Value::Kind::table; };
  std::string top;
  std::string tables;
  for (std::size_t k = 0; k < root.keys.size(); ++k) {
    const std::string key = toml_key(root.keys[k]);
    const Value& value = root.items[k];
    if (is_table(value)) {
      tables += fmt::format("\n[{}]\n{}", key, toml_lines(value));
    } else if (!value.items.empty() && std::ranges::all_of(value.items, is_table)) {
      for (const Value& entry : value.items)
        tables += fmt::format("\n[[{}]]\n{}", key, toml_lines(entry));
    } else {
      top += fmt::format("{} = {}\n", key, toml_value(value));
    }
  }
  return top + tables;
}

}  // namespace fracflow::detail
