#include "network/gdal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <system_error>

#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/process.hpp"
#include "formats/words.hpp"
#include "store/file.hpp"

namespace fracflow::detail {

Gdal::Gdal(std::string_view file, std::string task, std::string remedy)
    : file_(file), task_(std::move(task)), remedy_(std::move(remedy)) {}

void Gdal::write(std::string_view name, std::string_view bytes) const {
  write_file(folder_ / name, bytes);
}

std::string Gdal::read(std::string_view name) const {
  if (const std::uintmax_t size = std::filesystem::file_size(folder_ / name);
      size > limits::converted_bytes) {
    fail_at(file_, 0,
            fmt::format("as text the map has {} MiB, and the limit is {} MiB; thin it", size >> 20,
                        limits::converted_bytes >> 20));
  }
  return read_file(folder_ / name);
}

void Gdal::run(std::vector<std::string> arguments) const {
  const std::string program = chosen_program("FRACFLOW_OGR2OGR", "ogr2ogr");
  arguments.insert(arguments.begin(), program);
  const auto cannot_run = [&](std::string_view reason) {
    return std::runtime_error(fmt::format(
        "{}: {} needs GDAL's ogr2ogr: {}. Install it (apt install gdal-bin), set "
        "FRACFLOW_OGR2OGR to its path, or export the map as GeoJSON in the mesh's system",
        file_, task_, reason));
  };
  int status = 0;
  try {
    // Without the drivers that follow a file to other sources. A lost index can be made again.
    status =
        wait_for_program(start_program(std::move(arguments), folder_.path(), "gdal.log",
                                       {"PROJ_NETWORK=OFF", "GDAL_SKIP=OGR_VRT VRT HTTP SQLite",
                                        "SHAPE_RESTORE_SHX=YES", "CPL_DEBUG=OFF"}));
  } catch (const std::system_error& fault) {
    throw cannot_run(fault.what());
  }
  const std::string log = read("gdal.log");
  const std::vector<std::string_view> lines = split(log, '\n');
  // It goes on after some errors, with features missing.
  const auto error = std::ranges::find_if(lines, [](std::string_view line) {
    return line.starts_with("ERROR") || line.starts_with("FAILURE");
  });
  const Ending ending = ending_of(status, log);
  if (ending == Ending::out_of_memory || ending == Ending::stopped || ending == Ending::crashed) {
    throw std::runtime_error(fmt::format(
        "{}: while {}, {} ended with {}; {}", file_, task_, program, status_text(status),
        ending == Ending::stopped ? "check the job's limits" : "it may have run out of memory"));
  }
  if (ending == Ending::not_started || (ending == Ending::failed && error == lines.end()))
    throw cannot_run(
        fmt::format("{} ended with {} {}", program, status_text(status), in_quotes(lines[0])));
  if (error == lines.end()) return;
  const std::string_view reason = trimmed(error->substr(error->find(':') + 1)).substr(0, 200);
  refuse(reason.empty() ? "GDAL cannot open it" : fmt::format("GDAL says: {}", reason));
}

std::string Gdal::to_geojson(std::vector<std::string> arguments) const {
  const std::string output = "converted.geojson";
  std::filesystem::remove(folder_ / output);
  arguments.insert(arguments.begin(), {"-f", "GeoJSON", output});
  run(std::move(arguments));
  if (!std::filesystem::exists(folder_ / output)) {
    throw std::runtime_error(fmt::format(
        "{}: while {}, ogr2ogr wrote nothing; check what FRACFLOW_OGR2OGR names", file_, task_));
  }
  return read(output);
}

void Gdal::refuse(std::string_view reason) const {
  fail_at(file_, 0, fmt::format("{} failed ({}); {}", task_, reason, remedy_));
}

}  // namespace fracflow::detail
