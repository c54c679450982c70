#pragma once

#include <fracflow/cases/context.hpp>
#include <fracflow/solution.hpp>
#include <span>

#include "formats/json.hpp"
#include "formats/notes.hpp"
#include "results/folder.hpp"

namespace fracflow::detail {

/// The files that a study writes besides report.html. The first tells its folders from others'.
using StudyFiles = std::span<const char* const>;

/// The folder of a study that is written in one piece.
class StudyFolder {
 public:
  /// Removes the report of an earlier study of its kind. Throws InputError if it holds other
  /// results.
  StudyFolder(const std::filesystem::path& out, StudyFiles files);

  void write(const std::string& name, std::string_view text);

 private:
  OutputFolder folder_;
};

/// Throws what a StudyFolder would, and changes no result.
void check_study_folder(const std::filesystem::path& out, StudyFiles files);

/// As in a run's summary.
[[nodiscard]] const char* status_text(Status status);
[[nodiscard]] Json work_json(const Work& work);
/// What every study's JSON file starts with, and ends with.
[[nodiscard]] Json study_head(std::string_view status, const std::string& message);
[[nodiscard]] std::string study_text(Json json, const Notes& notes, const Work& work,
                                     const Seconds& seconds);

}  // namespace fracflow::detail
