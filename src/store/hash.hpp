#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace fracflow::detail {

/// A 128-bit fingerprint against accidents, not attacks. Stored files depend on its values.
class Hash {
 public:
  Hash& add_bytes(std::span<const std::byte> bytes);
  Hash& add(std::string_view text) { return add_bytes(std::as_bytes(std::span(text))); }
  Hash& add(const Hash& other) { return add_bytes(std::as_bytes(std::span(other.state_))); }

  template <class Number>
  requires std::is_arithmetic_v<Number> Hash& add(Number value) {
    return add_bytes(std::as_bytes(std::span(&value, 1)));
  }
  /// `T` must have no padding.
  template <class T>
  Hash& add(const std::vector<T>& values) {
    return add_bytes(std::as_bytes(std::span(values)));
  }

  [[nodiscard]] std::string hex() const;
  bool operator==(const Hash&) const = default;

 private:
  std::array<std::uint64_t, 2> state_{0x243f6a8885a308d3, 0x13198a2e03707344};
};

}  // namespace fracflow::detail
