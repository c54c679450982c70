#pragma once

#include <fracflow/place.hpp>
#include <memory>
#include <stdexcept>
#include <string>

namespace fracflow {

/// Input that cannot be solved. The message names the place, the value and the remedy.
/// Failure to converge is not an error: see Status.
class InputError : public std::runtime_error {
 public:
  /// `too_large` is for the memory that this process may use.
  enum class Kind { invalid, cannot_be_meshed, too_large };

  using std::runtime_error::runtime_error;
  /// The message is whole: it names the place too.
  InputError(const std::string& message, Place place, Kind kind = Kind::invalid);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] Place place() const { return place_ ? *place_ : Place(); }

 private:
  Kind kind_ = Kind::invalid;
  /// Shared, so that copying the exception cannot throw.
  std::shared_ptr<const Place> place_;
};

}  // namespace fracflow
