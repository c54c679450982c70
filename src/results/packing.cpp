#include "results/packing.hpp"

#include <bit>
#include <cstdint>
#include <string_view>

namespace fracflow::detail {
namespace {

int width_of(std::uint64_t number) { return 64 - std::countl_zero(number); }

class BitText {
 public:
  void put_code(std::uint64_t number, int order = 0) {
    number += std::uint64_t{1} << order;
    put(0, width_of(number) - order - 1);
    put(number, width_of(number));
  }
  [[nodiscard]] std::string finish() && {
    put(0, 5);
    return std::move(text_);
  }

 private:
  void put(std::uint64_t bits, int count) {
    constexpr std::string_view letters =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    waiting_ = waiting_ << count | bits;
    for (count_ += count; count_ >= 6; count_ -= 6) text_ += letters[waiting_ >> (count_ - 6) & 63];
  }

  std::string text_;
  std::uint64_t waiting_ = 0;
  int count_ = 0;
};

}  // namespace

std::string packed(std::span<const int> values) {
  const auto change_at = [&](std::size_t k) {
    const std::int64_t change = values[k] - (k > 0 ? values[k - 1] : 0);
    return static_cast<std::uint64_t>(change < 0 ? -2 * change - 1 : 2 * change);
  };
  std::int64_t widths = 0;
  std::int64_t changes = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    widths += width_of(change_at(k));
    changes += change_at(k) > 0 ? 1 : 0;
  }
  const int order = changes > 0 ? static_cast<int>(widths / changes) - 1 : 0;
  BitText text;
  text.put_code(values.size());
  text.put_code(order);
  for (std::size_t k = 0; k < values.size(); ++k) {
    text.put_code(change_at(k), order);
    if (change_at(k) > 0) continue;
    const std::size_t first = k;
    while (k + 1 < values.size() && change_at(k + 1) == 0) ++k;
    text.put_code(k - first);
  }
  return std::move(text).finish();
}

}  // namespace fracflow::detail
