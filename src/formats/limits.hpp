#pragma once

/// Limits on input, far above real use. docs/limits.md lists them.

#include <cstdint>

namespace fracflow::detail::limits {

inline constexpr std::uintmax_t case_bytes = 16 << 20;
inline constexpr std::uintmax_t network_bytes = 256 << 20;
/// Of the text that GDAL makes of a network file.
inline constexpr std::uintmax_t converted_bytes = 1 << 30;
inline constexpr int nesting = 32;
inline constexpr int formula_length = 4000;
inline constexpr int fractures = 1'000'000;
inline constexpr int corners = 100'000;
/// Of a map: its attributes, and the members of one JSON object.
inline constexpr int attributes = 10'000;
inline constexpr int crs_length = 20'000;
inline constexpr int steps = 10'000'000;
inline constexpr int probe_samples = 1'000'000;
inline constexpr int sweep_members = 100'000;

}  // namespace fracflow::detail::limits
