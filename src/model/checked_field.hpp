#pragma once

#include <fracflow/field.hpp>
#include <string>
#include <string_view>

namespace fracflow::detail {

enum class Range { finite, non_negative, positive, positive_or_infinite, fraction };

[[nodiscard]] bool in_range(double value, Range range);
/// "a number above 0"
[[nodiscard]] const char* describe(Range range);

/// "origin: text", or the text alone.
[[nodiscard]] std::string located(std::string_view origin, std::string_view text);

/// Reads a field, and throws InputError with the key and the place for a value out of range.
class CheckedField {
 public:
  /// `cells` is the number of values that a cell-wise field must have, or -1 if none is allowed.
  /// The field must outlive this. `origin` is that of the entry which the label names.
  CheckedField(const Field& field, std::string label, Range range, int dimension, int cells = -1,
               std::string origin = {});

  double operator()(const Site& site) const;
  [[nodiscard]] std::span<const double> changes() const { return field_->changes(); }

 private:
  const Field* field_;
  std::string label_;
  std::string origin_;
  Range range_;
  int dimension_;
};

/// K⁻¹ at a site. Throws InputError unless K is positive definite.
[[nodiscard]] Tensor resistivity_at(const TensorField& conductivity, const Site& site,
                                    int dimension);

[[nodiscard]] Tensor inverse_of(const Tensor& k);
/// The geometric mean of K's principal values, from K⁻¹.
[[nodiscard]] double mean_conductivity(const Tensor& resistivity, int dimension);

/// Whether a field is 0 at all times: everywhere, or at one site.
[[nodiscard]] inline bool vanishes(const Field& field) {
  return field.is_constant() && field({}) == 0;
}
[[nodiscard]] inline bool vanishes_at(const Field& field, const Site& site) {
  return !field.varies_in_time() && field(site) == 0;
}

void check_value_count(std::ptrdiff_t given, int cells, std::string_view label);

inline Point operator*(const Tensor& a, const Point& x) {
  return {a.xx * x[0] + a.xy * x[1] + a.xz * x[2], a.xy * x[0] + a.yy * x[1] + a.yz * x[2],
          a.xz * x[0] + a.yz * x[1] + a.zz * x[2]};
}

}  // namespace fracflow::detail
