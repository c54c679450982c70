#pragma once

#include <span>
#include <string>

namespace fracflow::detail {

/// Whole numbers below 2³⁰ as text, which is short where each is near the one before. The report's
/// `unpacked` reads it.
///
/// Its letters are base 64's, of six bits each, and the bits are exponential Golomb codes: the
/// count, an order, and in that order each difference, as 0, 1, 2, 3, 4 for 0, −1, 1, −2, 2. After
/// a difference of 0 comes the number of those that follow it.
[[nodiscard]] std::string packed(std::span<const int> values);

}  // namespace fracflow::detail
