#pragma once

#include <optional>

#include "case/observation.hpp"
#include "formats/notes.hpp"
#include "study/free_keys.hpp"
#include "study/least_squares.hpp"

namespace fracflow::detail {

/// The positions of the parameters that no bound fixes. One that has only drifted to its bound,
/// since the readings do not tell it, is among them. `of_all` is with every parameter free.
[[nodiscard]] std::vector<int> unfixed_of(const FitResult& result, const Uncertainty& of_all);

/// Gives a fit its standard errors and correlations, and returns the warnings of what the readings
/// do not tell. `found` is for the parameters at the positions `unfixed`, and
/// `scatter` is the residuals' standard deviation.
[[nodiscard]] Notes state_errors(const std::vector<FreeParameter>& parameters,
                                 const std::vector<int>& unfixed, const Uncertainty& found,
                                 double scatter, FitResult& result);

/// If the readings' own mean would fit them better.
[[nodiscard]] std::optional<Note> poor_fit_warning(const Observation& observation,
                                                   const Misfit& misfit);

}  // namespace fracflow::detail
