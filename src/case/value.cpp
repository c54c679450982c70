#include "case/value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fracflow/error.hpp>
#include <span>

#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

Value value_from(std::string_view text) {
  if (const std::optional<double> number = parse_number(text))
    return {Value::Kind::number, *number, {}, {}, {}, {}};
  try {
    return parse_toml("value = " + std::string(text), "").at("value", "");
  } catch (const InputError&) {
    return {Value::Kind::text, 0, std::string(text), {}, {}, {}};
  }
}

/// The keys that make a value come from a file.
bool is_key_of_file(std::string_view key) { return is_among(lower_case(key), "file column field"); }

/// Whether `path` starts with a key of the entry, and not with a misspelt name.
bool starts_with_key(const Value& entry, std::string_view path) {
  const std::vector<std::string_view> keys = split(path, '.');
  return keys.size() == 1 || entry.find(keys[0]) != nullptr ||
         is_among(lower_case(keys[0]), "law random columns") ||
         (keys.size() == 2 && is_key_of_file(keys[1]));
}

/// As with [well] for [[well]], which counts as a list of one.
bool is_lone_entry(const Value& root, const Value& value) {
  return value.kind == Value::Kind::table &&
         std::ranges::any_of(words_of("rock fracture boundary well probe observed"),
                             [&](std::string_view list) { return root.find(list) == &value; });
}

/// The entry that the start of `path` names, which it takes off. A list of one needs no name.
Value& entry_named(std::span<Value> entries, std::string_view& path, const std::string& place) {
  std::vector<std::string> names;
  for (const Value& entry : entries) {
    const Value* name = entry.find("name") != nullptr ? entry.find("name") : entry.find("on");
    names.push_back(name == nullptr                   ? std::to_string(names.size() + 1)
                    : name->kind == Value::Kind::text ? name->text
                                                      : name->shown());
  }
  for (const bool by_position : {false, true}) {
    for (std::size_t k = 0; k < names.size(); ++k) {
      const std::string name = by_position ? std::to_string(k + 1) : names[k];
      if (!path.starts_with(name + '.')) continue;
      if (!by_position && std::ranges::count(names, name) > 1)
        fail_at(
            place, 0,
            fmt::format("several entries are named {}; give each its own name", in_quotes(name)));
      path.remove_prefix(name.size() + 1);
      return entries[k];
    }
  }
  if (names.size() == 1 && starts_with_key(entries[0], path)) return entries[0];
  const std::string_view given = split(path, '.')[0];
  if (std::ranges::count(names, given) > 0)
    fail_at(place, 0, fmt::format("{} is a whole entry; name one of its keys", in_quotes(given)));
  fail_at(place, 0,
          fmt::format("no entry is named {}; {}", in_quotes(given), suggestion(given, names)));
}

/// The item of a list of values whose position starts `path`, which it takes off; or null.
Value* item_numbered(Value& list, std::string_view& path) {
  const std::string_view first = split(path, '.')[0];
  for (std::size_t k = 0; k < list.items.size() && list.kind == Value::Kind::list; ++k) {
    if (first != std::to_string(k + 1)) continue;
    path.remove_prefix(std::min(first.size() + 1, path.size()));
    return &list.items[k];
  }
  return nullptr;
}

}  // namespace

const Value* Value::find(std::string_view key) const {
  const std::string lower = lower_case(key);
  const auto found = std::ranges::lower_bound(keys, lower, {}, lower_case);
  return found != keys.end() && lower_case(*found) == lower ? &items[found - keys.begin()]
                                                            : nullptr;
}

Value& Value::at(std::string_view key, const std::string& new_place) {
  const std::ptrdiff_t position =
      std::ranges::lower_bound(keys, lower_case(key), {}, lower_case) - keys.begin();
  if (find(key) == nullptr) {
    keys.emplace(keys.begin() + position, key);
    items.emplace(items.begin() + position)->place = new_place;
  }
  return items[position];
}

void Value::set_place(const std::string& new_place) {
  place = new_place;
  for (Value& item : items) item.set_place(new_place);
}

void Value::erase(std::string_view key) {
  const Value* found = find(key);
  if (found == nullptr) return;
  const std::ptrdiff_t position = found - items.data();
  items.erase(items.begin() + position);
  keys.erase(keys.begin() + position);
}

void Value::add_to(Hash& hash) const {
  hash.add(static_cast<int>(kind))
      .add(number)
      .add(std::string_view(text))
      .add(std::uint64_t{items.size()});
  for (const std::string& key : keys) hash.add(std::string_view(lower_case(key)));
  for (const Value& item : items) item.add_to(hash);
}

std::string Value::shown() const {
  if (kind == Kind::number) return fmt::format("{}", number);
  if (kind == Kind::boolean) return number != 0 ? "true" : "false";
  if (kind == Kind::text) return in_quotes(text);
  if (kind == Kind::table) return "a table";
  std::vector<std::string> parts;
  for (const Value& item : items) {
    parts.push_back(parts.size() < 6 ? item.shown() : "...");
    if (parts.size() > 6) break;
  }
  return fmt::format("[{}]", joined(parts));
}

Value& value_at(Value& root, std::string_view path, const std::string& place) {
  Value* value = &root;
  while (!path.empty()) {
    if (value->kind == Value::Kind::list &&
        (value->items.empty() || value->items[0].kind == Value::Kind::table)) {
      value = &entry_named(value->items, path, place);
    } else if (is_lone_entry(root, *value) && !starts_with_key(*value, path)) {
      value = &entry_named({value, 1}, path, place);
    }
    if (Value* item = item_numbered(*value, path)) {
      value = item;
      continue;
    }
    // A file takes the place of a number or a list.
    if (value->kind != Value::Kind::table && (path == "file" || path == "field")) {
      *value = {};
      value->place = place;
    }
    if (value->kind != Value::Kind::table) {
      fail_at(place, 0,
              fmt::format("{} leads into {}, which has no keys; set it as a whole", in_quotes(path),
                          value->shown()));
    }
    const std::string_view key = split(path, '.')[0];
    path.remove_prefix(std::min(key.size() + 1, path.size()));
    value = &value->at(key, place);
  }
  return *value;
}

void apply_override(Value& root, std::string_view assignment) {
  const std::string place = "the override " + in_quotes(assignment);
  const std::size_t equals = assignment.find('=');
  const std::string_view path = trimmed(assignment.substr(0, equals));
  if (equals == std::string_view::npos || path.empty() ||
      std::ranges::count(path, '.') > limits::nesting) {
    fail_at(place, 0, "write it as KEY=VALUE, like solver.tolerance=1e-6");
  }
  Value& value = value_at(root, path, place);
  value = value_from(trimmed(assignment.substr(equals + 1)));
  value.set_place(place);
}

}  // namespace fracflow::detail
