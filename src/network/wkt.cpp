#include "network/wkt.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"
#include "network/crs.hpp"

namespace fracflow::detail {
namespace {

struct WktType {
  std::string_view name;
  /// What its brackets hold.
  enum class Holds { points, line, rings, lines, polygons, geometries, arcs } holds;
};

constexpr std::array wkt_types = std::to_array<WktType>({
    {"point", WktType::Holds::points},
    {"multipoint", WktType::Holds::points},
    {"linestring", WktType::Holds::line},
    {"multilinestring", WktType::Holds::lines},
    {"polygon", WktType::Holds::rings},
    {"triangle", WktType::Holds::rings},
    {"multipolygon", WktType::Holds::polygons},
    {"polyhedralsurface", WktType::Holds::polygons},
    {"tin", WktType::Holds::polygons},
    {"geometrycollection", WktType::Holds::geometries},
    {"circularstring", WktType::Holds::arcs},
    {"compoundcurve", WktType::Holds::arcs},
    {"multicurve", WktType::Holds::arcs},
    {"curvepolygon", WktType::Holds::arcs},
    {"multisurface", WktType::Holds::arcs},
});

bool is_wkt_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

/// Takes a word and the blanks before it off the text.
std::string take_wkt_word(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  const std::string_view word(text.begin(), std::ranges::find_if_not(text, is_wkt_letter));
  text.remove_prefix(word.size());
  return lower_case(word);
}

/// "LINESTRING Z", "LineStringZM" or "POINT EMPTY".
struct WktTag {
  const WktType* type = nullptr;
  std::string axes;
  bool is_empty = false;
};

/// Takes it off the text. Its type is null if the text starts with no tag.
WktTag take_wkt_tag(std::string_view& text) {
  const auto is_axes = [](std::string_view word) {
    return word.empty() || word == "z" || word == "m" || word == "zm";
  };
  const std::string name = take_wkt_word(text);
  const auto* type = std::ranges::find_if(wkt_types, [&](const WktType& known) {
    return name.starts_with(known.name) && is_axes(name.substr(known.name.size()));
  });
  if (type == wkt_types.end()) return {};
  WktTag tag{type, name.substr(type->name.size())};
  std::string word = take_wkt_word(text);
  if (tag.axes.empty() && is_axes(word)) tag.axes = std::exchange(word, take_wkt_word(text));
  tag.is_empty = word == "empty";
  return tag.is_empty || (word.empty() && text.starts_with('(')) ? tag : WktTag{};
}

class WktParser {
 public:
  WktParser(std::string_view text, std::string_view file, long line)
      : rest_(text), file_(file), line_(line) {}

  WktGeometry parse() && {
    if (const std::size_t end = rest_.find(';');
        lower_case(rest_.substr(0, 5)) == "srid=" && end != std::string_view::npos) {
      result_.crs = canonical_crs(rest_.substr(5, end - 5)).value_or("");
      rest_.remove_prefix(end + 1);
    }
    geometry(0);
    if (!trimmed(rest_).empty()) expected("its end");
    return std::move(result_);
  }

 private:
  [[noreturn]] void expected(std::string_view what) const {
    fail_at(
        file_, line_,
        fmt::format("the geometry {} in place of {}; write it like LINESTRING (0 10, 30 18.5), "
                    "and mind that spreadsheets cut long cells short",
                    trimmed(rest_).empty() ? "ends" : "has " + in_quotes(trimmed(rest_)), what));
  }

  bool take(char mark) {
    rest_ = trimmed(rest_);
    if (!rest_.starts_with(mark)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  /// "(item, item, ...)" or "EMPTY"
  template <class Item>
  void list(const Item& item) {
    if (std::string_view after = rest_; take_wkt_word(after) == "empty") {
      rest_ = after;
      return;
    }
    if (!take('(')) expected("'('");
    do {
      item();
    } while (take(','));
    if (!take(')')) expected("',' or ')'");
  }

  void geometry(int depth) {
    if (depth > limits::nesting) expected("lines or polygons, since collections nest too deep");
    std::string_view after = rest_;
    const WktTag tag = take_wkt_tag(after);
    if (tag.type == nullptr) expected("a type such as LINESTRING");
    rest_ = after;
    axes_ = tag.axes;
    if (tag.is_empty) return;
    switch (tag.type->holds) {
      case WktType::Holds::points:
        return list([&] { point(); });
      case WktType::Holds::line:
        return add(path(Figure::Kind::line));
      case WktType::Holds::lines:
        return list([&] { add(path(Figure::Kind::line)); });
      case WktType::Holds::rings:
        return polygon();
      case WktType::Holds::polygons:
        return list([&] { polygon(); });
      case WktType::Holds::geometries:
        return list([&] { geometry(depth + 1); });
      case WktType::Holds::arcs:
        fail_at(file_, line_,
                fmt::format("the geometry is a {}; export it in straight segments, or save the "
                            "layer as a GeoPackage",
                            tag.type->name));
    }
  }

  void add(Figure figure) {
    if (!figure.points.empty()) result_.figures.push_back(std::move(figure));
  }

  /// The points of a MULTIPOINT may each have brackets.
  void point() {
    if (trimmed(rest_).starts_with('(')) return add(path(Figure::Kind::point));
    Figure figure{.kind = Figure::Kind::point};
    position(figure);
    add(std::move(figure));
  }

  void polygon() {
    Figure outer;
    list([&] {
      Figure ring = path(Figure::Kind::polygon);
      if (outer.points.empty()) {
        outer = std::move(ring);
      } else {
        ++outer.holes;
      }
    });
    add(std::move(outer));
  }

  Figure path(Figure::Kind kind) {
    Figure figure{.kind = kind, .has_z = true};
    list([&] { position(figure); });
    return figure;
  }

  void position(Figure& figure) {
    std::array<double, 4> values{};
    std::size_t count = 0;
    for (rest_ = trimmed(rest_); count < values.size(); rest_ = trimmed(rest_)) {
      const std::string_view word = rest_.substr(0, rest_.find_first_of(" \t\n,()"));
      if (word.empty() && count >= 2) break;
      const std::optional<double> number = parse_number(word);
      // A measure that is not known is written as nan.
      const bool is_measure = axes_.ends_with('m') && count == axes_.size() + 1;
      if (!number || !(is_measure || std::isfinite(*number))) expected("a finite number");
      values[count++] = *number;
      rest_.remove_prefix(word.size());
    }
    figure.has_z = figure.has_z && count > 2 && axes_ != "m";
    figure.points.push_back({values[0], values[1], figure.has_z ? values[2] : 0});
  }

  std::string_view rest_;
  std::string_view file_;
  long line_;
  std::string axes_;
  WktGeometry result_;
};

/// The length of the brackets that start the text, or all of it if they are not closed.
std::size_t bracketed_length(std::string_view text) {
  long depth = 0;
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (text[k] == '"') return k;
    depth += text[k] == '(' ? 1 : text[k] == ')' ? -1 : 0;
    if (depth == 0) return k + 1;
  }
  return text.size();
}

}  // namespace

std::string_view find_wkt(std::string_view line) {
  for (std::size_t start = 0; start < line.size(); ++start) {
    if (!is_wkt_letter(line[start]) || (start > 0 && is_wkt_letter(line[start - 1]))) continue;
    std::string_view rest = line.substr(start);
    const WktTag tag = take_wkt_tag(rest);
    if (tag.type == nullptr) continue;
    const std::size_t length = tag.is_empty ? 0 : bracketed_length(rest);
    // A name such as "Triangle (north)" has no pair of numbers.
    const std::string_view inside = trimmed(rest.substr(0, length));
    const std::size_t first = inside.find_first_not_of("( \t");
    const bool has_numbers =
        first != std::string_view::npos && inside.find(' ', first) != std::string_view::npos &&
        (!is_wkt_letter(inside[first]) || tag.type->holds >= WktType::Holds::geometries);
    if (!tag.is_empty && !has_numbers) {
      start = line.size() - rest.size() + length - 1;
      continue;
    }
    const std::size_t prefix = lower_case(line.substr(0, start)).rfind("srid=");
    if (prefix != std::string::npos &&
        line.find_first_not_of("0123456789", prefix + 5) == start - 1)
      start = prefix;
    return line.substr(start, line.size() - rest.size() + length - start);
  }
  return {};
}

WktGeometry parse_wkt(std::string_view text, std::string_view file, long line) {
  return WktParser(text, file, line).parse();
}

}  // namespace fracflow::detail
