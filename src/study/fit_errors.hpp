#pragma once

#include "formats/notes.hpp"
#include "study/free_keys.hpp"
#include "study/least_squares.hpp"

namespace fracflow::detail {

/// Gives a fit its standard errors and correlations, and returns the warnings of what the readings
/// do not tell. `found` is for the parameters at the positions `inside`, which are on no bound, and
/// `scatter` is the residuals' standard deviation.
[[nodiscard]] Notes state_errors(const std::vector<FreeParameter>& parameters,
                                 const std::vector<int>& inside, const Uncertainty& found,
                                 double scatter, FitResult& result);

}  // namespace fracflow::detail
