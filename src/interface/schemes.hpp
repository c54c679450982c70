#pragma once

#include "interface/iteration.hpp"

namespace fracflow::detail {

/// Solves one step's interface problem with the scheme of the iteration's options.
Task solve_interface(Iteration& iteration);

}  // namespace fracflow::detail
