#include "formats/dates.hpp"

#include <algorithm>
#include <chrono>
#include <string>

#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

int whole_year(int year) { return year + (year < 70 ? 2000 : year < 100 ? 1900 : 0); }

/// Takes the parts of a stamp off the front of a text.
class StampReader {
 public:
  explicit StampReader(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool is_done() const { return rest_.empty(); }

  std::optional<std::array<int, 3>> date() {
    for (const char* mark : {"-", "/", "."}) {
      StampReader ahead = *this;
      const std::optional<int> first = ahead.digits();
      const std::optional<int> second = ahead.skip(mark) ? ahead.digits() : std::nullopt;
      const std::optional<int> third = ahead.skip(mark) ? ahead.digits() : std::nullopt;
      if (!first || !second || !third) continue;
      *this = ahead;
      return std::array{*first, *second, *third};
    }
    return date_with_month_name();
  }

  std::optional<double> clock() {
    skip("t");
    rest_ = trimmed(rest_);
    const std::optional<int> hours = digits();
    const std::optional<int> minutes = skip(":") ? digits() : std::nullopt;
    if (!hours || !minutes || *minutes > 59) return std::nullopt;
    const std::optional<double> seconds =
        skip(":") ? parse_number(take("0123456789.,"), true) : 0.0;
    if (!seconds || *seconds >= 61) return std::nullopt;
    rest_ = trimmed(rest_);
    const int hour = skip("am") ? *hours % 12 : skip("pm") ? *hours % 12 + 12 : *hours;
    return 3600.0 * hour + 60 * *minutes + *seconds - zone();
  }

 private:
  /// "5 Mar 2024", "5-March-24" or "Mar 5, 2024"; the year is put first.
  std::optional<std::array<int, 3>> date_with_month_name() {
    static const std::vector<std::string_view> months =
        words_of("jan feb mar apr may jun jul aug sep oct nov dec");
    StampReader ahead = *this;
    std::optional<int> day = ahead.digits();
    ahead.take(" -/.");
    const auto month =
        std::ranges::find(months, ahead.take("abcdefghijklmnopqrstuvwxyz").substr(0, 3));
    ahead.take(" -/.");
    if (!day) day = ahead.digits();
    ahead.take(" -/,");
    const std::optional<int> year = ahead.digits();
    if (!day || month == months.end() || !year) return std::nullopt;
    *this = ahead;
    const int number = static_cast<int>(month - months.begin()) + 1;
    return *day > 31 ? std::array{*day, number, *year}
                     : std::array{whole_year(*year), number, *day};
  }

  bool skip(std::string_view word) {
    const bool is_there = rest_.starts_with(word);
    if (is_there) rest_.remove_prefix(word.size());
    return is_there;
  }

  std::string_view take(std::string_view allowed) {
    const std::string_view taken = rest_.substr(0, rest_.find_first_not_of(allowed));
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::optional<int> digits() {
    const std::string_view taken = take("0123456789");
    if (taken.empty() || taken.size() > 4) return std::nullopt;
    int number = 0;
    for (const char digit : taken) number = 10 * number + (digit - '0');
    return number;
  }

  /// In seconds ahead of UTC.
  int zone() {
    if (skip("z") || skip("utc")) return 0;
    const int sign = skip("+") ? 1 : skip("-") ? -1 : 0;
    if (sign == 0) return 0;
    const int first = digits().value_or(0);
    const int minutes = skip(":")    ? 60 * first + digits().value_or(0)
                        : first > 24 ? 60 * (first / 100) + first % 100
                                     : 60 * first;
    return sign * 60 * minutes;
  }

  std::string_view rest_;
};

}  // namespace

std::optional<double> Stamp::seconds(Order order) const {
  if (!date) return clock;
  auto [year, month, day] = *date;
  if (!starts_with_year()) {
    std::swap(year, day);
    if (order == Order::month_first) std::swap(month, day);
  }
  const std::chrono::year_month_day given =
      std::chrono::year(whole_year(year)) / std::min(month, 13) / std::min(day, 32);
  if (!given.ok()) return std::nullopt;
  const auto days = std::chrono::sys_days(given).time_since_epoch().count();
  return 86400 * static_cast<double>(days) + clock.value_or(0);
}

std::optional<Stamp> parse_stamp(std::string_view text) {
  if (text.find_first_of("0123456789") == text.npos) return std::nullopt;
  const std::string lower = lower_case(text);
  StampReader reader(lower);
  Stamp stamp{reader.date()};
  if (!stamp.date && (text[0] < '0' || text[0] > '9')) return std::nullopt;
  if (stamp.date && reader.is_done()) return stamp;
  stamp.clock = reader.clock();
  return stamp.clock && reader.is_done() ? std::optional(stamp) : std::nullopt;
}

}  // namespace fracflow::detail
