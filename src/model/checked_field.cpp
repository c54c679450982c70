#include "model/checked_field.hpp"

#include <fmt/format.h>

#include <cmath>
#include <fracflow/error.hpp>
#include <utility>

#include "linalg/small_matrix.hpp"
#include "mesh/point.hpp"

namespace fracflow::detail {

bool in_range(double value, Range range) {
  switch (range) {
    case Range::finite:
      return std::isfinite(value);
    case Range::non_negative:
      return std::isfinite(value) && value >= 0;
    case Range::positive:
      return std::isfinite(value) && value > 0;
    case Range::fraction:
      return value >= 0 && value <= 1;
    default:
      return value > 0;
  }
}

const char* describe(Range range) {
  constexpr std::array names{"a finite number", "a finite number that is not negative",
                             "a finite number above 0", "a number above 0, or inf",
                             "a fraction from 0 to 1"};
  return names[static_cast<int>(range)];
}

std::string located(std::string_view origin, std::string_view text) {
  return origin.empty() ? std::string(text) : fmt::format("{}: {}", origin, text);
}

void check_value_count(std::ptrdiff_t given, int cells, std::string_view label) {
  if (given < 0 || given == cells) return;
  throw InputError(
      cells < 0 ? fmt::format("{} has a value for each cell; give a constant or a function", label)
                : fmt::format("{} has {} values; give one for each of the {} cells", label, given,
                              cells));
}

CheckedField::CheckedField(const Field& field, std::string label, Range range, int dimension,
                           int cells, std::string origin)
    : field_(&field),
      label_(std::move(label)),
      origin_(std::move(origin)),
      range_(range),
      dimension_(dimension) {
  check_value_count(field.size(), cells, label_);
}

double CheckedField::operator()(const Site& site) const {
  const double value = (*field_)(site);
  if (in_range(value, range_)) return value;
  throw InputError(
      fmt::format("{} is {} at {}{}; give {}", field_->origin ? field_->origin(site) : label_,
                  std::isnan(value) ? "NaN" : fmt::format("{}", value), to_text(site.x, dimension_),
                  field_->varies_in_time() ? fmt::format(" and time {}", site.t) : "",
                  describe(range_)),
      Place::of(field_->origin ? field_->origin(site) : origin_));
}

Tensor resistivity_at(const TensorField& conductivity, const Site& site, int dimension) {
  Tensor k = conductivity(site);
  if (dimension == 2) k = Tensor({k.xx, k.yy, k.xx}, {k.xy, 0, 0});
  // The pivots of Gauss's elimination, which unlike the minors cannot underflow.
  const double second = k.yy - k.xy / k.xx * k.xy;
  const double coupling = k.yz - k.xy / k.xx * k.xz;
  const double third = k.zz - k.xz / k.xx * k.xz - coupling / second * coupling;
  if (!(k.xx > 0 && second > 0 && third > 0 && std::isfinite(k.xx + second + third))) {
    const bool scalar = k.xy == 0 && k.xz == 0 && k.yz == 0 && !(k.xx < k.yy || k.xx > k.yy) &&
                        !(k.xx < k.zz || k.xx > k.zz);
    const std::string value =
        scalar           ? fmt::format("{}", k.xx)
        : dimension == 2 ? fmt::format("[[{0}, {2}], [{2}, {1}]]", k.xx, k.yy, k.xy)
                         : fmt::format("[[{0}, {3}, {4}], [{3}, {1}, {5}], [{4}, {5}, {2}]]", k.xx,
                                       k.yy, k.zz, k.xy, k.xz, k.yz);
    throw InputError(
        fmt::format("{} is {} at {}; give a finite number above 0, a positive definite tensor, or "
                    "0 for impermeable rock",
                    conductivity.origin ? conductivity.origin(site) : "the rock's conductivity",
                    value, to_text(site.x, dimension)),
        Place::of(conductivity.origin ? conductivity.origin(site) : ""));
  }
  return inverse_of(k);
}

Tensor inverse_of(const Tensor& k) {
  SmallMatrix<3> r{{{k.xx, k.xy, k.xz}, {k.xy, k.yy, k.yz}, {k.xz, k.yz, k.zz}}};
  invert(r, 3);
  return Tensor({r[0][0], r[1][1], r[2][2]}, {r[0][1], r[0][2], r[1][2]});
}

double mean_conductivity(const Tensor& resistivity, int dimension) {
  const Tensor& r = resistivity;
  if (dimension == 2) return 1 / std::sqrt(r.xx * r.yy - r.xy * r.xy);
  return 1 / std::cbrt(dot({r.xx, r.xy, r.xz}, cross({r.xy, r.yy, r.yz}, {r.xz, r.yz, r.zz})));
}

}  // namespace fracflow::detail
