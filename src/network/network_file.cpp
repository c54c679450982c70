#include "network/network_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"

namespace fracflow::io {

std::string column_key(std::string_view name) {
  std::string key = lower_case(trimmed(name.substr(0, name.find_first_of("(["))));
  std::ranges::replace_if(
      key, [](char c) { return c == ' ' || c == '-' || c == '.'; }, '_');
  return key;
}

bool is_id_key(std::string_view key) {
  return key == "fid" || key == "id" || key == "fracture_id" || key == "fracture" || key == "name";
}

std::string property_key(std::string_view name, std::string_view file, long line) {
  constexpr std::array known{"aperture",
                             "conductivity",
                             "normal_conductivity",
                             "permeability",
                             "normal_permeability",
                             "transmissivity",
                             "exchange",
                             "storage",
                             "porosity",
                             "source",
                             "initial",
                             "beta",
                             "inertial_coefficient",
                             "omega",
                             "c",
                             "r"};
  const std::string key = column_key(name);
  const std::size_t open = std::min(name.find_first_of("(["), name.size());
  std::string unit = lower_case(trimmed(name.substr(open)));
  std::erase_if(unit,
                [](char c) { return std::string_view("()[] ").find(c) != std::string_view::npos; });
  for (const std::string_view property : known) {
    if (key != property && !key.starts_with(std::string(property) + '_')) continue;
    if (key != property) unit = key.substr(property.size() + 1);
    for (const std::string_view scaled :
         {"mm", "cm", "um", "µm", "μm", "md", "d", "darcy", "ft", "in", "%"}) {
      if (unit == scaled)
        fail_at(
            file, line,
            fmt::format("the column {} is in {}; convert it to the case's units, and name it {}",
                        in_quotes(name), unit, property));
    }
    if (key == property || unit == "m" || unit == "m2") return std::string(property);
  }
  return {};
}

std::string canonical_id(std::string_view text) {
  const std::optional<double> number =
      text.find_first_of(".,") == std::string_view::npos ? std::nullopt : parse_number(text, true);
  return number && *number == std::round(*number) && std::abs(*number) < 1e15
             ? fmt::format("{:.0f}", *number)
             : std::string(text);
}

std::vector<Point> ellipse_polygon(const Point& centre, double major, double minor, double twist,
                                   double strike, double dip, int corners) {
  using namespace detail;
  const Point along{std::cos(strike), std::sin(strike), 0};
  const Point down{-std::sin(strike) * std::cos(dip), std::cos(strike) * std::cos(dip),
                   std::sin(dip)};
  const Point long_axis = std::cos(twist - strike) * along + std::sin(twist - strike) * down;
  const Point short_axis = cross(cross(along, down), long_axis);
  std::vector<Point> points;
  for (int k = 0; k < corners; ++k) {
    const double angle = 2 * std::numbers::pi * k / corners;
    points.push_back(centre + major * std::cos(angle) * long_axis +
                     minor * std::sin(angle) * short_axis);
  }
  return points;
}

FractureMap parse_network(std::string bytes, std::string_view file, const NetworkHints& hints,
                          Notes& notes) {
  const std::string text = decode_text(std::move(bytes), file, notes);
  const std::string start = lower_case(trimmed(text).substr(0, 4096));
  const bool geojson = start.starts_with('{') || start.find("\"features\"") != std::string::npos;
  const bool fab = std::ranges::any_of(split(start, '\n'), [](std::string_view line) {
    const std::vector<std::string_view> words = words_of(line);
    return words.size() == 2 && words[0] == "begin";
  });
  if ((geojson && hints.dimension != 2) || (!geojson && fab && hints.dimension != 3)) {
    fail_at(
        file, 0,
        fmt::format("the file is {}, but the mesh is {}D; give a network of the mesh's dimension",
                    geojson ? "a 2D map" : "a 3D network", hints.dimension));
  }
  FractureMap fractures = geojson ? parse_geojson(text, file, notes)
                          : fab   ? parse_fab(text, file, notes)
                                  : parse_csv_network(text, file, hints, notes);
  if (fractures.empty())
    fail_at(
        file, 0,
        "the file holds no fracture; give a row of numbers for each, as docs/input-files.md shows");
  if (std::ssize(fractures) > limits::fractures) {
    fail_at(file, 0,
            fmt::format("the file has {} fractures, and the limit is {}; thin the map",
                        fractures.size(), limits::fractures));
  }
  std::map<std::string_view, long> first_line;
  for (const MappedFracture& fracture : fractures) {
    if (const auto [earlier, is_new] = first_line.emplace(fracture.id, fracture.line); !is_new) {
      fail_at(
          file, fracture.line,
          fmt::format("the id {} is used again{}; give each fracture its own id, and keep its rows "
                      "together",
                      in_quotes(fracture.id),
                      earlier->second > 0 ? fmt::format(" after line {}", earlier->second) : ""));
    }
    for (const std::vector<Point>& piece : fracture.pieces) {
      if (std::ssize(piece) >= hints.dimension && std::ssize(piece) <= limits::corners) continue;
      fail_at(file, fracture.line,
              fmt::format("fracture {} has {} point(s); give from {} to {}", in_quotes(fracture.id),
                          piece.size(), hints.dimension, limits::corners));
    }
  }
  return fractures;
}

}  // namespace fracflow::io
