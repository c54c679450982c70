#pragma once

/// What each key of a case measures.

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

namespace si {
inline constexpr Dimension one{};
inline constexpr Dimension m{.length = 1};
inline constexpr Dimension kg{.mass = 1};
inline constexpr Dimension s{.time = 1};
inline constexpr Dimension degree{.angle = 1};
inline constexpr Dimension m2 = m * m;
inline constexpr Dimension m3 = m2 * m;
inline constexpr Dimension pa = kg / (m * s * s);
inline constexpr Dimension pa_s = pa * s;
inline constexpr Dimension kelvin{.temperature = 1};
inline constexpr Dimension joule = pa * m3;
}  // namespace si

/// What a key holds.
struct Measure {
  /// "a length"
  std::string_view name;
  Dimension dimension;
  /// "m, mm or ft". Empty if it takes no unit.
  std::string_view examples;
};

/// Those that have rules or advice of their own in a conversion.
inline constexpr Measure a_head{"a head", si::m, "m, cm or ft"};
inline constexpr Measure a_temperature{"a temperature", si::kelvin, "°C"};
inline constexpr Measure rate_in_2d{"a rate for each unit of thickness", si::m2 / si::s,
                                    "m2/s, m2/day or L/s/m"};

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

}  // namespace fracflow::detail
