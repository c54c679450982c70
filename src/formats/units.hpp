#pragma once

/// Units as engineers write them.

#include <optional>
#include <string>
#include <string_view>

#include "formats/measures.hpp"

namespace fracflow::detail {

/// To SI. It is a ratio so that 300 mm is exactly the 0.3 m that the user would have typed.
struct Conversion {
  double times = 1;
  double over = 1;
  /// Empty, or else why the unit will not do, and the remedy.
  std::string fault{};

  [[nodiscard]] double operator()(double value) const { return value * times / over; }
};

/// `unit` is like "mD", "m3/h", "m³ s⁻¹", "1/Pa" or "m^2/(Pa.s)"; all that follows a slash divides.
/// The wanted dimension tells a day from a darcy. An empty unit is SI.
[[nodiscard]] Conversion conversion_of(std::string_view unit, const Measure& wanted);
/// K, C, J and W are more often names of columns, so they count only where heat is `wanted`.
[[nodiscard]] bool is_unit(std::string_view text, const Measure& wanted = {});

/// "aperture (mm)" or "aperture [mm]". Without brackets, it is all name.
struct Heading {
  std::string_view name;
  std::string_view unit;
};
[[nodiscard]] Heading split_heading(std::string_view text);

/// "-3 L/s" or "0.4mm": a number, and then something that starts as a unit does.
struct Amount {
  double number = 0;
  std::string_view unit;
};
[[nodiscard]] std::optional<Amount> split_amount(std::string_view text);

}  // namespace fracflow::detail
