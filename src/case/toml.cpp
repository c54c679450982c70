#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "case/value.hpp"
#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/units.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

[[noreturn]] void refuse_nesting(std::string_view file, long line) {
  fail_at(file, line,
          fmt::format("keys or lists are nested more than {} deep; no setting needs more than 4",
                      limits::nesting));
}

/// The parser recurses on the parts of a dotted key, so a very long one must not reach it.
void check_dotted_keys(const std::vector<std::string_view>& lines, std::string_view file) {
  for (std::size_t k = 0; k < lines.size(); ++k) {
    int dots = 0;
    char quote = 0;
    for (std::size_t at = 0; at < lines[k].size(); ++at) {
      const char c = lines[k][at];
      if (quote != 0) {
        at += c == '\\' && quote == '"' ? 1 : 0;
        if (c == quote) quote = 0;
        continue;
      }
      if (c == '#') break;
      if (c == '"' || c == '\'') quote = c;
      if (c == ',' || c == '=') dots = 0;
      if (c == '.' && ++dots > 4 * limits::nesting) refuse_nesting(file, static_cast<long>(k) + 1);
    }
  }
}

const char* hint_for(std::string_view line) {
  const std::size_t equals = line.find('=');
  if (line.find("\u201c") != std::string_view::npos ||
      line.find("\u201d") != std::string_view::npos)
    return "use straight quotes";
  if (equals == std::string_view::npos)
    return "write key = value, [table] or [[entry]], and start comments with #";
  const std::string_view value =
      trimmed(line.substr(equals + 1, line.find('#', equals) - equals - 1));
  if (parse_number(value, true))
    return "TOML writes numbers like 0.5 and 1e-3, with a point, an e, and a digit on each side of "
           "the point";
  if (const std::optional<Amount> amount = split_amount(value); amount && is_unit(amount->unit))
    return "put a number and its unit in quotes, like \"0.4 mm\"";
  if (value.find('\\') != std::string_view::npos) return "write paths with /, or in single quotes";
  return "mend this line; text and formulas go in quotes, and numbers look like 0.5 or 1e-3";
}

Value convert(const toml::node& node, std::string_view file, int depth) {
  const long line = node.source().begin.line;
  if (depth > limits::nesting) refuse_nesting(file, line);
  Value value;
  value.place = depth == 0 ? std::string(file) : fmt::format("{}:{}", file, line);
  if (const toml::table* table = node.as_table()) {
    for (const auto& [key, item] : *table) {
      if (value.find(key.str()) != nullptr) {
        fail_at(file, item.source().begin.line,
                fmt::format("the key {} is given twice, in different letter cases; remove one",
                            in_quotes(key.str())));
      }
      value.at(key.str(), "") = convert(item, file, depth + 1);
    }
  } else if (const toml::array* list = node.as_array()) {
    value.kind = Value::Kind::list;
    for (const toml::node& item : *list) value.items.push_back(convert(item, file, depth + 1));
  } else if (node.is_string()) {
    value.kind = Value::Kind::text;
    value.text = node.as_string()->get();
  } else if (node.is_boolean()) {
    value.kind = Value::Kind::boolean;
    value.number = node.as_boolean()->get() ? 1 : 0;
  } else if (node.is_number()) {
    value.kind = Value::Kind::number;
    value.number = node.is_integer() ? static_cast<double>(node.as_integer()->get())
                                     : node.as_floating_point()->get();
  } else {
    fail_at(
        file, line,
        "this is a date or a time of day; give times as numbers, and names and dates in quotes");
  }
  return value;
}

}  // namespace

Value parse_toml(std::string_view text, std::string_view file) {
  const std::vector<std::string_view> lines = split(text, '\n');
  check_dotted_keys(lines, file);
  try {
    return convert(toml::parse(text), file, 0);
  } catch (const toml::parse_error& fault) {
    const std::size_t line = std::clamp<std::size_t>(fault.source().begin.line, 1, lines.size());
    fail_at(file, static_cast<long>(line),
            fmt::format("{} is not valid TOML ({}); {}", in_quotes(trimmed(lines[line - 1])),
                        fault.description(), hint_for(lines[line - 1])));
  }
}

}  // namespace fracflow::detail
