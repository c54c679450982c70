#include "network/network_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "formats/decode.hpp"
#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"
#include "network/parsers.hpp"

namespace fracflow::detail {
namespace {

NetworkFile parse_by_format(std::string_view text, std::string_view file, const NetworkHints& hints,
                            Notes& notes) {
  const std::string start = lower_case(trimmed(text).substr(0, 4096));
  if (start.starts_with('{') || start.find("\"features\"") != std::string::npos)
    return network_of(parse_geojson(text, file), file, hints, notes);
  if (start.starts_with("<?xml") || start.starts_with("<kml"))
    fail_at(file, 0, "this is XML, such as KML or GML; export it as a GeoPackage or as GeoJSON");
  const std::vector<std::string_view> lines = split(start, '\n');
  const bool fab = std::ranges::any_of(lines, [](std::string_view line) {
    const std::vector<std::string_view> words = words_of(line);
    return words.size() == 2 && words[0] == "begin";
  });
  const bool dfnworks = std::ranges::any_of(
      lines, [](std::string_view line) { return trimmed(line).starts_with("npolygons"); });
  if ((fab || dfnworks) && hints.dimension != 3) {
    fail_at(file, 0,
            "the file is a 3D network, but the mesh is 2D; give a network of the mesh's dimension");
  }
  if (fab) return parse_fab(text, file, hints, notes);
  if (dfnworks) return parse_dfnworks(text, file, hints, notes);
  if (std::optional<MapLayer> layer = parse_wkt_table(text, file))
    return network_of(std::move(*layer), file, hints, notes);
  return parse_csv_network(text, file, hints, notes);
}

/// Fractures that share an id stay apart, since each may have coefficients of its own.
void number_parts(FractureMap& fractures, std::string_view file, Notes& notes) {
  std::map<std::string_view, MappedFracture*> latest;
  std::vector<const MappedFracture*> shared;
  for (MappedFracture& fracture : fractures) {
    const auto [found, is_new] = latest.emplace(fracture.id, &fracture);
    if (is_new) continue;
    if (found->second->part == 0) shared.push_back(found->second);
    found->second->part = std::max(found->second->part, 1);
    fracture.part = found->second->part + 1;
    found->second = &fracture;
  }
  if (shared.empty()) return;
  notes.emplace_back(Note::Kind::remark,
                     fmt::format("{}: {} id(s) have several parts, which are named like {}", file,
                                 shared.size(), in_quotes(shared[0]->name())),
                     Place{std::string(file)});
}

NetworkFile checked_network(NetworkFile network, std::string_view file, const NetworkHints& hints,
                            Notes& notes) {
  FractureMap& fractures = network.fractures;
  if (fractures.empty()) {
    fail_at(file, 0,
            fmt::format("the file holds no {}, as docs/input-files.md shows",
                        hints.outline ? "outline; give a polygon, or a row for each corner"
                                      : "fracture; give a row of numbers for each"));
  }
  if (std::ssize(fractures) > limits::fractures) {
    fail_at(file, 0,
            fmt::format("the file has {} fractures, and the limit is {}; thin the map",
                        fractures.size(), limits::fractures));
  }
  const int least = hints.outline ? 3 : hints.dimension;
  for (const MappedFracture& fracture : fractures) {
    for (const std::vector<Point>& piece : fracture.pieces) {
      if (std::ssize(piece) >= least && std::ssize(piece) <= limits::corners) continue;
      fail_at(file, fracture.line,
              fmt::format("{} {} has {} point(s); give from {} to {}",
                          hints.outline ? "outline" : "fracture", in_quotes(fracture.id),
                          piece.size(), least, limits::corners));
    }
  }
  number_parts(fractures, file, notes);
  return network;
}

}  // namespace

std::string MappedFracture::name() const { return part == 0 ? id : fmt::format("{}#{}", id, part); }

Box extent_of(const FractureMap& fractures) {
  Box extent;
  for (const MappedFracture& fracture : fractures) {
    for (const std::vector<Point>& piece : fracture.pieces) {
      for (const Point& x : piece) extent.include(x);
    }
  }
  return extent;
}

std::vector<Point> ellipse_polygon(const Point& centre, double major, double minor, double twist,
                                   double strike, double dip, int corners) {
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

NetworkFile parse_network(std::string bytes, std::string_view file, const NetworkHints& hints,
                          Notes& notes) {
  const std::string text = decode_text(std::move(bytes), file, notes);
  return checked_network(parse_by_format(text, file, hints, notes), file, hints, notes);
}

NetworkFile read_network(const std::filesystem::path& path, NetworkHints hints, Notes& notes) {
  const std::string file = path.string();
  if (const std::string ending = lower_case(path.extension().string());
      ending == ".shx" || ending == ".dbf" || ending == ".prj" || ending == ".cpg")
    fail_at(file, 0,
            "this is a lesser part of a shapefile; name the .shp, and keep this beside it");
  std::string bytes = read_input(path, limits::network_bytes);
  if (!hints.layer.empty() && !has_layers(bytes))
    fail_at(file, 0, "the file is no GeoPackage, so it has no layers; remove the key layer");
  if (is_gis_file(bytes)) {
    MapLayer layer = read_gis_file(path, bytes, hints.layer, notes);
    NetworkFile network =
        checked_network(network_of(std::move(layer), file, hints, notes), file, hints, notes);
    network.companions = gis_companions(path);
    return network;
  }
  std::vector<std::filesystem::path> companions;
  hints.beside = [&](const std::string& name) -> std::optional<std::string> {
    const std::filesystem::path& other = companions.emplace_back(path.parent_path() / name);
    if (std::error_code ignored; !std::filesystem::is_regular_file(other, ignored)) return {};
    return read_input(other, limits::network_bytes);
  };
  NetworkFile network = parse_network(std::move(bytes), file, hints, notes);
  network.companions = std::move(companions);
  return network;
}

}  // namespace fracflow::detail
