#pragma once

/// Units as engineers write them, and what each key of a case measures.

#include <optional>
#include <string>
#include <string_view>

namespace fracflow::detail {

/// Powers of the metre, the kilogram, the second, the degree, in which angles are kept, and the
/// kelvin.
struct Dimension {
  int length = 0;
  int mass = 0;
  int time = 0;
  int angle = 0;
  int temperature = 0;

  bool operator==(const Dimension&) const = default;
  constexpr Dimension operator*(const Dimension& b) const {
    return {length + b.length, mass + b.mass, time + b.time, angle + b.angle,
            temperature + b.temperature};
  }
  constexpr Dimension operator/(const Dimension& b) const {
    return {length - b.length, mass - b.mass, time - b.time, angle - b.angle,
            temperature - b.temperature};
  }
};

/// What a key holds.
struct Measure {
  /// "a length"
  std::string_view name;
  Dimension dimension;
  /// "m, mm or ft". Empty if it takes no unit.
  std::string_view examples;
};

/// What the numbers of a case stand for.
struct Conventions {
  /// Every pressure is a head.
  bool heads = false;
  /// Rates are for each unit of thickness, as in 2D where none is given.
  bool per_thickness = false;
};

/// `key` is a path like "fracture.aperture" or "well.rate", of which the first and last words
/// count; "x" is a coordinate and "time" a time. `dimension` is the domain's, 2 or 3.
[[nodiscard]] Measure measure_of_key(std::string_view key, int dimension);
[[nodiscard]] Measure measure_of_key(std::string_view key, const Conventions& conventions);
/// Empty for a pure number.
[[nodiscard]] std::string_view si_unit_of(const Measure& measure);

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
