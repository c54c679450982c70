/// FracMan's text format: sections between BEGIN and END lines.

#include <fmt/core.h>

#include <cmath>

#include "formats/place.hpp"
#include "formats/words.hpp"
#include "network/network_file.hpp"

namespace fracflow::io {
namespace {

class FabReader {
 public:
  FabReader(std::string_view text, std::string_view file, Notes& notes)
      : lines_(split(text, '\n')), file_(file), notes_(notes) {}

  FractureMap read() && {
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
    if (declared_ >= 0 && declared_ != static_cast<double>(fractures_.size())) {
      notes_.push_back(fmt::format("{}: the header counts {} fractures, and the file holds {}",
                                   file_, declared_, fractures_.size()));
    }
    return std::move(fractures_);
  }

 private:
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
                       in_quotes(fractures_.back().id), least_words));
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

  void read_format() {
    const std::vector<std::string_view> sides = split(lines_[line_ - 1], '=');
    const std::string key = lower_case(trimmed(sides[0]));
    const std::string value = lower_case(trimmed(sides.back()));
    if (key == "format" && value != "ascii")
      refuse(fmt::format("the format is {}; export it as ASCII", in_quotes(value)));
    if (key == "no_fractures" || key == "no_tessfractures")
      declared_ = std::max(declared_, 0.0) + number(value);
    if ((key == "length_unit" && value != "m") || (key == "scale" && number(value) != 1)) {
      notes_.push_back(fmt::format("{}:{}: {} is {}; coordinates are taken as they stand", file_,
                                   line_, key, in_quotes(value)));
    }
  }

  void read_property() {
    const std::vector<std::string_view> parts = split(lines_[line_ - 1], '"');
    const std::string_view name = parts.size() >= 3 ? parts[1] : words_.back();
    std::string key = property_key(name, file_, static_cast<long>(line_));
    // FracMan's transmissivity is per unit of head, and so is not this model's in general.
    if (key == "transmissivity") key.clear();
    if (key.empty())
      notes_.push_back(
          fmt::format("{}:{}: the property {} is not used", file_, line_, in_quotes(name)));
    if (key == "permeability")
      notes_.push_back(fmt::format(
          "{}:{}: the permeability is taken in the case's units, not in millidarcy", file_, line_));
    keys_.push_back(key);
  }

  void read_values(std::size_t first) {
    for (std::size_t k = 0; k < keys_.size(); ++k) {
      if (first + k >= words_.size())
        refuse(fmt::format("the line lacks property {} of {}; complete it", k + 1, keys_.size()));
      if (!keys_[k].empty()) fractures_.back().properties[keys_[k]] = number(words_[first + k]);
    }
  }

  std::vector<Point> read_corners(std::size_t corners) {
    std::vector<Point> points;
    for (std::size_t k = 1; k <= corners; ++k) {
      next_of_fracture(4);
      if (count(0) != k)
        refuse(fmt::format("corner {} of fracture {} is numbered {}; check its count of corners", k,
                           in_quotes(fractures_.back().id), count(0)));
      points.push_back({number(words_[1]), number(words_[2]), number(words_[3])});
    }
    return points;
  }

  void begin_fracture() {
    fractures_.push_back({canonical_id(words_[0]), {}, {}, static_cast<long>(line_)});
  }

  /// id, corners, set, properties; the corners; the normal.
  void read_polygon() {
    begin_fracture();
    read_values(3);
    fractures_.back().pieces.push_back(read_corners(count(1)));
    next_of_fracture(4);
    if (count(0) != 0)
      refuse(
          fmt::format("fracture {} has a further corner where its normal, numbered 0, should be; "
                      "check its count of corners",
                      in_quotes(fractures_.back().id)));
  }

  /// id, nodes, triangles, set; the nodes; for each triangle its number, nodes and properties.
  void read_tessellation() {
    begin_fracture();
    const std::size_t triangles = count(2);
    const std::vector<Point> nodes = read_corners(count(1));
    if (triangles == 0) refuse("the tessellated fracture has no triangles; export it again");
    for (std::size_t k = 0; k < triangles; ++k) {
      next_of_fracture(4);
      std::vector<Point>& piece = fractures_.back().pieces.emplace_back();
      for (std::size_t word = 1; word <= 3; ++word) {
        if (count(word) < 1 || count(word) > nodes.size())
          refuse(fmt::format("the triangle has the node {}; give one from 1 to {}", count(word),
                             nodes.size()));
        piece.push_back(nodes[count(word) - 1]);
      }
      const std::map<std::string, double> earlier = fractures_.back().properties;
      if (words_.size() > 4) read_values(4);
      if (k > 0 && earlier != fractures_.back().properties)
        refuse(
            "the properties vary from triangle to triangle; give the fracture one value of each");
    }
  }

  std::vector<std::string_view> lines_;
  std::string_view file_;
  Notes& notes_;
  std::size_t line_ = 0;
  std::vector<std::string_view> words_;
  std::string section_;
  std::vector<std::string> keys_;
  double declared_ = -1;
  FractureMap fractures_;
};

}  // namespace

FractureMap parse_fab(std::string_view text, std::string_view file, Notes& notes) {
  return FabReader(text, file, notes).read();
}

}  // namespace fracflow::io
