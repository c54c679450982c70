/// FracMan's text format: sections between BEGIN and END lines.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"
#include "mesh/polygon.hpp"
#include "network/columns.hpp"
#include "network/parsers.hpp"

namespace fracflow::detail {
namespace {

/// A face of a curved surface need not be flat, but a piece must. Such a face becomes the triangles
/// around a corner that sees all the others.
std::vector<Polygon> flat_pieces_of(const Polygon& face) {
  constexpr std::size_t most_apexes = 16;
  const Point normal = area_vector(face);
  const double allowed = 1e-6 * bounding_box(face).diameter() * norm(normal);
  const auto is_off = [&](const Point& x) { return std::abs(dot(x - face[0], normal)) > allowed; };
  const std::size_t n = face.size();
  if (n == 3 || std::ranges::none_of(face, is_off)) return {face};
  for (std::size_t apex = 0; apex < std::min(n, most_apexes); ++apex) {
    std::vector<Polygon> fan;
    for (std::size_t k = 1; k + 1 < n; ++k)
      fan.push_back({face[apex], face[(apex + k) % n], face[(apex + k + 1) % n]});
    if (std::ranges::all_of(fan,
                            [&](const Polygon& t) { return dot(area_vector(t), normal) >= 0; }))
      return fan;
  }
  return {face};
}

/// A slot of width a has the permeability a²/12, and 1e-5 m² is that of a slot a centimetre wide.
void question_permeability(const FractureMap& fractures, std::string_view file,
                           const std::string& column, Notes& notes) {
  const auto is_too_high = [](const MappedFracture& fracture) {
    const auto k = fracture.properties.find("permeability");
    const auto a = fracture.properties.find("aperture");
    const auto none = fracture.properties.end();
    return k != none && k->second > (a != none ? a->second * a->second : 1e-5);
  };
  const auto first = std::ranges::find_if(fractures, is_too_high);
  if (first == fractures.end()) return;
  notes.push_back(note_at(
      Note::Kind::warning, file, first->line,
      fmt::format(
          "the permeability {0} of fracture {1} is far more than an open slot has, so it "
          "cannot be in m² ({2} of {3} fractures are like it); give its unit in the entry's "
          "columns, like permeability = \"{4} (mD)\" or conductivity = \"{4} (m/s)\"",
          first->properties.at("permeability"), in_quotes(first->id),
          std::ranges::count_if(fractures, is_too_high), fractures.size(),
          split_heading(column).name)));
}

class FabReader {
 public:
  FabReader(std::string_view text, std::string_view file, const NetworkHints& hints, Notes& notes)
      : lines_(split(text, '\n')),
        file_(file),
        hints_(hints),
        notes_(notes),
        properties_{FileColumns::Kind::fracman, file} {}

  NetworkFile read() && {
    while (advance()) {
      if (words_.size() != 2 || lower_case(words_[0]) != "begin") {
        if (section_.empty()) continue;
        refuse(fmt::format("{} stands outside any section; put it between BEGIN and END",
                           in_quotes(trimmed(lines_[line_ - 1]))));
      }
      section_ = lower_case(words_[1]);
      while (next_in_section()) {
        if (section_ == "format") read_format();
        if (section_ == "properties") read_property();
        if (section_ == "fracture") read_polygon();
        if (section_ == "tessfracture") read_tessellation();
      }
    }
    note_doubts();
    return std::move(network_);
  }

 private:
  using Values = std::map<std::string, double>;

  /// The numbers that a fracture's nodes go by.
  struct Nodes {
    Polygon points;
    std::size_t first = 1;

    [[nodiscard]] bool has(double number) const {
      return number >= static_cast<double>(first) &&
             number < static_cast<double>(first + points.size());
    }
  };

  [[noreturn]] void refuse(std::string_view fault) const {
    fail_at(file_, static_cast<long>(line_), fault);
  }

  bool advance() {
    while (line_ < lines_.size()) {
      words_ = words_of(lines_[line_++]);
      if (!words_.empty() && !words_[0].starts_with('#') && !words_[0].starts_with("//"))
        return true;
    }
    return false;
  }

  bool next_in_section() {
    if (!advance())
      refuse(fmt::format("the file ends inside the section {}, so it is cut short; export it again",
                         in_quotes(section_)));
    return lower_case(words_[0]) != "end";
  }

  void next_of_fracture(std::size_t least_words) {
    if (next_in_section() && words_.size() >= least_words) return;
    refuse(fmt::format("fracture {} lacks a line of {} values here; check its counts",
                       in_quotes(id_), least_words));
  }

  [[nodiscard]] double number(std::string_view word) const {
    const std::optional<double> value = parse_number(word, true);
    if (!value || !std::isfinite(*value))
      refuse(fmt::format("{} is not a finite number; mend it", in_quotes(word)));
    return *value;
  }

  [[nodiscard]] std::size_t count(std::size_t word) const {
    const double value = word < words_.size() ? number(words_[word]) : -1;
    if (value < 0 || value > static_cast<double>(lines_.size()) || value != std::round(value)) {
      refuse(fmt::format("value {} of this line must be a count that the file can hold; mend it",
                         word + 1));
    }
    return static_cast<std::size_t>(value);
  }

  /// Scale is that of a drawing, and no factor on the coordinates.
  void read_format() {
    const std::vector<std::string_view> sides = split(lines_[line_ - 1], '=');
    const std::string key = lower_case(trimmed(sides[0]));
    const std::string value = lower_case(trimmed(sides.back()));
    if (value.empty()) return;
    if (key == "format" && value != "ascii")
      refuse(fmt::format("the format is {}; export it as ASCII", in_quotes(value)));
    if (key == "no_fractures" || key == "no_tessfractures")
      declared_ = std::max(declared_, 0.0) + number(value);
    if (key != "length_unit") return;
    const Conversion length = conversion_of(value, measure_of_key("x", 3));
    if (!length.fault.empty()) {
      notes_.push_back(note_at(
          Note::Kind::warning, file_, static_cast<long>(line_),
          fmt::format("{} is not a known unit of length, so coordinates are taken as they stand",
                      in_quotes(value))));
    } else if (length(1) != 1) {
      network_.unit = {value, {length, length, length}, true};
    }
  }

  void read_property() {
    if (held_ > 0) refuse("a property is named after the fractures; put PROPERTIES before them");
    if (std::ssize(properties_.columns) == limits::attributes)
      refuse(fmt::format("the file has over {} properties; export fewer", limits::attributes));
    const std::vector<std::string_view> parts = split(lines_[line_ - 1], '"');
    properties_.columns.push_back({std::string(parts.size() >= 3 ? parts[1] : words_.back())});
  }

  /// Some writers name properties, and then give none.
  [[nodiscard]] std::optional<Values> read_values(std::size_t first) const {
    const std::size_t given = words_.size() - std::min(first, words_.size());
    if (given == 0) return std::nullopt;
    if (given < properties_.columns.size()) {
      refuse(fmt::format("the line lacks property {} of {}; complete it", given + 1,
                         properties_.columns.size()));
    }
    Values values;
    for (const ColumnUse& use : uses_)
      values[use.key] = use.convert(number(words_[first + use.column]));
    return values;
  }

  Nodes read_nodes(std::size_t wanted) {
    Nodes nodes;
    for (std::size_t k = 0; k < wanted; ++k) {
      next_of_fracture(4);
      if (k == 0 && count(0) == 0) nodes.first = 0;
      if (count(0) != nodes.first + k)
        refuse(fmt::format("corner {} of fracture {} is numbered {}; check its count of corners",
                           k + 1, in_quotes(id_), count(0)));
      nodes.points.push_back({number(words_[1]), number(words_[2]), number(words_[3])});
    }
    return nodes;
  }

  /// Returns its line.
  long begin_fracture() {
    if (held_++ == 0) {
      if (chosen_id_column(properties_, hints_))
        fail_at(file_, 0, "the fractures have numbers of their own; remove id from columns");
      uses_ = choose_columns(properties_, hints_, notes_);
    }
    id_ = canonical_id(words_[0]);
    return static_cast<long>(line_);
  }

  /// id, corners, set, properties; the corners; the normal.
  void read_polygon() {
    const long line = begin_fracture();
    const Values values = read_values(3).value_or(Values());
    network_.fractures.push_back({id_, {read_nodes(count(1)).points}, values, line});
    next_of_fracture(4);
    if (count(0) != 0)
      refuse(
          fmt::format("fracture {} has a further corner where its normal, numbered 0, should be; "
                      "check its count of corners",
                      in_quotes(id_)));
  }

  /// id, nodes, faces, set; the nodes; the faces. Those with equal values make one part.
  void read_tessellation() {
    const long line = begin_fracture();
    const std::size_t faces = count(2);
    const Nodes nodes = read_nodes(count(1));
    if (faces == 0) refuse("the tessellated fracture has no faces; export it again");
    const bool counted = has_corner_counts(faces, nodes);
    FractureMap& fractures = network_.fractures;
    std::map<Values, std::size_t> parts;
    Values values;
    for (std::size_t k = 0; k < faces; ++k) {
      next_of_fracture(4);
      const std::size_t first = counted ? 2 : 1;
      const Polygon face = read_face(first, counted ? count(1) : 3, nodes);
      values = read_values(first + face.size()).value_or(values);
      const auto [part, is_new] = parts.try_emplace(values, fractures.size());
      if (is_new) fractures.push_back({id_, {}, values, line});
      std::ranges::move(flat_pieces_of(face), std::back_inserter(fractures[part->second].pieces));
    }
    if (parts.size() > 1) ++varying_;
  }

  /// FracMan's row for a face is its number, its count of corners, their nodes, and properties.
  /// Other writers have only triangles, and leave out the count. Most of the rows decide, so that a
  /// faulty one is refused and not read the other way.
  bool has_corner_counts(std::size_t faces, const Nodes& nodes) {
    const std::size_t start = line_;
    std::size_t fitting = 0;
    for (std::size_t k = 0; k < faces; ++k) {
      next_of_fracture(4);
      fitting += fits_its_count(nodes) ? 1 : 0;
    }
    line_ = start;
    return 2 * fitting >= faces;
  }

  [[nodiscard]] bool fits_its_count(const Nodes& nodes) const {
    const std::size_t corners = count(1);
    if (corners < 3 || words_.size() < 2 + corners) return false;
    std::set<double> known;
    for (std::size_t word = 2; word < 2 + corners; ++word) {
      const double node = parse_number(words_[word], true).value_or(0.5);
      if (node != std::round(node)) return false;
      if (nodes.has(node)) known.insert(node);
    }
    return known.size() == corners || words_.size() == 2 + corners + properties_.columns.size();
  }

  [[nodiscard]] Polygon read_face(std::size_t first, std::size_t corners,
                                  const Nodes& nodes) const {
    if (corners < 3 || first + corners > words_.size())
      refuse(
          fmt::format("the face counts {} corners; give at least 3, and a node for each", corners));
    Polygon face;
    for (std::size_t word = first; word < first + corners; ++word) {
      if (!nodes.has(number(words_[word]))) {
        refuse(fmt::format("the face has the node {}; give one of the fracture's {}, from {}",
                           words_[word], nodes.points.size(), nodes.first));
      }
      face.push_back(nodes.points[count(word) - nodes.first]);
    }
    return face;
  }

  void note_doubts() {
    if (declared_ >= 0 && declared_ != static_cast<double>(held_)) {
      notes_.emplace_back(Note::Kind::remark,
                          fmt::format("{}: the header counts {} fractures, and the file holds {}",
                                      file_, declared_, held_),
                          Place{std::string(file_)});
    }
    if (varying_ > 0) {
      notes_.emplace_back(
          Note::Kind::remark,
          fmt::format(
              "{}: in {} surface(s) the values vary from face to face; equal faces make one part",
              file_, varying_),
          Place{std::string(file_)});
    }
    const FractureMap& fractures = network_.fractures;
    const auto bare = std::ranges::count(fractures, Values(), &MappedFracture::properties);
    if (!uses_.empty() && bare > 0) {
      notes_.push_back(note_at(
          Note::Kind::warning, file_, 0,
          fmt::format("{} fracture(s) have no values in the file, and take their entry's", bare)));
    }
    const auto permeability = std::ranges::find(uses_, "permeability", &ColumnUse::key);
    if (permeability != uses_.end())
      question_permeability(fractures, file_, properties_.columns[permeability->column].name,
                            notes_);
  }

  std::vector<std::string_view> lines_;
  std::string_view file_;
  const NetworkHints& hints_;
  Notes& notes_;
  std::size_t line_ = 0;
  std::vector<std::string_view> words_;
  std::string section_;
  FileColumns properties_;
  std::vector<ColumnUse> uses_;
  std::string id_;
  /// Counts of fractures, each surface as one.
  double declared_ = -1;
  long held_ = 0;
  long varying_ = 0;
  NetworkFile network_;
};

}  // namespace

NetworkFile parse_fab(std::string_view text, std::string_view file, const NetworkHints& hints,
                      Notes& notes) {
  return FabReader(text, file, hints, notes).read();
}

}  // namespace fracflow::detail
