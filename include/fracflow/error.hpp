#pragma once

#include <stdexcept>

namespace fracflow {

/// Input that cannot be solved. The message names the place, the value and the remedy.
/// Failure to converge is not an error: see Status.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace fracflow
