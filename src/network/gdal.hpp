#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "store/file.hpp"

namespace fracflow::detail {

/// GDAL's ogr2ogr, or the program that FRACFLOW_OGR2OGR names, in a folder of its own. GDAL takes
/// some names for addresses and some files for pointers to others, so it sees only copies, under
/// names of ours.
class Gdal {
 public:
  /// Errors say that `task`, such as "reading a shapefile", failed for `file`.
  Gdal(std::string_view file, std::string task, std::string remedy = "export it again");

  void write(std::string_view name, std::string_view bytes) const;
  [[nodiscard]] std::string read(std::string_view name) const;

  /// Throws InputError if it finds fault with its input, and std::runtime_error if it cannot run.
  void run(std::vector<std::string> arguments) const;
  /// The same, for arguments that name no output.
  [[nodiscard]] std::string to_geojson(std::vector<std::string> arguments) const;

  [[noreturn]] void refuse(std::string_view reason) const;

 private:
  std::string file_;
  std::string task_;
  std::string remedy_;
  TemporaryFolder folder_;
};

}  // namespace fracflow::detail
