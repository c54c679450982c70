#pragma once

/// Every parser of ours behind one door, for the property tests and for libFuzzer.

#include <fracflow/error.hpp>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "formats/labelled_mesh.hpp"
#include "formats/value_table.hpp"
#include "linalg/factor.hpp"
#include "linalg/lower_matrix.hpp"
#include "network/crs.hpp"
#include "network/network_file.hpp"
#include "results/history.hpp"
#include "store/record.hpp"
#include "support/samples.hpp"

namespace test {

struct Parser {
  std::string name;
  std::vector<std::string> seeds;
  /// It may return, or throw InputError or BadRecord. Anything else is a fault.
  void (*parse)(const std::string& bytes);
};

inline void parse_any_network(const std::string& bytes) {
  fracflow::detail::Notes notes;
  // The length picks the dimension, so that both get every kind of text.
  fracflow::detail::NetworkHints hints{.dimension = 2 + static_cast<int>(bytes.size() % 2)};
  hints.units = {.has_law = true, .density = 1000};
  if (bytes.size() % 8 >= 6) hints.columns = {{{"aperture", "aperture"}}};
  static_cast<void>(fracflow::detail::parse_network(bytes, "network", hints, notes));
}

/// What follows a bar is the file beside it.
inline void parse_any_dfnworks(const std::string& bytes) {
  fracflow::detail::Notes notes;
  const std::size_t bar = bytes.find('|');
  const auto beside = [&](const std::string&) {
    return bar == std::string::npos ? std::nullopt : std::optional(bytes.substr(bar + 1));
  };
  static_cast<void>(fracflow::detail::parse_network(bytes.substr(0, bar), "network",
                                                    {.dimension = 3, .beside = beside}, notes));
}

inline void parse_any_outline(const std::string& bytes) {
  fracflow::detail::Notes notes;
  static_cast<void>(fracflow::detail::parse_network(bytes, "outline", {.outline = true}, notes));
}

inline void parse_any_crs(const std::string& bytes) {
  const std::optional<std::string> crs = fracflow::detail::canonical_crs(bytes);
  if (!crs) throw fracflow::InputError("crs: no system");
  static_cast<void>(fracflow::detail::is_spelled_geographic(*crs));
}

inline void parse_any_mesh(const std::string& bytes) {
  fracflow::detail::Notes notes;
  static_cast<void>(
      fracflow::detail::label_mesh(fracflow::detail::parse_msh(bytes, "mesh", notes), "mesh"));
}

inline void parse_any_case(const std::string& bytes) {
  fracflow::detail::MeshStore meshes;
  meshes.before_meshing = [](const std::string&, bool) {
    throw fracflow::InputError("case: this far only, since a mesh may be huge");
  };
  std::vector<std::string> overrides;
  if (bytes.size() % 2 == 0) {
    meshes.before_meshing = {};
    overrides = {"mesh = { box = [[0, 0], [2, 1]], cells = [4, 2] }"};
  }
  if (bytes.starts_with('#'))
    overrides.insert(overrides.begin(), bytes.substr(1, bytes.find('\n')));
  static_cast<void>(fracflow::detail::parse_case(bytes, "no-such-folder/case", overrides, meshes));
}

inline void parse_any_amount(const std::string& bytes) {
  using namespace fracflow::detail;
  const std::optional<Amount> amount = split_amount(bytes);
  const Conversion to_si = conversion_of(amount ? amount->unit : split_heading(bytes).unit,
                                         measure_of_key("well.rate", 3));
  if (!to_si.fault.empty()) throw fracflow::InputError("rate: " + to_si.fault);
}

inline void parse_any_value_table(const std::string& bytes) {
  using namespace fracflow::detail;
  Notes notes;
  const WantedColumn wanted{"", "pressure", measure_of_key("pressure", 3)};
  if (bytes.find(':') != std::string::npos) {
    return static_cast<void>(
        ValueTable::of_log(bytes, "values", notes).readings(wanted, wanted.measure, notes));
  }
  const ValueTable table(bytes, "values", notes);
  if (!table.has_points()) return static_cast<void>(table.schedule(wanted));
  static_cast<void>(table.point_values(wanted, {2 + static_cast<int>(bytes.size() % 2)}, notes));
}

inline void parse_any_element_data(const std::string& bytes) {
  fracflow::detail::Notes notes;
  for (const auto& data : fracflow::detail::parse_msh(bytes, "mesh", notes).data) {
    if (data.fault) throw fracflow::InputError(*data.fault);
    for (int element = 0; element < 8; ++element)
      static_cast<void>(data.at(element, data.components - 1));
  }
}

/// With a true checksum, so that what lies behind it is reached.
inline void parse_any_record(const std::string& bytes) {
  std::string sealed =
      std::string(bytes.size() % 4 == 0 ? "ffresume\5\0\0\0" : "ffresume\1\0\0\0", 12) + bytes;
  const fracflow::detail::Hash sum = fracflow::detail::Hash().add(std::string_view(sealed));
  sealed.append(reinterpret_cast<const char*>(&sum), sizeof sum);
  const std::span<const std::byte> record = std::as_bytes(std::span(sealed));
  if (bytes.size() % 2 == 0) return static_cast<void>(fracflow::detail::parse_checkpoint(record));
  fracflow::detail::RecordReader reader(record, "ffresume", 5);
  std::vector<double> x(16);
  fracflow::detail::Factor::read(reader, 16).forward(x.data());
  static_cast<void>(fracflow::detail::LowerMatrix::read(reader, 3));
}

inline std::vector<Parser> all_parsers() {
  const auto both = [](const std::vector<std::string>& texts) {
    std::vector<std::string> seeds;
    for (const std::string& text : texts) seeds.insert(seeds.end(), {text, text + '\n'});
    return seeds;
  };
  return {
      {"csv",
       both({samples::segments, samples::polygons, "id;x;y\n1;0,5;2\n1;3;4\n",
             "5,5,2,3,1.5,0,0.5,1.2\n", "0\t1\t2\t3\t\t\n1\t2\t3\t4\t5\t6\n",
             "shapeid,x (km),y (km),aperture\n-,,,mm\n1,0,0,2\n1,1,1,2\n"}),
       parse_any_network},
      {"geojson", both({samples::geojson}), parse_any_network},
      {"fab", both({samples::fab, samples::surface}), parse_any_network},
      {"wkt",
       both({samples::wkt, samples::wkt_polygons, "SRID=3067;LINESTRING M (0 0 1, 1 1 nan)"}),
       parse_any_network},
      {"dfnworks",
       {samples::dfn_polygons, std::string(samples::dfn_polygons) + '|' + samples::dfn_apertures},
       parse_any_dfnworks},
      {"outline",
       {samples::outline, "POLYGON ((0 0, 4 0, 0 3, 0 0))", "id,x,y\n1,0,0\n2,4,0\n3,0,3\n"},
       parse_any_outline},
      {"crs",
       {"urn:ogc:def:crs:EPSG::3067", "+proj=longlat +datum=WGS84", R"(GEOGCS["a",UNIT["b",1]])"},
       parse_any_crs},
      {"msh", {samples::mesh}, parse_any_mesh},
      {"units",
       {"-3 L/s", "1D-3 m³·d⁻¹", "rate (mD.ft*psi/(cP))", "Q [m^3 s^(-1)]", "2 bbl per day"},
       parse_any_amount},
      {"values",
       {"x (ft),y (ft),pressure (bar),well\n0,0,1.5,A\n3,4,2,B\n", "0 0 1 5\n1 2 1 6\n",
        "# a test\ntime;p\nh;MPa\n0;1,5\n2;0\n", "t_min\tp_psi\n0\t10\n30\t12\n",
        "Serial: 7\ndate,time,level (bar)\n2024-02-28,11:59:00 PM,NA\n2024-02-29,0:01+01:00,2.5\n",
        "28-Feb-24 23:59;1,5\n29-Feb-24 00:01;2\n"},
       parse_any_value_table},
      {"element-data",
       {std::string(samples::mesh) + samples::element_data},
       parse_any_element_data},
      {"mixed-msh", {samples::mixed_mesh}, parse_any_mesh},
      {"case",
       both({samples::full_case,
             std::string("#fracture.main.law={type='formula',m='u^2'}\n") + samples::full_case}),
       parse_any_case},
      {"record", both({std::string(200, '\0')}), parse_any_record}};
}

}  // namespace test
