/// The files of dfnWorks' generator. A fracture's id is its place in polygons.dat, from 1.

#include <fmt/format.h>

#include <algorithm>

#include "formats/decode.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"
#include "network/columns.hpp"
#include "network/parsers.hpp"

namespace fracflow::detail {
namespace {

/// A line's words, with braces and commas as blanks.
struct DfnRow {
  std::string_view file;
  long line;
  std::vector<std::string> words;

  [[noreturn]] void refuse(std::string_view fault) const { fail_at(file, line, fault); }

  [[nodiscard]] double number(std::size_t word) const {
    const std::optional<double> value = parse_number(words[word]);
    if (!value || !std::isfinite(*value))
      refuse(fmt::format("{} is not a finite number; mend it", in_quotes(words[word])));
    return *value;
  }
};

template <class Action>
void for_each_dfn_row(std::string_view text, std::string_view file, const Action& action) {
  long number = 0;
  for (const std::string_view line : split(text, '\n')) {
    std::string bare(line.substr(0, std::min(line.find("//"), line.find('#'))));
    std::ranges::replace_if(
        bare, [](char c) { return c == '{' || c == '}' || c == ',' || c == ':' || c == '"'; }, ' ');
    const std::vector<std::string_view> words = words_of(bare);
    ++number;
    if (!words.empty()) action(DfnRow{file, number, {words.begin(), words.end()}});
  }
}

std::vector<Point> dfn_corners(const DfnRow& row) {
  const std::size_t values = row.words.size() - 1;
  if (3 * row.number(0) != static_cast<double>(values)) {
    row.refuse(
        fmt::format("the row counts {} corners, and has {} coordinates; give {{x, y, z}} for "
                    "each corner, with decimal points",
                    row.words[0], values));
  }
  std::vector<Point> corners;
  for (std::size_t k = 1; k < values; k += 3)
    corners.push_back({row.number(k), row.number(k + 1), row.number(k + 2)});
  return corners;
}

FractureMap dfn_polygons(std::string_view text, std::string_view file) {
  FractureMap fractures;
  std::optional<DfnRow> heading;
  for_each_dfn_row(text, file, [&](const DfnRow& row) {
    if (heading) {
      fractures.push_back({std::to_string(fractures.size() + 1), {dfn_corners(row)}, {}, row.line});
    } else if (lower_case(row.words[0]) == "npolygons" && row.words.size() == 2) {
      heading = row;
    }
  });
  if (!heading)
    fail_at(file, 0, "the file does not count its polygons; start it like nPolygons: 19");
  if (heading->number(1) != static_cast<double>(fractures.size())) {
    heading->refuse(
        fmt::format("nPolygons is {}, and the file holds {}; mend it, or export it again",
                    heading->words[1], fractures.size()));
  }
  return fractures;
}

/// After a title, each row is -(id + 6), two zeros, and the value, which perm.dat has three times.
void read_dfn_values(std::string_view text, const std::string& file, const ColumnUse& use,
                     FractureMap& fractures) {
  const std::string remedy =
      fmt::format("use the file that was written with these {} polygons, or set columns = {{}}",
                  fractures.size());
  bool begun = false;
  for_each_dfn_row(text, file, [&](const DfnRow& row) {
    begun = begun || parse_number(row.words[0]);
    if (!begun) return;
    if (row.words.size() != 4 && row.words.size() != 6)
      row.refuse(fmt::format("the row has {} values; write it like -7 0 0 1e-4", row.words.size()));
    const double id = -row.number(0) - 6;
    if (id < 1 || id > static_cast<double>(fractures.size()) || id != std::round(id))
      row.refuse(fmt::format("{} stands for fracture {}, which is not there; {}", row.words[0], id,
                             remedy));
    if (row.words.size() == 6 && (row.number(4) != row.number(3) || row.number(5) != row.number(3)))
      row.refuse("the three values differ; a fracture has one permeability, so make them equal");
    MappedFracture& fracture = fractures[static_cast<std::size_t>(id) - 1];
    if (!fracture.properties.emplace(use.key, use.convert(row.number(3))).second)
      row.refuse(fmt::format("fracture {} has a row above too; remove one", id));
  });
  for (const MappedFracture& fracture : fractures) {
    if (!fracture.properties.contains(use.key))
      fail_at(file, 0, fmt::format("fracture {} has no row; {}", fracture.id, remedy));
  }
}

}  // namespace

NetworkFile parse_dfnworks(std::string_view text, std::string_view file, const NetworkHints& hints,
                           Notes& notes) {
  FractureMap fractures = dfn_polygons(text, file);
  FileColumns source{.file = file};
  std::vector<std::pair<std::string, std::string>> companions;
  for (const auto& [column, name] :
       {std::pair("aperture", "aperture.dat"), std::pair("permeability", "perm.dat")}) {
    std::optional<std::string> bytes = hints.beside ? hints.beside(name) : std::nullopt;
    if (!bytes) continue;
    source.columns.push_back({column});
    companions.emplace_back(std::filesystem::path(file).replace_filename(name), std::move(*bytes));
  }
  if (chosen_id_column(source, hints))
    fail_at(file, 0, "the fractures are numbered by their rows; remove id from columns");
  for (const ColumnUse& use : choose_columns(source, hints, notes)) {
    const auto& [name, bytes] = companions[use.column];
    read_dfn_values(decode_text(bytes, name, notes), name, use, fractures);
    notes.emplace_back(Note::Kind::remark,
                       fmt::format("{}: the {} is read from {}", file, use.key, name),
                       Place{std::string(file)});
  }
  return {std::move(fractures)};
}

}  // namespace fracflow::detail
