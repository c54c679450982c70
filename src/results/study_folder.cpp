#include "results/study_folder.hpp"

#include "formats/place.hpp"
#include "store/file.hpp"

namespace fracflow::detail {
namespace {

void check_is_for_study(const OutputFolder& folder, StudyFiles files) {
  if (!folder.holds(files[0]) && (folder.holds("report.html") || folder.holds("summary.json")))
    fail_at(folder.path().string(), 0,
            "this folder holds the results of another command; give another --out");
  folder.check_free("report.html");
  for (const char* name : files) folder.check_free(name);
}

}  // namespace

StudyFolder::StudyFolder(const std::filesystem::path& out, StudyFiles files) : folder_(out) {
  check_is_for_study(folder_, files);
  if (folder_.holds("report.html")) std::filesystem::remove(out / "report.html");
}

void StudyFolder::write(const std::string& name, std::string_view text) {
  write_file(folder_.claim(name), text);
}

void check_study_folder(const std::filesystem::path& out, StudyFiles files) {
  check_is_for_study(OutputFolder(out), files);
}

const char* status_text(Status status) {
  return status == Status::cancelled ? "interrupted" : to_string(status);
}

Json study_head(std::string_view status, const std::string& message) {
  return {{"format", 1}, {"status", status}, {"message", message}};
}

Json work_json(const Work& work) {
  return {{"subdomain_factorizations", work.subdomain_factorizations},
          {"subdomain_solves", work.subdomain_solves},
          {"interface_factorizations", work.interface_factorizations},
          {"cut_iterations", work.cut_iterations}};
}

std::string study_text(Json json, const Notes& notes, const Work& work, const Seconds& seconds) {
  json["warnings"] = Json::array();
  json["notes"] = Json::array();
  for (const Note& note : notes) json[note.warns() ? "warnings" : "notes"].push_back(note.text);
  json["work"] = work_json(work);
  json["seconds"] = {{"mesh", seconds.mesh}, {"solve", seconds.solve}, {"total", seconds.total}};
  return json_text(json, 2) + '\n';
}

}  // namespace fracflow::detail
