#pragma once

#include <fracflow/solution.hpp>
#include <string>
#include <string_view>
#include <utility>

namespace fracflow::detail {

/// `origin` is that of the entry which it concerns. A text whose numbers change from step to step
/// needs a `topic` without them.
[[nodiscard]] inline Note warning_of(std::string text, std::string_view origin = {},
                                     std::string topic = {}) {
  Note warning(Note::Kind::warning, std::move(text), Place::of(origin));
  if (!topic.empty()) warning.topic = std::move(topic);
  return warning;
}

/// The one way to give a step a warning.
inline void add_warning(StepReport& report, Note warning) {
  report.warnings.push_back(warning.text);
  report.notes.push_back(std::move(warning));
}

}  // namespace fracflow::detail
