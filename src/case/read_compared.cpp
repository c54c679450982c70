/// The histories of other runs, for the report to draw beside this one's.

#include <fmt/format.h>

#include "case/reading.hpp"
#include "formats/decode.hpp"
#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/table.hpp"

namespace fracflow::detail {
namespace {

/// The table's first row is its header.
std::vector<double> times_of_history(const TextTable& table) {
  std::vector<double> times;
  for (std::size_t n = 1; n < table.rows.size(); ++n) {
    const Row& row = table.rows[n];
    times.push_back(table.number(row, 0, "the time"));
    if (n > 1 && times.back() <= times.end()[-2]) {
      fail_at(table.file, row.line,
              fmt::format("the time {} is not after that of the row before; sort the rows",
                          row.fields[0]));
    }
  }
  return times;
}

void read_history(Case& input, const Setting& file, const TextTable& table,
                  const std::string& name) {
  if (table.rows.size() < 2 || table.rows[0].fields[0] != "time")
    file.refuse("give a run's history.csv, or a table with its header and at least one row");
  const std::vector<double> times = times_of_history(table);
  if (input.is_transient() != (times.back() > 0))
    file.refuse("only one of the two runs is steady; give the history of a run like this one");
  const std::vector<std::string>& header = table.rows[0].fields;
  const std::vector<Quantity> quantities = quantities_of(input);
  const std::size_t before = input.output.compared.size();
  for (const Quantity& quantity : quantities) {
    const std::size_t column = std::ranges::find(header, quantity.label()) - header.begin();
    if (column == header.size()) continue;
    Comparison other{.of = quantity, .name = name};
    for (std::size_t n = 0; n < times.size(); ++n) {
      const Row& row = table.rows[n + 1];
      if (column < row.fields.size() && row.fields[column].ends_with("nan")) continue;
      other.times.push_back(times[n]);
      other.values.push_back(table.number(row, column, header[column]));
    }
    if (!other.times.empty()) input.output.compared.push_back(std::move(other));
  }
  if (input.output.compared.size() > before) return;
  file.refuse(fmt::format(
      "it has none of this case's quantities{}; give boundaries, wells and probes the same names "
      "in both",
      quantities.empty() ? "" : fmt::format(", such as '{}'", quantities[0].label())));
}

}  // namespace

void read_compared(Reading& reading) {
  for (const Setting& entry : reading.root["output"]["compare"].items()) {
    entry.allow({"name", "file"});
    const std::filesystem::path path = std::filesystem::absolute(reading.path_of(entry["file"]));
    const std::string text =
        decode_text(read_input(path, limits::network_bytes), path.string(), reading.result.notes);
    const std::filesystem::path named_after = path.filename() == "history.csv"
                                                  ? path.lexically_normal().parent_path().filename()
                                                  : path.stem();
    read_history(reading.result, entry["file"], split_table(text, path.string(), ','),
                 entry["name"] ? entry["name"].text() : named_after.string());
  }
}

}  // namespace fracflow::detail
