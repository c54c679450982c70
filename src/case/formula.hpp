#pragma once

#include <fracflow/field.hpp>
#include <memory>
#include <string_view>

#include "case/setting.hpp"

namespace fracflow::io {

/// A user's formula. It may be evaluated from several threads at once, and is cheap to copy.
class Formula {
 public:
  /// `variables` has the letters that it may use, among x, y, z, t and u. Throws InputError.
  Formula(const Setting& setting, std::string_view variables, const Frame& frame);

  double operator()(const Site& site, double speed = 0) const;
  [[nodiscard]] bool uses_any(std::string_view variables) const;

 private:
  struct Parsers;
  std::shared_ptr<Parsers> parsers_;
};

}  // namespace fracflow::io
