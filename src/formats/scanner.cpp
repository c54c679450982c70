#include "formats/scanner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <limits>

#include "formats/decode.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

bool is_msh_blank(char c) { return static_cast<unsigned char>(c) <= ' '; }

}  // namespace

void Scanner::refuse(std::string_view fault) const {
  const std::string_view read = all_.substr(0, all_.size() - rest_.size());
  if (binary) fail_at(file_, 0, fmt::format("at byte {}: {}", read.size(), fault));
  fail_at(file_, std::ranges::count(read, '\n') + (read.ends_with('\n') ? 0 : 1), fault);
}

void Scanner::refuse_end() const {
  refuse("the file ends inside a section, so it is cut short; save the mesh again");
}

std::string_view Scanner::line() {
  if (at_end()) refuse_end();
  const std::string_view text = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(text.size() + 1, rest_.size()));
  return trimmed(text);
}

void Scanner::skip_blanks() {
  for (;;) {
    while (!at_end() && is_msh_blank(rest_[0])) rest_.remove_prefix(1);
    if (at_end()) refuse_end();
    if (rest_[0] != '#' && rest_[0] != '/') break;
    line();
  }
}

std::string_view Scanner::word() {
  skip_blanks();
  const std::string_view text(rest_.begin(), std::ranges::find_if(rest_, is_msh_blank));
  rest_.remove_prefix(text.size());
  return text;
}

std::string Scanner::quoted() {
  std::string_view text = line();
  if (text.size() >= 2 && text.starts_with('"') && text.ends_with('"'))
    text = text.substr(1, text.size() - 2);
  Notes ignored;
  return decode_text(std::string(text), file_, ignored);
}

void Scanner::end_section(std::string_view section) {
  const std::string_view end = word();
  if (lower_case(end) == fmt::format("$end{}", section.substr(1))) return;
  refuse(fmt::format(
      "{} stands where the section {} should end, so its count is too low; save the mesh again",
      in_quotes(end), in_quotes(section)));
}

template <class Number>
Number Scanner::raw() {
  std::array<char, sizeof(Number)> bytes{};
  if (rest_.size() < bytes.size()) refuse_end();
  std::copy_n(rest_.begin(), bytes.size(), bytes.begin());
  rest_.remove_prefix(bytes.size());
  if (swapped) std::ranges::reverse(bytes);
  return std::bit_cast<Number>(bytes);
}

double Scanner::real() {
  if (binary) return raw<double>();
  const std::string_view text = word();
  const std::optional<double> value = parse_number(text, true);
  if (!value)
    refuse(fmt::format(
        "{} stands where a number should; check the section's counts, or save the mesh again",
        in_quotes(text)));
  return *value;
}

std::int64_t Scanner::whole_word() {
  const std::string_view text = word();
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) {
    refuse(fmt::format(
        "{} stands where a whole number should; check the section's counts, or save the mesh again",
        in_quotes(text)));
  }
  return value;
}

std::int64_t Scanner::wide() { return binary ? raw<std::int64_t>() : whole_word(); }

int Scanner::integer() {
  const std::int64_t value = binary ? raw<std::int32_t>() : whole_word();
  constexpr int most = std::numeric_limits<int>::max();
  if (value > most || value < -most)
    refuse(fmt::format("the number {} is too large here; renumber the mesh", value));
  return static_cast<int>(value);
}

std::size_t Scanner::checked_count(std::int64_t count, std::size_t numbers_each,
                                   std::string_view what) const {
  if (count < 0 ||
      static_cast<std::size_t>(count) > (rest_.size() + 1) / (numbers_each * (binary ? 4 : 2))) {
    refuse(
        fmt::format("the file counts {} {}, more than the rest of it can hold, so it is cut short "
                    "or damaged; save the mesh again",
                    count, what));
  }
  return static_cast<std::size_t>(count);
}

}  // namespace fracflow::detail
