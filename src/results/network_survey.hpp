#pragma once

#include <fracflow/cases/network_survey.hpp>
#include <fracflow/solution.hpp>
#include <string>
#include <vector>

#include "case/case.hpp"

namespace fracflow::detail {

/// `solution` is any of the case's.
[[nodiscard]] NetworkSurvey survey_network(const CaseInput& input, const Solution& solution);

/// "a cluster joins a, b and c; another joins d and e", of the first few.
[[nodiscard]] std::string joins_text(const std::vector<NetworkSurvey::Names>& joins, bool quoted);
/// "boundaries and wells: no cluster joins two"
[[nodiscard]] std::string connections_text(const NetworkSurvey& network, const Problem& problem);

}  // namespace fracflow::detail
