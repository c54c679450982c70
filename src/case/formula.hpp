#pragma once

#include <fracflow/field.hpp>
#include <memory>
#include <string_view>

#include "case/setting.hpp"

namespace fracflow::detail {

/// What a fracture's formulas know of it.
struct FractureTraits {
  /// In 3D, the diameter of the disc of its area.
  double length = 0;
  /// A standard normal number of its own.
  double gauss = 0;
};

/// A user's formula. It may be evaluated from several threads at once, and is cheap to copy.
class Formula {
 public:
  /// `variables` has the words that it may use, among "x y z t u length gauss". Throws InputError,
  /// which names the units of `measure` if the text may be a number with a misspelt one.
  Formula(const Setting& setting, std::string_view variables, const Frame& frame,
          const Measure& measure = {});

  double operator()(const Site& site, const FractureTraits& traits = {}, double speed = 0) const;
  [[nodiscard]] bool uses_any(std::string_view variables) const;

 private:
  struct Parsers;
  std::shared_ptr<Parsers> parsers_;
};

}  // namespace fracflow::detail
