#include "report/page.hpp"

#include "report_page.hpp"

namespace fracflow::detail {

std::string page_with(const Json& data) {
  std::string json;
  // No name may close the script that holds it.
  for (const char c : json_text(data)) json += c == '<' ? "\\u003c" : std::string(1, c);
  std::string scripts;
  for (const char* script : report_scripts) scripts += script;
  std::string page = report_page;
  const auto fill = [&](std::string_view slot, const std::string& text) {
    page.replace(page.find(slot), slot.size(), text);
  };
  fill("SCRIPTS", scripts);
  fill("\"DATA\"", json);
  return page;
}

Json study_page(const CaseInput& input, std::string_view status, const std::string& message,
                const Notes& notes) {
  Json data{{"title", input.title},
            {"status", status},
            {"message", message},
            {"units", units_json(input.output.units, input.conventions.heads)},
            {"warnings", Json::array()},
            {"notes", Json::array()}};
  for (const Note& note : condensed(notes, "a run's summary.json")) {
    note.warns() ? data["warnings"].push_back({{"text", note.text}})
                 : data["notes"].push_back(note.text);
  }
  return data;
}

Json units_json(const ShownUnits& units, bool heads) {
  const auto of = [](const ShownUnit& unit) {
    return Json{{"name", unit.name}, {"size", unit.size}};
  };
  return {{"pressure", of(units.pressure)},
          {"time", of(units.time)},
          {"rate", of(units.rate)},
          {"potential", heads ? "head" : "pressure"},
          {"assumed", units.assumed}};
}

}  // namespace fracflow::detail
