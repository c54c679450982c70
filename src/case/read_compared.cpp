/// The histories of other runs, for the report to draw beside this one's.

#include <fmt/format.h>

#include "case/reading.hpp"
#include "formats/decode.hpp"
#include "formats/limits.hpp"
#include "formats/value_table.hpp"

namespace fracflow::detail {
namespace {

/// A history that hardly overlaps the run is most likely in another unit of time.
void warn_of_other_times(const Reading& reading, const Setting& file, double first, double last) {
  const double end = reading.result.times.back();
  if (!reading.result.is_transient() || (first <= end && last >= end / 30)) return;
  reading.result.notes.emplace_back(
      Note::Kind::warning,
      fmt::format("{}: its times go from {:.6g} to {:.6g} s, and the run's to {:.6g} s, so little "
                  "of it shows; if they are not seconds, head them like 'time (h)'",
                  file.origin(), first, last, end),
      Place::of(file.place()));
}

void read_history(Reading& reading, const Setting& file, const ValueTable& table,
                  const std::string& name) {
  CaseInput& input = reading.result;
  const bool heads = input.conventions.heads;
  const std::vector<Quantity> quantities = quantities_of(input);
  double first = Box::far;
  double last = -Box::far;
  for (const Quantity& quantity : quantities) {
    const std::optional<ValueTable> log = table.log_of(quantity.label());
    if (!log) continue;
    const Measure measure = quantity.measure(input.conventions);
    Readings found = log->readings(
        {"", quantity.label(), measure},
        quantity.is_pressure() ? measure_of_key("pressure", Conventions{.heads = !heads}) : measure,
        input.notes);
    if (found.in_other_measure) {
      file.refuse(fmt::format("its '{}' holds {}, and the case {}; convert them", quantity.label(),
                              heads ? "pressures" : "heads", heads ? "heads" : "pressures"));
    }
    first = std::min(first, found.times.front());
    last = std::max(last, found.times.back());
    input.output.compared.push_back(
        {quantity, name, std::move(found.times), std::move(found.values)});
  }
  if (first > last) {
    file.refuse(fmt::format(
        "it has none of this case's quantities{}; give a run's history.csv, or a table with such "
        "headings, and give boundaries, wells and probes the same names in both",
        quantities.empty() ? "" : fmt::format(", such as '{}'", quantities[0].label())));
  }
  if (input.is_transient() != (last > 0))
    file.refuse("only one of the two runs is steady; give the history of a run like this one");
  warn_of_other_times(reading, file, first, last);
}

}  // namespace

void read_compared(Reading& reading) {
  for (const Setting& entry : reading.root["output"]["compare"].items()) {
    entry.allow({"name", "file"});
    const std::filesystem::path path = std::filesystem::absolute(reading.path_of(entry["file"]));
    const ValueTable table = ValueTable::of_log(read_input(path, limits::network_bytes),
                                                path.string(), reading.result.notes);
    const std::filesystem::path named_after = path.filename() == "history.csv"
                                                  ? path.lexically_normal().parent_path().filename()
                                                  : path.stem();
    read_history(reading, entry["file"], table,
                 entry["name"] ? entry["name"].text() : named_after.string());
  }
}

}  // namespace fracflow::detail
